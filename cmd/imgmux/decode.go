package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "decode",
		operands: "IN [OUT]",
		summary:  "turn an .imx file or symbols, damaged or not, into a picture",
		details: `OUT's extension chooses the format: ` + imagefile.Writable + `.
OUT defaults to a new PNG file beside IN, and "-" is standard input or output.

IN may also be a demodulator's raw output. The file is found amid other bits or noise, at any
bit offset, inverted or low bit first, in any of these forms:

  bytes     eight bits a byte
  lsb       the same, low bit first
  bits      a byte for each bit
  text      the digits 0 and 1
  int8      a soft value for each bit, of either sign and at any scale
  uint8     the same, without a sign
  float32   the same, little-endian; so are int16 and float64

Soft values may also be pairs of I and Q, of BPSK or QPSK in any phase.

Complex symbols, as pairs of float32, are found amid noise too. Their SNR, gain, phase,
mistuning and fading are measured.`,
		example: `imgmux decode received.imx received.png
minimodem --rx 1200 -q -f heard.wav | imgmux decode - heard.png
imgmux decode --form float32 received.f32 received.png`,
		setup: setupDecode,
	})
}

type decodeCommand struct {
	options      format.DecodeOptions
	checkOptions func() error
	form         formFlag
	soft, strict bool
	extension    string
	json         *bool
}

func setupDecode(flags *pflag.FlagSet) action {
	d := new(decodeCommand)
	const plain = "no repair: take damaged bits as they stand, as the paper does"
	d.checkOptions = addDecoderFlags(flags, &d.options, plain, format.DefaultMaxPixels)
	forms := signal.FormNames()[1:]
	flags.Var(&d.form, "form", "read the input only as `FORM`: "+strings.Join(forms, ", ")+" (default: any of them)")
	offer(flags, "form", forms...)
	flags.BoolVar(&d.soft, "soft", false, "the same as --form float32")
	flags.BoolVar(&d.strict, "strict", false, "exit 3 if the file was damaged; the picture is still written")
	flags.StringVar(&d.extension, "format", "", "whatever OUT is called, write the format `EXT`: "+imagefile.Writable)
	offer(flags, "format", strings.Split(strings.Replace(imagefile.Writable, " or ", ", ", 1), ", ")...)
	d.json = addJSONFlag(flags)
	return withOutputFlags(flags, d)
}

func (d *decodeCommand) suffix(string) string {
	return "." + strings.TrimPrefix(cmp.Or(d.extension, "png"), ".")
}

func (d *decodeCommand) run(ctx context.Context, c *console, args []string) error {
	if err := d.checkOptions(); err != nil {
		return err
	}
	route, output, err := d.destination(c, args)
	if err != nil {
		return err
	}
	decoded, err := d.decode(ctx, c, route.in)
	if err != nil {
		return err
	}
	output = output.WithWhite(decoded.Info.Precision.White)
	if err := route.write(c, func(w io.Writer) error { return output.WriteMarked(w, decoded.Image) }); err != nil {
		return err
	}
	if notice := output.Notice(decoded.Image); notice != "" {
		c.notef("%s: %s", route.outName(), notice)
		decoded.Damage.Exact = false
	}
	if err := d.report(route, decoded); err != nil {
		return err
	}
	if d.strict && decoded.Damage.Found {
		return exitStatus(exitDamaged)
	}
	return nil
}

func (d *decodeCommand) destination(c *console, args []string) (route, imagefile.Output, error) {
	r, err := newRoute(c, args, d.suffix)
	if err != nil {
		return r, imagefile.Output{}, err
	}
	r.isOwn = imagefile.HasMark
	extension := d.suffix(r.in)
	if d.extension == "" {
		extension = filepath.Ext(r.out)
	}
	output, err := imagefile.OutputFor(extension)
	if err != nil {
		return r, output, usagef("%s: %v", r.outName(), err)
	}
	return r, output, nil
}

func (d *decodeCommand) decode(ctx context.Context, c *console, path string) (*format.Decoded, error) {
	var forcedBy string
	form := d.form.Form
	switch {
	case d.soft && form != signal.Any && form != signal.Float32:
		return nil, usagef("--soft means --form %v, not %v", signal.Float32, form)
	case d.soft:
		form, forcedBy = signal.Float32, "--soft"
	case form != signal.Any:
		forcedBy = "--form"
	}
	in, err := readReception(ctx, c, path, form, d.options)
	if err != nil {
		return nil, err
	}
	decoded, err := scheme.Decode(ctx, in, d.options)
	if errors.As(err, new(format.Invalid)) && len(packetsIn(in.Data)) > 0 {
		return nil, inputError(path, errors.New(`not an .imx file but packets; "imgmux receive" reads them`))
	}
	if err != nil {
		return nil, inputError(path, explainUnreadable(ctx, err, in.Data, forcedBy))
	}
	return decoded, nil
}

func (d *decodeCommand) report(r route, decoded *format.Decoded) error {
	file, damage := describe(decoded.Info), countDamage(decoded.Damage)
	if *d.json {
		return r.figures.printJSON(struct {
			Output string `json:"output"`
			fileFacts
			damageFacts
		}{r.out, file, damage})
	}
	r.figures.printf("%s: %s\n%s\n", r.outName(), file.picture(), damage.sentence(file.Symbols == 0))
	if damage.Damaged {
		r.figures.printf("%s\n", describeUsable(damage.Usable))
	}
	if file.Lossless {
		r.figures.printf("%s\n", describeExact(damage.Exact))
	}
	file.Reception.print(r.figures)
	file.Measured.print(r.figures)
	return nil
}

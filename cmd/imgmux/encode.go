package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "encode",
		operands: "IN [OUT]",
		summary:  "code a picture as an .imx file",
		details: `IN is a PNG, JPEG, TIFF, BMP, GIF, WebP, PBM, PGM or PPM file. OUT defaults to a new
file beside it, and "-" is standard input or output.

To send a picture, use mux-fec: it fills a budget and corrects errors. --bpp, --bytes
and --design-ber each select it. The schemes mux, huffman and flc are those of the
paper on multiplexed codes: they have no budget and no error correction.`,
		example: `imgmux encode photo.jpg photo.imx --bpp 1 --design-ber 0.005
imgmux encode photo.jpg --resize 640x --bytes 20000
imgmux encode photo.jpg --scheme huffman --gray`,
		setup: setupEncode,
	})
}

type encodeCommand struct {
	scheme string
	codec  *codecFlags
	size   *sizeFlag
	json   *bool
}

func setupEncode(flags *pflag.FlagSet) action {
	e := new(encodeCommand)
	flags.StringVar(&e.scheme, "scheme", "", "`NAME` of the scheme: mux, huffman, flc or mux-fec (default mux)")
	e.size = addResizeFlag(flags)
	e.codec = addCodecFlags(flags)
	e.json = addJSONFlag(flags)
	return e.run
}

func (e *encodeCommand) run(ctx context.Context, c *console, args []string) error {
	options, err := e.options()
	if err != nil {
		return err
	}
	route, err := newRoute(c, args, ".imx")
	if err != nil {
		return err
	}
	if err := route.sparePicture(); err != nil {
		return err
	}
	picture, err := readResized(c, route.in, *e.size, options.MaxPixels)
	if err != nil {
		return err
	}
	encoded, err := codec.EncodeBytes(ctx, color.Expendable{Image: picture}, &options)
	if err != nil {
		return inputError(route.in, explainBudget(err))
	}
	route.isOwn = isIMXFile
	if err := route.writeBytes(c, encoded.Data); err != nil {
		return err
	}
	route.noteMisleadingName(c, ".imx data")
	return e.report(route, encoded)
}

func (e *encodeCommand) options() (codec.Options, error) {
	options, err := e.codec.options()
	if err != nil {
		return options, err
	}
	switch {
	case e.scheme != "":
		options.Scheme = codec.Scheme(e.scheme)
	case options.BPP != 0 || options.Bytes != 0 || options.DesignBER != 0:
		options.Scheme = codec.MuxFEC
	default:
		options.Scheme = codec.Mux
	}
	if err := options.Validate(); err != nil {
		return options, err
	}
	if options.MuxCode != "" && options.MuxCode != codec.Constrained && options.MaxPrime != 0 {
		return options, usagef("--max-prime is for --mux-code constrained, and has no effect on %s", options.MuxCode)
	}
	return options, e.codec.refuseIgnored(options.Scheme)
}

func readResized(c *console, path string, size sizeFlag, maxPixels int64) (image.Image, error) {
	picture, err := readPicture(c, path, maxPixels)
	if err != nil || size == (sizeFlag{}) {
		return picture, err
	}
	picture, err = imagefile.Resize(picture, size.width, size.height, maxPixels)
	if err != nil {
		return nil, inputError(path, fmt.Errorf("--resize: %w", err))
	}
	return picture, nil
}

func explainBudget(err error) error {
	var budget *codec.BudgetError
	if !errors.As(err, &budget) {
		return err
	}
	const steps = 1e4 // rounded up, so that the figure can be typed in
	return fmt.Errorf("a budget of %d bytes is too small; the least that would do is --bytes %d, or --bpp %g",
		budget.Bytes, budget.LeastBytes, math.Ceil(budget.LeastBPP*steps)/steps)
}

func (e *encodeCommand) report(r route, encoded *codec.Encoded) error {
	file := describe(encoded.Info)
	var psnr *jsonFloat
	if file.Scheme == codec.MuxFEC {
		psnr = new(jsonFloat(encoded.PSNR))
	}
	if *e.json {
		return r.figures.printJSON(struct {
			Output string `json:"output"`
			fileFacts
			PSNR *jsonFloat `json:"psnr,omitempty"`
		}{r.out, file, psnr})
	}
	r.figures.printf("%s: %s, %s\n", r.outName(), file.picture(), file.rate())
	switch {
	case psnr == nil:
	case *file.DesignBER == 0:
		r.figures.printf("PSNR at the receiver: %s without errors (there is no parity)\n", formatPSNR(encoded.PSNR))
	default:
		r.figures.printf("PSNR at the receiver: %s up to BER %s\n", formatPSNR(encoded.PSNR), formatBER(*file.DesignBER))
	}
	return nil
}

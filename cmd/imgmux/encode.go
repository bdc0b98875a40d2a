package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "encode",
		operands: "IN [OUT]",
		summary:  "code a picture as an .imx file, or as complex symbols",
		details: `IN is a PNG, JPEG, TIFF, BMP, GIF, WebP, PBM, PGM or PPM file. OUT defaults to a new
file beside it, and "-" is standard input or output.

To send a picture, use mux-fec: it fills a budget and corrects errors. --bpp, --bytes,
--design-ber, --effort, --lossless and --depth each select it. It codes the picture in layers and
guards them in tiers, so past the design BER the picture falls in steps. It prints the PSNR of each.

The schemes mux, huffman and flc are those of the paper on multiplexed codes: they have
no budget and no error correction.

hybrid writes complex symbols, as pairs of little-endian float32 with a mean power of 1, and
its picture follows the SNR. --ratio, --symbols or an OUT that ends in .cf32 selects it.`,
		example: `imgmux encode photo.jpg photo.imx --bpp 1 --design-ber 0.005
imgmux encode photo.jpg --fit 640x480 --bytes 20k -o small.imx
imgmux encode *.jpg --out-dir coded --bpp 0.5 --design-ber 1%
imgmux encode instrument.tif --lossless
imgmux encode photo.jpg --scheme huffman --gray
imgmux encode photo.jpg photo.cf32 --ratio 1/16`,
		setup: setupEncode,
	})
}

type encodeCommand struct {
	scheme  string
	params  *paramFlags
	size    *framing
	picture *pictureFlags
	json    *bool
	advised bool // of a better scheme, which is said once for many pictures
}

func setupEncode(flags *pflag.FlagSet) action {
	e := new(encodeCommand)
	names := scheme.Stored.Names()
	flags.StringVar(&e.scheme, "scheme", "", "`NAME` of the scheme: "+english.List(names, "or")+" (default "+names[0]+")")
	offer(flags, "scheme", names...)
	e.size = addFramingFlags(flags)
	e.picture = addPictureFlags(flags)
	e.params = addParamFlags(flags, scheme.Stored)
	e.json = addJSONFlag(flags)
	return withOutputFlags(flags, e)
}

func (e *encodeCommand) suffix(string) string {
	s, _ := scheme.Stored.Choose(e.scheme, e.params.given)
	return cmp.Or(s, scheme.Stored[0]).Extension
}

func (e *encodeCommand) run(ctx context.Context, c *console, args []string) error {
	s, options, err := e.options(args)
	if err != nil {
		return err
	}
	route, err := newRoute(c, args, e.suffix)
	if err != nil {
		return err
	}
	if err := route.sparePicture(); err != nil {
		return err
	}
	raw, err := readRaw(c, route.in, options.MaxPixels)
	if err != nil {
		return err
	}
	picture, err := e.size.prepare(c, route.in, raw, e.picture, &options)
	if err != nil {
		return err
	}
	options.Expendable, options.Measure = true, true
	encoded, err := s.Encode(ctx, picture, options)
	if err != nil {
		return inputError(route.in, err)
	}
	route.isOwn = isIMXFile
	if s.Emits == format.Symbols {
		route.isOwn = holdsSymbols
	}
	if err := route.writeBytes(c, encoded.Signal.Stored()); err != nil {
		return err
	}
	route.noteMisleadingName(c, s.Extension+" data")
	return e.report(route, encoded)
}

func (e *encodeCommand) options(args []string) (s *format.Scheme, o format.Options, err error) {
	if err := refuseZero(e.params.flags, "scheme"); err != nil {
		return nil, o, err
	}
	// An OUT that is named for another kind of signal than the default's narrows the choice.
	offered := scheme.Stored
	if len(args) > 1 && e.scheme == "" && filepath.Ext(args[1]) != offered[0].Extension {
		if named := offered.Where(func(s *format.Scheme) bool { return s.Extension == filepath.Ext(args[1]) }); len(named) > 0 {
			offered = named
		}
	}
	if s, err = offered.Choose(e.scheme, e.params.given); err != nil {
		return nil, o, err
	}
	if o, err = e.params.options(s); err == nil && e.params.given(format.MaxPrime) && o.MuxCode != paper.Constrained {
		err = usagef("--max-prime is for --mux-code constrained, and has no effect on %s", o.MuxCode)
	}
	return s, o, err
}

type berStepFacts struct {
	BER  float64   `json:"ber"`
	PSNR jsonFloat `json:"psnr"`
}

func (e *encodeCommand) report(r route, encoded *format.Encoded) error {
	file := describe(encoded.Info)
	if *e.json {
		var steps []berStepFacts
		for _, step := range encoded.OperatingPoints {
			steps = append(steps, berStepFacts{step.BER, jsonFloat(step.PSNR)})
		}
		return r.figures.printJSON(struct {
			Output string `json:"output"`
			fileFacts
			PSNR      jsonFloat       `json:"psnr,omitzero"`
			Estimated bool            `json:"psnr_estimated,omitempty"`
			Steps     []berStepFacts  `json:"steps,omitempty"`
			Forecasts []forecastFacts `json:"forecasts,omitempty"`
		}{r.out, file, jsonFloat(encoded.PSNR), encoded.Estimated, steps, describeForecasts(encoded.Forecasts)})
	}
	r.figures.printf("%s: %s, %s\n", r.outName(), file.picture(), file.rate())
	if encoded.Forecasts != nil {
		printForecasts(r.figures, encoded.Forecasts)
		return nil
	}
	if encoded.OperatingPoints != nil {
		printBERSteps(r.figures, encoded.OperatingPoints)
		return nil
	}
	psnr := formatPSNR(encoded.PSNR)
	if encoded.Estimated && math.IsInf(encoded.PSNR, 1) {
		psnr = "exact in the sample measured,"
	} else if encoded.Estimated {
		psnr = fmt.Sprintf("about %.1f dB", encoded.PSNR)
	}
	r.figures.printf("PSNR at the receiver: %s without errors\n", psnr)
	if e.scheme == "" && !e.advised {
		r.figures.printf("This is the paper's scheme, with no error correction; --scheme mux-fec has it.\n")
		e.advised = true
	}
	return nil
}

func printBERSteps(c *console, steps []format.OperatingPoint) {
	for i, step := range steps {
		switch {
		case step.BER == 0:
			c.printf("PSNR at the receiver: %s without errors (there is no parity)\n", formatPSNR(step.PSNR))
		case i == 0:
			c.printf("PSNR at the receiver: %s up to BER %s\n", formatPSNR(step.PSNR), formatBER(step.BER))
		case i+1 < len(steps) && steps[i+1].PSNR == step.PSNR: // the next line covers this one
		default:
			c.printf("          then about %.1f dB up to BER %s\n", step.PSNR, formatBER(step.BER))
		}
	}
}

func describeForecasts(forecasts []format.Forecast) (facts []forecastFacts) {
	for _, f := range forecasts {
		facts = append(facts, forecastFacts{f.SNR, jsonFloat(f.PSNR)})
	}
	return facts
}

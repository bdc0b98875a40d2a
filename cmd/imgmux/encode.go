package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/paper/fidelity"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "encode",
		operands: "IN [OUT]",
		summary:  "code a picture as an .imx file",
		details: `IN is a PNG, JPEG, TIFF, BMP, GIF, WebP, PBM, PGM or PPM file. OUT defaults to a new
file beside it, and "-" is standard input or output.

To send a picture, use mux-fec: it fills a budget and corrects errors. --bpp, --bytes,
--design-ber and --effort each select it. It codes the picture in layers and guards
them in tiers, so past the design BER the picture falls in steps. It prints the PSNR of each.

The schemes mux, huffman and flc are those of the paper on multiplexed codes: they have
no budget and no error correction.`,
		example: `imgmux encode photo.jpg photo.imx --bpp 1 --design-ber 0.005
imgmux encode photo.jpg --fit 640x480 --bytes 20k -o small.imx
imgmux encode *.jpg --out-dir coded --bpp 0.5 --design-ber 1%
imgmux encode photo.jpg --scheme huffman --gray`,
		setup: setupEncode,
	})
}

type encodeCommand struct {
	scheme  string
	codec   *codecFlags
	size    *framing
	picture *pictureFlags
	json    *bool
	advised bool // of a better scheme, which is said once for many pictures
}

func setupEncode(flags *pflag.FlagSet) action {
	e := new(encodeCommand)
	flags.StringVar(&e.scheme, "scheme", "", "`NAME` of the scheme: "+catalog.InWords(catalog.Names(catalog.OwnSchemes()), "or")+" (default mux)")
	e.size = addFramingFlags(flags)
	e.picture = addPictureFlags(flags)
	e.codec = addCodecFlags(flags, catalog.OwnSchemes())
	e.json = addJSONFlag(flags)
	return withOutputFlags(flags, e)
}

func (*encodeCommand) suffix(string) string { return ".imx" }

func (e *encodeCommand) run(ctx context.Context, c *console, args []string) error {
	options, err := e.options()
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
	picture, err := readFramed(c, route.in, *e.size, e.picture.options(options.MaxPixels))
	if err != nil {
		return err
	}
	var sample *fidelity.Sample
	if options.Scheme != codec.MuxFEC { // which measures itself
		sample = fidelity.Take(picture)
	}
	encoded, err := codec.EncodeBytes(ctx, color.Expendable{Image: picture}, &options)
	if err != nil {
		return inputError(route.in, explainBudget(err))
	}
	if sample != nil {
		if encoded.PSNR, err = sample.PSNR(ctx, encoded.Data); err != nil {
			return inputError(route.in, err)
		}
	}
	route.isOwn = isIMXFile
	if err := route.writeBytes(c, encoded.Data); err != nil {
		return err
	}
	route.noteMisleadingName(c, ".imx data")
	return e.report(route, encoded, sample != nil && !sample.Exact())
}

func (e *encodeCommand) options() (codec.Options, error) {
	options, err := e.codec.options()
	if err != nil {
		return options, err
	}
	switch {
	case e.scheme != "":
		options.Scheme = codec.Scheme(e.scheme)
	case options.BPP != 0 || options.Bytes != 0 || options.DesignBER != 0 || options.Effort != 0:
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

func explainBudget(err error) error {
	var budget *codec.BudgetError
	if !errors.As(err, &budget) {
		return err
	}
	const steps = 1e4 // rounded up, so that the figure can be typed in
	return fmt.Errorf("a budget of %d bytes is too small; the least that would do is --bytes %d, or --bpp %g",
		budget.Bytes, budget.LeastBytes, math.Ceil(budget.LeastBPP*steps)/steps)
}

type berStepFacts struct {
	BER  float64   `json:"ber"`
	PSNR jsonFloat `json:"psnr"`
}

func (e *encodeCommand) report(r route, encoded *codec.Encoded, estimated bool) error {
	file := describe(encoded.Info)
	if *e.json {
		var steps []berStepFacts
		for _, step := range encoded.Steps {
			steps = append(steps, berStepFacts{step.BER, jsonFloat(step.PSNR)})
		}
		return r.figures.printJSON(struct {
			Output string `json:"output"`
			fileFacts
			PSNR      jsonFloat      `json:"psnr"`
			Estimated bool           `json:"psnr_estimated,omitempty"`
			Steps     []berStepFacts `json:"steps,omitempty"`
		}{r.out, file, jsonFloat(encoded.PSNR), estimated, steps})
	}
	r.figures.printf("%s: %s, %s\n", r.outName(), file.picture(), file.rate())
	if file.Scheme == codec.MuxFEC {
		printBERSteps(r.figures, encoded.Steps)
		return nil
	}
	psnr := formatPSNR(encoded.PSNR)
	if estimated && math.IsInf(encoded.PSNR, 1) {
		psnr = "exact in the sample measured,"
	} else if estimated {
		psnr = fmt.Sprintf("about %.1f dB", encoded.PSNR)
	}
	r.figures.printf("PSNR at the receiver: %s without errors\n", psnr)
	if e.scheme == "" && !e.advised {
		r.figures.printf("This is the paper's scheme, with no error correction; --scheme mux-fec has it.\n")
		e.advised = true
	}
	return nil
}

func printBERSteps(c *console, steps []codec.Step) {
	for i, step := range steps {
		switch {
		case step.BER == 0:
			c.printf("PSNR at the receiver: %s without errors (there is no parity)\n", formatPSNR(step.PSNR))
		case i == 0:
			c.printf("PSNR at the receiver: %s up to BER %s\n", formatPSNR(step.PSNR), formatBER(step.BER))
		default:
			c.printf("          then about %.1f dB up to BER %s\n", step.PSNR, formatBER(step.BER))
		}
	}
}

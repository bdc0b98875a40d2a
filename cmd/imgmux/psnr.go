package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/color"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/metrics"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "psnr",
		operands: "A B",
		summary:  "measure how far two pictures are apart",
		details: `Prints PSNR, SSIM, MS-SSIM and the mean squared error, over all samples: grey, or R, G and B.
A picture that is stored as grey is compared with the luma of a colour one. They are compared at
16 bits if either has more than 8; the MSE is always on the scale of 0 to 255. --crop, --fit
and --resize act on A, so give those that it was encoded with.

SSIM has a 7×7 window of equal weights, as in scikit-image. MS-SSIM has five scales and an
11×11 Gaussian window, as in its paper; in a picture under 161 pixels a side the window shrinks.
To halve an odd side it repeats the edge; pytorch-msssim pads with zeros, and differs by up to 0.02.`,
		example:    "imgmux psnr photo.jpg received.png",
		printsOnly: true,
		setup:      setupPSNR,
	})
}

func setupPSNR(flags *pflag.FlagSet) action {
	var maxPixels int64
	addMaxPixelsFlag(flags, &maxPixels, format.DefaultMaxPixels)
	frame := addFramingFlags(flags)
	picture := addPictureFlags(flags)
	peak := flags.Int("peak", 0, "compare two 16-bit pictures by their numbers, with `N` as white, such as 4095 for 12 bits")
	asJSON := addJSONFlag(flags)
	return func(_ context.Context, c *console, args []string) error {
		if flags.Changed("peak") && (*peak < 1 || *peak > math.MaxUint16) {
			return usagef("--peak must be from 1 to 65535")
		}
		a, b, white, err := readPair(c, args, *frame, picture.options(maxPixels), *peak)
		if err != nil {
			return err
		}
		mse, mseErr := white.MSE(a, b)
		ssim, ssimErr := white.SSIM(a, b)
		msSSIM, msSSIMErr := white.MSSSIM(a, b)
		if err := cmp.Or(mseErr, ssimErr, msSSIMErr); err != nil {
			return err
		}
		psnr, identical := num.PSNR(mse), mse == 0
		if isGray(a) != isGray(b) && (hasColor(a) || hasColor(b)) {
			c.notef("one picture is grey and the other in colour, so only their luma is compared")
			identical = false
		}
		if *asJSON {
			return c.printJSON(struct {
				PSNR      jsonFloat `json:"psnr"`
				SSIM      float64   `json:"ssim"`
				MSSSIM    float64   `json:"ms_ssim"`
				MSE       float64   `json:"mse"`
				Identical bool      `json:"identical"`
			}{jsonFloat(psnr), ssim, msSSIM, mse, identical})
		}
		mseText := fmt.Sprintf("%.3f", mse)
		if mse > 0 && mse < 0.001 {
			mseText = fmt.Sprintf("%.2g", mse)
		}
		psnrText := formatPSNR(psnr)
		if mse == 0 && !identical {
			psnrText = "inf dB (in luma alone)"
		}
		c.printf("PSNR %s, SSIM %.4f, MSE %s, MS-SSIM %.4f\n", psnrText, ssim, mseText, msSSIM)
		return nil
	}
}

func isGray(m image.Image) bool {
	return m.ColorModel() == color.GrayModel || m.ColorModel() == color.Gray16Model
}

// hasColor reports whether any pixel is not grey, at 16 bits and on white.
func hasColor(m image.Image) bool {
	pixels, size := m.(image.RGBA64Image), m.Bounds().Size()
	for y := 0; y < size.Y && !isGray(m); y++ {
		for x := range size.X {
			if c := pixels.RGBA64At(x, y); c.R != c.G || c.G != c.B {
				return true
			}
		}
	}
	return false
}

// readPair returns two pictures of one size, each at its own depth, and their white.
func readPair(c *console, paths []string, frame framing, options imagefile.Options, peak int) (a, b image.Image, white metrics.Peak, err error) {
	if err := wantOperands(paths, 2, "A", "B"); err != nil {
		return nil, nil, 0, err
	}
	if paths[0] == standardStream && paths[1] == standardStream {
		return nil, nil, 0, usagef("only one of A and B can be standard input")
	}
	rawA, err := readRaw(c, paths[0], options.MaxPixels)
	if err != nil {
		return nil, nil, 0, err
	}
	rawB, err := readRaw(c, paths[1], options.MaxPixels)
	if err != nil {
		return nil, nil, 0, err
	}
	optionsA, optionsB := optionsForPair(rawA, rawB, options)
	if peak != 0 && !optionsA.Deep {
		return nil, nil, 0, usagef("--peak needs two pictures of more than 8 bits")
	}
	pictureA, errA := convertPicture(c, paths[0], rawA, optionsA)
	pictureB, errB := convertPicture(c, paths[1], rawB, optionsB)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, nil, 0, err
	}
	a, b = pictureA.Image, pictureB.Image
	deepWhite := 0
	if optionsA.Deep {
		deepWhite = pictureA.White
	}
	if a, err = frame.apply(c, paths[0], a, deepWhite, options.MaxPixels); err != nil {
		return nil, nil, 0, err
	}
	if peak == 0 && pictureA.White == pictureB.White {
		peak = deepWhite
	} else if peak == 0 && optionsA.Deep {
		c.notef("white is %d in A and %d in B, so both are scaled to one range; --peak compares their numbers", pictureA.White, pictureB.White)
		a, b = imagefile.Rescale(a, pictureA.White), imagefile.Rescale(b, pictureB.White)
	}
	if sizeA, sizeB := a.Bounds().Size(), b.Bounds().Size(); sizeA != sizeB {
		hint := "only pictures of one size can be compared"
		if sizeA == image.Pt(sizeB.Y, sizeB.X) {
			hint += ", and one of these seems to be turned on its side"
		} else {
			hint += "; --crop, --fit and --resize act on the first"
		}
		return nil, nil, 0, fmt.Errorf("%s is %d×%d but %s is %d×%d; %s",
			inputName(paths[0]), sizeA.X, sizeA.Y, inputName(paths[1]), sizeB.X, sizeB.Y, hint)
	}
	return a, b, metrics.Peak(peak), nil
}

// optionsForPair reads an original as encode read it. Two deep pictures must not each get a range of their own.
func optionsForPair(a, b *imagefile.Raw, options imagefile.Options) (forA, forB imagefile.Options) {
	options.AsStored, options.Deep = true, a.Deep() && b.Deep()
	forA, forB = options, options
	switch {
	case !options.Deep:
	case b.Marked() && !a.Marked(): // a reception, which has been through --range already
		forB.Range = imagefile.FullRange
	case a.Marked() && !b.Marked():
		forA.Range = imagefile.FullRange
	case options.Range == imagefile.Range{} || options.Range == imagefile.FullRange:
		forA.Range = imagefile.SharedRange(a, b)
		forB.Range = forA.Range
	}
	return forA, forB
}

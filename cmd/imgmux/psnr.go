package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/color"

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
11×11 Gaussian window, as in its paper; in a picture under 161 pixels a side the window shrinks.`,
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
	asJSON := addJSONFlag(flags)
	return func(_ context.Context, c *console, args []string) error {
		a, b, err := readPair(c, args, *frame, picture.options(maxPixels))
		if err != nil {
			return err
		}
		mse, mseErr := metrics.MSE(a, b)
		ssim, ssimErr := metrics.SSIM(a, b)
		msSSIM, msSSIMErr := metrics.MSSSIM(a, b)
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

// readPair returns two pictures of one size, each at its own depth.
func readPair(c *console, paths []string, frame framing, options imagefile.Options) (a, b image.Image, err error) {
	if err := wantOperands(paths, 2, "A", "B"); err != nil {
		return nil, nil, err
	}
	if paths[0] == standardStream && paths[1] == standardStream {
		return nil, nil, usagef("only one of A and B can be standard input")
	}
	rawA, err := readRaw(c, paths[0], options.MaxPixels)
	if err != nil {
		return nil, nil, err
	}
	rawB, err := readRaw(c, paths[1], options.MaxPixels)
	if err != nil {
		return nil, nil, err
	}
	// Beside its 8-bit reception, a picture is stretched as encode stretched it.
	// Two deep ones must not each get a range of their own.
	options.AsStored = true
	if rawA.Deep() && rawB.Deep() && options.Range == (imagefile.Range{}) {
		options.Range = imagefile.FullRange
	}
	pictureA, errA := convertPicture(c, paths[0], rawA, options)
	pictureB, errB := convertPicture(c, paths[1], rawB, options)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, nil, err
	}
	a, b = pictureA.Image, pictureB.Image
	if a, err = frame.apply(c, paths[0], a, options.MaxPixels); err != nil {
		return nil, nil, err
	}
	if sizeA, sizeB := a.Bounds().Size(), b.Bounds().Size(); sizeA != sizeB {
		hint := "only pictures of one size can be compared"
		if sizeA == image.Pt(sizeB.Y, sizeB.X) {
			hint += ", and one of these seems to be turned on its side"
		} else {
			hint += "; --crop, --fit and --resize act on the first"
		}
		return nil, nil, fmt.Errorf("%s is %d×%d but %s is %d×%d; %s",
			inputName(paths[0]), sizeA.X, sizeA.Y, inputName(paths[1]), sizeB.X, sizeB.Y, hint)
	}
	return a, b, nil
}

package main

import (
	"context"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "psnr",
		operands: "A B",
		summary:  "measure how far two pictures are apart",
		details: `Prints PSNR, SSIM, MS-SSIM and the mean squared error, over all 8-bit samples: grey, or R, G and B.
A grey picture is compared with the luma of a colour one. --crop, --fit and --resize act on A,
so give those that it was encoded with.

SSIM has a 7×7 window of equal weights, as in scikit-image. MS-SSIM has five scales and an
11×11 Gaussian window, as in its paper; in a picture under 161 pixels a side the window shrinks.`,
		example: "imgmux psnr photo.jpg received.png",
		setup:   setupPSNR,
	})
}

func setupPSNR(flags *pflag.FlagSet) action {
	var maxPixels int64
	addMaxPixelsFlag(flags, &maxPixels)
	frame := addFramingFlags(flags)
	picture := addPictureFlags(flags)
	asJSON := addJSONFlag(flags)
	return func(_ context.Context, c *console, args []string) error {
		a, b, err := readPair(c, args, *frame, picture.options(maxPixels))
		if err != nil {
			return err
		}
		var psnr, ssim, msSSIM, mse float64
		if psnr, err = metrics.PSNR(a, b); err != nil {
			return err
		}
		if ssim, err = metrics.SSIM(a, b); err != nil {
			return err
		}
		if msSSIM, err = metrics.MSSSIM(a, b); err != nil {
			return err
		}
		if mse, err = metrics.MSE(a, b); err != nil {
			return err
		}
		if *asJSON {
			return c.printJSON(struct {
				PSNR      jsonFloat `json:"psnr"`
				SSIM      float64   `json:"ssim"`
				MSSSIM    float64   `json:"ms_ssim"`
				MSE       float64   `json:"mse"`
				Identical bool      `json:"identical"`
			}{jsonFloat(psnr), ssim, msSSIM, mse, mse == 0})
		}
		c.printf("PSNR %s, SSIM %.4f, MSE %.3f, MS-SSIM %.4f\n", formatPSNR(psnr), ssim, mse, msSSIM)
		return nil
	}
}

// readPair returns two pictures of one size, both grey or both in colour.
func readPair(c *console, paths []string, frame framing, options imagefile.Options) (a, b image.Image, err error) {
	if err := wantOperands(paths, 2, "A", "B"); err != nil {
		return nil, nil, err
	}
	if paths[0] == standardStream && paths[1] == standardStream {
		return nil, nil, usagef("only one of A and B can be standard input")
	}
	if a, err = readFramed(c, paths[0], frame, options); err != nil {
		return nil, nil, err
	}
	if b, err = readPicture(c, paths[1], options); err != nil {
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
	_, grayA := a.(*image.Gray)
	_, grayB := b.(*image.Gray)
	if grayA != grayB {
		c.notef("one picture is grey and the other in colour, so only their luma is compared")
		a, b = imagefile.Gray(a), imagefile.Gray(b)
	}
	return a, b, nil
}

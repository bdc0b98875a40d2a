package main

import (
	"context"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/noise"
)

// measure prints the PSNR of concealment and of joint decoding, on the coefficients of grey sheets.
func (t *trainer) measure(ctx context.Context, count int) error {
	var sheets []image.Image
	for range count {
		sheets = append(sheets, color.Normalize(photographs(t.random, t.pictures, 768, 192), true))
	}
	for _, scheme := range paper.Schemes {
		for _, ber := range []float64{0.0005, 0.005, 0.05} {
			var quick, joint, trials float64
			for _, sheet := range sheets {
				tr, err := t.send(ctx, sheet, link{scheme: scheme, lfBits: 7, hfBits: 4, channel: noise.BSC{BER: ber}})
				if err != nil {
					return err
				}
				if tr == nil {
					continue
				}
				quick, trials = quick+tr.psnr(), trials+1
				if err := tr.Decode(ctx, t.passes); err != nil {
					return err
				}
				joint += tr.psnr()
			}
			fmt.Printf("%-8s BER %-7g quick %.2f dB, joint %.2f (%+.2f)\n", scheme, ber, quick/trials, joint/trials, (joint-quick)/trials)
		}
	}
	return nil
}

func (tr *trial) psnr() float64 {
	var squares, count float64
	for b, truth := range tr.truth {
		for y := range b.Height {
			for x, v := range b.Row(y) {
				wrong := float64(v - truth.Row(y)[x])
				squares, count = squares+wrong*wrong, count+1
			}
		}
	}
	return num.PSNR(squares / count)
}

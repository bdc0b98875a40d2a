package main

import (
	"fmt"
	"math"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/cmd/train/library"
	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// measure prints each model's rate and PSNR at a few steps, on the middle of each held-out picture.
func measure(s settings) error {
	m, err := s.loadModel()
	if err != nil {
		return err
	}
	models := []coeff.Model{{Linear: m.Linear}}
	if m.Nets != nil {
		models = append(models, m)
	}
	for _, steps := range [][]float64{{64}, {24}, {8}, {40, 8}} {
		fmt.Printf("steps %-8v", fmt.Sprint(steps))
		for _, model := range models {
			var logRate, psnr float64
			for _, picture := range s.pictures {
				planes := library.Planes(color.Normalize(imaging.CropCenter(picture, 448, 448), false))
				pixels := float64(planes[0].Width * planes[0].Height)
				bytes := new(coeff.Observer).Encode(planes, model, steps)
				logRate += math.Log(8 * float64(bytes) / pixels)
				psnr += num.PSNR(energy(planes) / (pixels * float64(len(planes))))
			}
			n := float64(len(s.pictures))
			fmt.Printf("   %.4f bpp %.3f dB", math.Exp(logRate/n), psnr/n)
		}
		fmt.Println()
	}
	return nil
}

func energy(planes []wavelet.Plane) (sum float64) {
	for _, p := range planes {
		for _, v := range p.Pix {
			sum += float64(v) * float64(v)
		}
	}
	return sum
}

package ycbcr

import (
	"image"
	"image/draw"
	"slices"
	"testing"
)

func TestChromaIsInterpolatedAtEverySubsampling(t *testing.T) {
	for ratio := image.YCbCrSubsampleRatio444; ratio <= image.YCbCrSubsampleRatio410; ratio++ {
		m := image.NewYCbCr(image.Rect(0, 0, 9, 5), ratio)
		for i := range m.Y {
			m.Y[i] = byte(100 + i)
		}
		for i := range m.Cb {
			m.Cb[i], m.Cr[i] = byte(100+i%m.CStride), byte(150+i/m.CStride)
		}
		want := image.NewRGBA(m.Rect)
		draw.Draw(want, want.Rect, m, image.Point{}, draw.Src)
		for i, got := range Interleave(9, 5, PlanesOf(m), Full).Pix {
			if max(got, want.Pix[i])-min(got, want.Pix[i]) > 2 {
				t.Fatalf("%v: sample %d is %d, and %d by package image", ratio, i, got, want.Pix[i])
			}
		}
	}
	row, step := make([]byte, 4), []byte{128, 168}
	if upsample(row, step, step, 1, 2); !slices.Equal(row, []byte{128, 138, 158, 168}) {
		t.Errorf("a step became %v", row)
	}
}

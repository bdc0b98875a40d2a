package main

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	cropSide = 288
	// patchSide and errorOne are PATCH and ERROR_ONE in fit.py.
	patchSide = 96
	errorOne  = 1024
)

// trimmed cuts the planes to sides that the net takes.
func trimmed(planes []wavelet.Plane) []wavelet.Plane {
	for i := range planes {
		planes[i].Width &^= 1<<restore.Levels - 1
		planes[i].Height &^= 1<<restore.Levels - 1
	}
	return planes
}

// transmit codes a picture at 0.05 to 1.6 bpp, sometimes in two layers, and sometimes loses the end of the data.
func transmit(ctx context.Context, original []wavelet.Plane, random *rand.Rand) ([]wavelet.Plane, restore.Steps, error) {
	shape := color.Shape{Width: original[0].Width, Height: original[0].Height, Color: len(original) == 3}
	share := func(bytes int) int { return int(float64(bytes) * (0.1 + 0.7*random.Float64())) }
	o := coeff.Options{Bytes: int(0.05 * math.Pow(32, random.Float64()) * float64(shape.Width*shape.Height) / 8)}
	if random.IntN(6) == 0 {
		o.TruncationPoints = []coeff.TruncationPoint{{Bytes: share(o.Bytes), Layer: true}}
	}
	planes := slices.Clone(original)
	for i := range planes {
		planes[i].Pix = slices.Clone(planes[i].Pix)
	}
	coded, err := coeff.Encode(ctx, planes, o)
	if err != nil {
		return nil, restore.Steps{}, err
	}
	picture := &coded.Picture
	if random.IntN(7) == 0 {
		if picture, err = coeff.Decode(ctx, shape, coded.Data[:share(len(coded.Data))], nil); err != nil {
			return nil, restore.Steps{}, err
		}
	}
	return picture.Planes, restore.StepsOf(picture.Strips[0].Steps[:picture.Levels]), nil
}

// pairFile returns 16-bit numbers: the width, the height, three planes of errors, and each level's features.
func pairFile(original, decoded []wavelet.Plane, steps restore.Steps) []byte {
	width, height := original[0].Width, original[0].Height
	errors := make([]int16, 3*width*height)
	for i, p := range decoded {
		for y := range height {
			for x, v := range p.Row(y) {
				e := math.Round(float64((original[i].Row(y)[x] - v) / steps.Unit() * errorOne))
				errors[(i*height+y)*width+x] = int16(min(max(e, math.MinInt16), math.MaxInt16))
			}
		}
	}
	features := restore.Features(decoded, steps)
	numbers := slices.Concat([]int16{int16(width), int16(height)}, errors, slices.Concat(features[:]...))
	file, _ := binary.Append(nil, binary.LittleEndian, numbers) // it fails only on types of no fixed size
	return file
}

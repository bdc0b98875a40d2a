package main

import (
	"context"
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/cmd/train/library"
	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	cropSide = 288
	// These are PATCHES and ERROR_ONE in fit.py.
	patchSide, tinySide = 96, 32
	errorOne            = 1024
)

// trimmed cuts a picture to sides that the net takes.
func trimmed(m image.Image) image.Image {
	const grid = 1 << restore.Levels
	return color.Copy(m, image.Rectangle{Max: m.Bounds().Size().Div(grid).Mul(grid)})
}

// A pair is a picture before and after a link. If its steps are zero, too little arrived.
type pair struct {
	original, decoded []wavelet.Plane
	hints             restore.Hints
}

type link func(context.Context, image.Image, *rand.Rand) (pair, error)

// asSymbols sends a picture at a ratio from 1/40 to 1/5, mostly with no design SNR, and hears it up to 22 dB above its least SNR.
// Most pictures are made tiny, as those of linear frames are, and get twice the ratio.
func asSymbols(ctx context.Context, m image.Image, random *rand.Rand) (pair, error) {
	o := hybrid.Scheme.Defaults()
	o.Ratio, o.MinSNR = math.Pow(8, random.Float64())/40, []float64{0, 0, 0, -4, 4}[random.IntN(5)]
	if random.IntN(4) > 0 {
		side := []int{tinySide, tinySide, tinySide, 48, 64}[random.IntN(5)]
		m, o.Ratio = color.Normalize(imaging.Fill(m, side, side, imaging.Center, imaging.Box), false), 2*o.Ratio
	}
	snr := o.MinSNR + 22*random.Float64()
	if random.IntN(8) == 0 {
		o.DesignSNR = (o.MinSNR + snr) / 2
	}
	sent, err := hybrid.Scheme.Encode(ctx, m, o)
	if err != nil {
		return pair{}, nil // too few symbols
	}
	received, err := noise.ComplexAWGN{SNR: snr}.Transmit(sent.Signal.(signal.Symbols), random.Uint64())
	if err != nil {
		return pair{}, err
	}
	e, err := hybrid.Receive(ctx, signal.Symbols(received), format.DecodeOptions{})
	if err != nil || e.Planes == nil || e.Info.Shape != color.ShapeOf(m) { // a short header may be misread
		return pair{}, ctx.Err()
	}
	return pair{e.Space.Split(m), e.Planes, e.Hints}, nil
}

// quantised codes a picture at 0.05 to 1.6 bpp, sometimes in two layers, and sometimes loses the end of the data.
func quantised(ctx context.Context, m image.Image, random *rand.Rand) (pair, error) {
	original := library.Planes(m)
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
		return pair{}, err
	}
	picture := &coded.Picture
	if random.IntN(7) == 0 {
		if picture, err = coeff.Decode(ctx, shape, coded.Data[:share(len(coded.Data))], nil); err != nil {
			return pair{}, err
		}
	}
	return pair{original, picture.Planes, restore.Hints{Steps: restore.StepsOf(picture.Strips[0].Steps[:picture.Levels])}}, nil
}

// pairFile returns 16-bit numbers: the width, the height, three planes of errors, and each level's features.
func pairFile(original, decoded []wavelet.Plane, hints restore.Hints) []byte {
	width, height := original[0].Width, original[0].Height
	errors := make([]int16, 3*width*height)
	for i, p := range decoded {
		for y := range height {
			for x, v := range p.Row(y) {
				e := math.Round(float64((original[i].Row(y)[x] - v) / hints.Steps.Unit() * errorOne))
				errors[(i*height+y)*width+x] = int16(min(max(e, math.MinInt16), math.MaxInt16))
			}
		}
	}
	numbers := slices.Concat([]int16{int16(width), int16(height)}, errors, restore.Features(decoded, hints))
	file, _ := binary.Append(nil, binary.LittleEndian, numbers) // it fails only on types of no fixed size
	return file
}

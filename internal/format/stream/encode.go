package stream

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// Options steer Encode.
type Options struct {
	// Bytes is the budget. It is filled unless less gives about 48 dB.
	Bytes int
	// Stops do not fall.
	Stops  []Stop
	Effort int
}

// An Encoded is a stream and what it will give.
type Encoded struct {
	Data []byte
	// Stops are those asked for, held to the length of Data.
	Stops []int
	// PSNR is exactly that of the picture that Decode makes of Data.
	PSNR   float64
	Levels int

	mse float64
	// extraMSE is what a prefix adds to mse.
	extraMSE func(prefixBytes int) float64
}

// Encode codes a picture from color.Normalize. The same input always gives the same bytes.
func Encode(ctx context.Context, m image.Image, o Options) (*Encoded, error) {
	rgba, isColor := m.(*image.RGBA)
	shape, h := Shape{Width: m.Bounds().Dx(), Height: m.Bounds().Dy(), Color: isColor}, header{color.Opponent}
	if least := LeastBytes(shape); o.Bytes < least {
		return nil, fmt.Errorf("a budget of %d bytes is under the %d that a picture needs", o.Bytes, least)
	}
	if isColor {
		h.axes = color.PrincipalAxes(rgba)
	}
	head, effort := h.bytes(shape), effortFor(shape, o.Effort)
	inner := coeff.Options{Bytes: o.Bytes - len(head), UseNets: effort >= Normal, Thorough: effort >= Best}
	for _, stop := range o.Stops {
		inner.Stops = append(inner.Stops, Stop{Bytes: stop.Bytes - len(head), Layer: stop.Layer})
	}
	coded, err := coeff.Encode(ctx, h.axes.Space().Split(m), inner)
	if err != nil {
		return nil, err
	}

	e := &Encoded{Data: append(head, coded.Data...), Levels: coded.Levels, mse: h.axes.Space().MSE(m, coded.Planes)}
	samples := float64(len(coded.Planes)) * float64(shape.Width*shape.Height)
	coded.Planes = nil // or they would live as long as e
	e.PSNR, e.extraMSE = psnr(e.mse), func(bytes int) float64 { return coded.ErrorAt(bytes-len(head)) / samples }
	for _, stop := range o.Stops {
		e.Stops = append(e.Stops, min(stop.Bytes, len(e.Data)))
	}
	return e, nil
}

// PSNRAt estimates the PSNR that the first bytes of the data give.
func (e *Encoded) PSNRAt(prefixBytes int) float64 { return psnr(e.mse + e.extraMSE(prefixBytes)) }

func psnr(mse float64) float64 { return 10 * math.Log10(255*255/mse) }

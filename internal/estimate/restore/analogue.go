package restore

import (
	"cmp"
	"context"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// mostEnsembled is the most pixels for which a second pass costs too little to notice.
const mostEnsembled = 1 << 17

// Denoise is Apply for a picture whose detail came as analogue values, with weights that were trained on such.
// A small picture is also filtered transposed, and gets the mean of both: a self-ensemble.
func Denoise(ctx context.Context, planes []wavelet.Plane, h Hints) error {
	filter := func(planes, hints []wavelet.Plane) error {
		return trainedOnAnalogue().apply(ctx, planes, []Strip{{Bottom: planes[0].Height, Steps: h.Steps}}, hints, Full)
	}
	if planes[0].Width*planes[0].Height > mostEnsembled {
		return filter(planes, h.planes())
	}
	others := transposed(planes, 0)
	err := cmp.Or(filter(planes, h.planes()), filter(others, transposed(h.planes(), Levels)))
	for i, other := range transposed(others, 0) {
		for y := range other.Height {
			row := planes[i].Row(y)
			for x, v := range other.Row(y) {
				row[x] = (row[x] + v) / 2
			}
		}
	}
	return err
}

// transposed takes planes that have been split so many times. HL and LH change places.
func transposed(planes []wavelet.Plane, levels int) (all []wavelet.Plane) {
	t := wavelet.Transform{Levels: levels}
	for _, p := range planes {
		all = append(all, wavelet.NewPlane(p.Height, p.Width))
		bands := t.Bands(all[len(all)-1])
		for i, src := range t.Bands(p) {
			dst := bands[i+src.X-src.Y]
			for y := range src.Height {
				for x, v := range src.Row(y) {
					dst.Row(x)[y] = v
				}
			}
		}
	}
	return all
}

// Hints are what a receiver of analogue detail knows besides its estimate. The planes hold wavelet bands.
type Hints struct {
	Steps Steps
	// Of the first plane: the detail that was added to the base, and its prior standard deviation.
	Detail, Spread wavelet.Plane
	// Of each plane: the standard deviation of the error.
	Doubt []wavelet.Plane
}

// NewHints returns planes of zeros.
func NewHints(s color.Shape) Hints {
	h := Hints{Detail: wavelet.NewPlane(s.Width, s.Height), Spread: wavelet.NewPlane(s.Width, s.Height)}
	for range s.Planes() {
		h.Doubt = append(h.Doubt, wavelet.NewPlane(s.Width, s.Height))
	}
	return h
}

func (h Hints) planes() []wavelet.Plane {
	return append([]wavelet.Plane{h.Detail, h.Spread}, h.Doubt...)
}

// AnalogueSteps holds the two parts of the mean squared error: the noise in the detail that was sent,
// and the detail that was not. The coarsest step scales their sum, and the others give the noise's share.
func AnalogueSteps(noise, unsent float64) Steps {
	const stepPerError, leastShare = 4.5, 1e-4
	if noise+unsent <= 0 {
		return Steps{}
	}
	step := stepPerError * math.Sqrt(noise+unsent)
	finer := float32(step / math.Sqrt(max(leastShare, noise/(noise+unsent))))
	return Steps{Level: [Levels]float32{finer, finer, float32(step)}}
}

// extractHints writes, after each place's other features, the three detail bands of each plane of hints. The tile starts at a corner.
func extractHints(hints []wavelet.Plane, corner image.Point, steps Steps, features *[Levels]tensor) {
	const gain = 2 // they are smaller than the picture's own coefficients
	for i, p := range hints {
		for j, band := range (wavelet.Transform{Levels: Levels}).Bands(p)[1:] {
			t, from, channel := features[band.Level-1], corner.Div(1<<band.Level), channels+3*i+j%3
			for y := 0; y < t.height && band.Width > 0 && band.Height > 0; y++ {
				dst, src := t.row(y)[channel:], band.Row(min(from.Y+y, band.Height-1))
				for x := range t.width {
					dst[x*t.channels] = compand(src[min(from.X+x, band.Width-1)] * gain / steps.Unit())
				}
			}
		}
	}
}

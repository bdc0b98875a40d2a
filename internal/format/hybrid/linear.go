package hybrid

import (
	"cmp"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// A transmission too short for a digital base is linear throughout, as SoftCast is: the
// picture's DCT coefficients, the strongest first by a model of its spectrum.

// These bound the work of the DCT, and how far a receiver looks for the end.
const mostLinearSymbols, mostLinearSide = 1 << 12, 2048

// encodeLinear tries each spectrum, and sends the picture by the best.
func encodeLinear(m image.Image, length int, o format.Options) (*transmission, error) {
	p := &framePlan{header: header{Layout: Layout{Shape: color.ShapeOf(m)}, spectrum: new(spectrum), symbols: length}}
	if length > mostLinearSymbols || max(p.Width, p.Height) > mostLinearSide {
		return nil, fmt.Errorf("%d symbols are too few for this picture at an SNR of %g dB", length, o.MinSNR)
	}
	if err := p.chooseHeaderCode(len(p.marshal()), o.MinSNR); err != nil {
		return nil, err
	}
	planes := color.Opponent.Space().Split(m)
	energy := 0.0
	for _, plane := range planes {
		for _, x := range plane.Pix {
			energy += float64(x * x)
		}
	}
	dct(planes, p.Shape, false)

	carrier := p.carrier()
	var best *transmission
	var values []float32
	for _, s := range spectra(p.Color) {
		candidate := &transmission{new(*p), &Payload{headSNR: o.MinSNR, mainSNR: o.MinSNR}}
		candidate.spectrum = &s
		sent, errorAt := s.scale(planes, p.Shape, 2*carrier.Symbols, carrier.Power/2)
		candidate.payload.psnrAt = func(snr float64) float64 {
			return num.PSNR(max(0, energy+errorAt(carrier.noiseAt(snr))) / float64(p.Pixels()*p.Planes()))
		}
		if best == nil || cmp.Less(best.payload.score(o), candidate.payload.score(o)) {
			best, values = candidate, sent
		}
	}
	best.payload.Data = make(signal.Symbols, carrier.Symbols)
	superpose(best.payload.Data, values)
	return best, nil
}

func (r *receiver) decodeLinear(e *Estimate, o format.DecodeOptions) {
	e.Space, e.Damage.Usable = color.Opponent.Space(), 1
	planes, errors := r.spectrum.estimate(r.equalise(), r.Shape)
	if stream.Restores(r.Shape, o) {
		e.Hints = linearHints(errors, r.Shape)
	}
	e.Planes = planes
	dct(e.Planes, r.Shape, true)
}

// linearHints gives each wavelet band the mean error of the cosines in its range of frequencies.
func linearHints(errors []wavelet.Plane, s color.Shape) restore.Hints {
	h, total := restore.NewHints(s), 0.0
	for plane, doubt := range h.Doubt {
		for _, band := range transform.Bands(wavelet.Plane{Width: s.Width, Height: s.Height}) {
			corner := image.Pt(band.X*num.CeilDiv(s.Width, 1<<band.Level), band.Y*num.CeilDiv(s.Height, 1<<band.Level))
			sum, count := float32(0), band.Width*band.Height
			for v := corner.Y; v < min(corner.Y+band.Height, errors[plane].Height); v++ {
				for u := corner.X; u < min(corner.X+band.Width, errors[plane].Width); u++ {
					sum += errors[plane].Row(v)[u]
				}
			}
			for i := range count {
				doubt.Of(band).Set(i%band.Width, i/band.Width, root(sum/float32(count)))
			}
			total += float64(sum)
		}
	}
	h.Steps = restore.AnalogueSteps(total/float64(s.Pixels()*s.Planes()), 0)
	return h
}

package hybrid

import (
	"cmp"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
)

// A transmission too short for a digital base is linear throughout, as SoftCast is: the
// picture's DCT coefficients, the strongest first by a model of its spectrum.

// These bound the work of the DCT, and how far a receiver looks for the end.
const mostLinearSymbols, mostLinearSide = 1 << 12, 2048

// encodeLinear tries each spectrum, and sends the picture by the best.
func encodeLinear(m image.Image, length int, o format.Options) (*transmission, error) {
	p := &plan{header: header{Shape: color.ShapeOf(m), spectrum: new(spectrum)}, headSNR: o.MinSNR, mainSNR: o.MinSNR}
	if length > mostLinearSymbols || max(p.Width, p.Height) > mostLinearSide {
		return nil, fmt.Errorf("%d symbols are too few for this picture at an SNR of %g dB", length, o.MinSNR)
	}
	if err := p.chooseHeaderCode(length, len(p.marshal()), o.MinSNR); err != nil {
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

	var best *transmission
	var values []float32
	for _, s := range spectra(p.Color) {
		candidate := &transmission{plan: new(*p)}
		candidate.spectrum = &s
		sent, errorAt := s.scale(planes, p.Shape, 2*p.dataSymbols(), p.dataPower()/p.controlPower/2)
		candidate.psnrAt = func(snr float64) float64 {
			return num.PSNR(max(0, energy+errorAt(p.noiseAt(snr))) / float64(p.Pixels()*p.Planes()))
		}
		if best == nil || cmp.Less(best.score(o), candidate.score(o)) {
			best, values = candidate, sent
		}
	}
	data := make(signal.Symbols, p.dataSymbols())
	superpose(data, values)
	best.symbols = p.assemble(p.code.modulate(best.marshal()), data, p.data())
	return best, nil
}

func (r *receiver) decodeLinear(e *Estimate) {
	e.Space, e.Damage.Usable = color.Opponent.Space(), 1
	e.Planes = r.spectrum.estimate(pick(r.channel.Equalise(r.symbols), r.data()), r.Shape)
	dct(e.Planes, r.Shape, true)
}

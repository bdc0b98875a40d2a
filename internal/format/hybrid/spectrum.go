package hybrid

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// A spectrum is a power law over frequency, with a few bits of freedom.
type spectrum struct {
	steep          bool
	chroma, aspect int // from 0 to 3
	gain           int // in thirds of an octave of power
}

const gainBits = 6

func (s *spectrum) fields(f *fields.Coder) {
	f.Flag(&s.steep)
	f.Fixed(&s.chroma, 2)
	f.Fixed(&s.aspect, 2)
	f.Fixed(&s.gain, gainBits)
}

// spectra lists those that a sender tries.
func spectra(inColor bool) (all []spectrum) {
	for i := range 2 * 4 * 4 {
		if s := (spectrum{steep: i&1 == 1, aspect: i >> 1 & 3, chroma: i >> 3}); inColor || s.chroma == 0 {
			all = append(all, s)
		}
	}
	return all
}

// A cosine is a basis function of the DCT.
type cosine struct {
	plane, u, v int16
	level       int32 // its variance, in 4,096ths of an octave
	variance    float64
}

// reach returns how many of the lowest frequencies across and down may be sent.
func reach(s color.Shape) (across, down int) {
	const most = 2 * mostLinearSymbols
	across, down = s.Width, s.Height
	for int64(across)*int64(down) > most {
		across, down = across-across/8, down-down/8
	}
	return across, down
}

// orders holds the cosines of each spectrum for a shape, which a set of pictures tends to share.
var orders, _ = lru.New[order, []cosine](len(spectra(true)))

type order struct {
	spectrum
	color.Shape
}

// cosines returns those that may be sent, in the order in which they are. They must not be changed.
func (s *spectrum) cosines(shape color.Shape) []cosine {
	key := order{*s, shape}
	key.gain = 0
	all, known := orders.Get(key)
	if !known {
		all = s.sortCosines(shape)
		orders.Add(key, all)
	}
	return all
}

// sortCosines finds the order in integers.
func (s *spectrum) sortCosines(shape color.Shape) (all []cosine) {
	across, down := reach(shape)
	// Frequencies are in 1,024ths of the highest. The aspect favours upright or level edges.
	stretch := [4]int64{23, 32, 45, 64}[s.aspect]
	slope := 19
	if s.steep {
		slope = 25
	}
	for plane := range shape.Planes() {
		chroma := [3]int{0, 1 + 2*s.chroma, 4 + 2*s.chroma}[plane]
		for i := range across * down {
			u, v := int64(i%across), int64(i/across)
			x, y := u<<16/int64(across), v<<16/int64(down)
			least := int64(1) << 16 / int64(max(across, down))
			squared := x*x*stretch/32 + y*y*32/stretch + x*y/3 + least*least/4
			// The level is 0 for luma's mean.
			level := (log2(least*least/4)-log2(squared))*(slope+2*min(plane, 1))/16 - 4096*chroma
			all = append(all, cosine{int16(plane), int16(u), int16(v), int32(level), math.Exp2(float64(level) / 4096)})
		}
	}
	slices.SortStableFunc(all, func(a, b cosine) int { return cmp.Compare(b.level, a.level) })
	return all
}

// log2 is in 4,096ths, and linear between powers of 2.
func log2(n int64) int {
	whole := bits.Len64(uint64(n)) - 1
	return 4096*(whole-1) + int(n<<12>>whole)
}

// amplitudes are the cosines' factors on the air. The picture's size is taken out, so that few gains serve all.
func (s *spectrum) amplitudes(cosines []cosine, shape color.Shape) []float64 {
	gain, amplitudes := math.Exp2(float64(s.gain)/3-14)/float64(shape.Pixels()), make([]float64, len(cosines))
	for i, c := range cosines {
		amplitudes[i] = math.Sqrt(gain / math.Sqrt(c.variance))
	}
	return amplitudes
}

// scale sets the gain that gives each of so many real dimensions a power. It returns the values
// to send, and what they add to the squared error of a grey picture, by the noise of a symbol.
func (s *spectrum) scale(planes []wavelet.Plane, shape color.Shape, dimensions int, power float64) ([]float32, func(noise float64) float64) {
	cosines := s.cosines(shape)
	cosines = cosines[:min(len(cosines), dimensions)]
	coefficients := make([]float64, len(cosines))
	var sent, modelled float64
	for i, amplitude := range s.amplitudes(cosines, shape) {
		c, squared := cosines[i], amplitude*amplitude
		coefficients[i] = float64(planes[c.plane].Row(int(c.v))[c.u])
		sent, modelled = sent+squared*coefficients[i]*coefficients[i], modelled+squared*c.variance
	}
	count := float64(len(cosines))
	s.gain = int(max(0, min(1<<gainBits-1, math.Round(3*math.Log2(power*count/sent)))))
	values, amplitudes := make([]float32, len(cosines)), s.amplitudes(cosines, shape)
	for i, coefficient := range coefficients {
		values[i] = float32(amplitudes[i] * coefficient)
	}
	return values, func(noise float64) (change float64) {
		for i, c := range cosines {
			energy, amplitude := coefficients[i]*coefficients[i], amplitudes[i]
			precision := float64(dimensions) / count * amplitude * amplitude * 2 / noise
			change += linearError(energy, 1, sent/modelled*c.variance, precision) - energy
		}
		return change
	}
}

// estimate returns the coefficients within reach, and the variances of their errors. The model's scale comes from the energy that arrived.
func (s *spectrum) estimate(data []modem.Estimate, shape color.Shape) (planes, errors []wavelet.Plane) {
	cosines := s.cosines(shape)
	measured, amplitudes := measure(data, len(cosines)), s.amplitudes(cosines, shape)
	var energy, modelled float64
	for i, c := range cosines {
		// Noise where the frame has ended has next to no precision, and so next to no say.
		if m := measured[i]; m.precision > 0 {
			weight, value := float64(min(m.precision, 1)), float64(m.weighted/m.precision)
			weight *= weight
			energy += weight * (value*value - 1/float64(m.precision))
			modelled += weight * amplitudes[i] * amplitudes[i] * c.variance
		}
	}
	for range shape.Planes() {
		planes, errors = append(planes, wavelet.NewPlane(reach(shape))), append(errors, wavelet.NewPlane(reach(shape)))
	}
	for i, c := range cosines {
		if energy > 0 {
			variance := float32(energy / modelled * c.variance)
			planes[c.plane].Row(int(c.v))[c.u], errors[c.plane].Row(int(c.v))[c.u] = measured[i].of(float32(amplitudes[i])).posterior(variance)
		}
	}
	return planes, errors
}

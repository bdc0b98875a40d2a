package ofdm

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"gonum.org/v1/gonum/dsp/fourier"
)

// halfBand, in Hz, holds the carriers at any mistuning that is searched.
const halfBand = 1380

// lowPass is a sinc under a Hann window. The time is in samples, and the cutoff in cycles a sample.
func lowPass(t, cutoff, reach float64) float64 {
	if t == 0 {
		return 2 * cutoff
	}
	if math.Abs(t) >= reach {
		return 0
	}
	return math.Sin(2*math.Pi*cutoff*t) / (math.Pi * t) * (1 + math.Cos(math.Pi*t/reach)) / 2
}

// A downconverter is a polyphase filter from sound at any rate to the complex baseband.
type downconverter struct {
	rate   int
	reach  int           // of the filter, in samples of the sound
	phases [][]complex64 // each is made when it is first needed
	sound  []float32
	// The next output lies fraction/basebandRate of a sample after sound[reach].
	fraction int
	outputs  int // modulo the period of the centre frequency
}

func newDownconverter(rate int) *downconverter {
	const reachSeconds, phases = 0.0028, 500
	reach := int(reachSeconds * float64(rate))
	return &downconverter{rate: rate, reach: reach, phases: make([][]complex64, phases), sound: make([]float32, reach)}
}

func (d *downconverter) taps() []complex64 {
	const cutoff = (halfBand + basebandRate/2) / 2
	phase := d.fraction * len(d.phases) / basebandRate
	if d.phases[phase] == nil {
		for i := range 2*d.reach + 1 {
			t := float64(d.reach-i) + float64(phase)/float64(len(d.phases))
			tap := scaled(turn(t*centre/float64(d.rate)), lowPass(t, cutoff/float64(d.rate), float64(d.reach)))
			d.phases[phase] = append(d.phases[phase], complex64(tap))
		}
	}
	return d.phases[phase]
}

// convert appends the baseband of more sound.
func (d *downconverter) convert(baseband []complex64, sound []float32) []complex64 {
	const loudest, period = 1e12, 8
	for _, x := range sound {
		if !(x > -loudest && x < loudest) {
			x = 0
		}
		d.sound = append(d.sound, x)
	}
	used := 0
	for used+2*d.reach < len(d.sound) {
		var re, im float32
		taps := d.taps()
		for i, x := range d.sound[used:][:len(taps)] {
			re, im = re+x*real(taps[i]), im+x*imag(taps[i])
		}
		baseband = append(baseband, complex(re, im)*conj(complex64(carrierWave[d.outputs*Rate/basebandRate%len(carrierWave)])))
		d.outputs = (d.outputs + 1) % period
		d.fraction += d.rate
		used, d.fraction = used+d.fraction/basebandRate, d.fraction%basebandRate
	}
	d.sound = slices.Delete(d.sound, 0, used)
	return baseband
}

const excisionFrame = 1024

// An exciser takes out whistles, and all that lies outside the band, in a short-time Fourier
// transform. Through a symbol's rectangular window, a whistle would drown dozens of carriers.
type exciser struct {
	window  []float64
	waiting []complex64
	frame   []complex128
	overlap []complex128 // the second half of the last frame
}

func newExciser() *exciser {
	e := &exciser{
		waiting: make([]complex64, excisionFrame/2),
		frame:   make([]complex128, excisionFrame), overlap: make([]complex128, excisionFrame/2),
	}
	for i := range excisionFrame {
		e.window = append(e.window, math.Sin(math.Pi*(float64(i)+0.5)/excisionFrame))
	}
	return e
}

// filter appends what is ready of the waiting samples. Half a frame of zeros comes first.
func (e *exciser) filter(out []complex64) []complex64 {
	const hop = excisionFrame / 2
	used := 0
	for ; used+excisionFrame <= len(e.waiting); used += hop {
		for i, w := range e.window {
			e.frame[i] = scaled(complex128(e.waiting[used+i]), w)
		}
		excise(fourier.CoefficientsRadix4(e.frame))
		for i, z := range fourier.SequenceRadix4(e.frame) {
			if z = scaled(z, e.window[i]/excisionFrame); i < hop {
				out = append(out, complex64(e.overlap[i]+z))
			} else {
				e.overlap[i-hop] = z
			}
		}
	}
	e.waiting = slices.Delete(e.waiting, 0, used)
	return out
}

// excise clears the lines that stand far above the median of the bins around them.
func excise(spectrum []complex128) {
	const (
		inBand    = 2 * halfBand * excisionFrame / basebandRate
		groups    = 11
		threshold = 18 // which Gaussian noise passes once in 260,000 times
	)
	at := func(i int) *complex128 { return &spectrum[mod(i-inBand/2, excisionFrame)] }
	var powers [inBand]float64
	for i := range powers {
		powers[i] = signal.Power(*at(i))
	}
	var medians [groups]float64
	for g, sorted := 0, powers; g < groups; g++ {
		medians[g] = median(sorted[g*inBand/groups : (g+1)*inBand/groups])
	}
	for i, power := range powers {
		// At the edge of a radio's filter, the group on the louder side is the measure.
		if g := i * groups / inBand; power > threshold*max(medians[max(g-1, 0)], medians[g], medians[min(g+1, groups-1)]) {
			*at(i - 1), *at(i), *at(i + 1) = 0, 0, 0
		}
	}
	clear(spectrum[inBand/2 : excisionFrame-inBand/2])
}

// median sorts its values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

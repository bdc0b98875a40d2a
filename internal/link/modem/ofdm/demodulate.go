package ofdm

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A lock is the state of synchronisation at the start of one symbol.
type lock struct {
	symbol int     // its number, which is right only modulo a block until the counter is read
	at     float64 // in samples of the baseband, since the input began
	clock  float64 // the samples that arrive for each one sent
	// The carrier's offset in Hz, its change in a symbol, and the cycles that it has added so far.
	frequency, drift, phase float64
}

// advanced returns the lock so many symbols later, or earlier.
func (l lock) advanced(symbols int) lock {
	n := float64(symbols)
	l.phase = math.Mod(l.phase+(l.frequency+l.drift*n/2)*n*SymbolSeconds*l.clock, 1)
	l.symbol, l.at, l.frequency = l.symbol+symbols, l.at+n*symbolSamples*l.clock, l.frequency+n*l.drift
	return l
}

// A history is the latest stretch of the baseband.
type history struct {
	samples []complex64
	start   float64 // a whole number
	bins    [body]complex128
}

func (h *history) end() float64 { return h.start + float64(len(h.samples)) }

const interpolatorTaps, interpolatorPhases = 12, 512

var interpolator = sync.OnceValue(func() *[interpolatorPhases][interpolatorTaps]float32 {
	var phases [interpolatorPhases][interpolatorTaps]float32
	for p := range phases {
		for i := range phases[p] {
			phases[p][i] = float32(lowPass(float64(interpolatorTaps/2-1-i)+(float64(p)+0.5)/interpolatorPhases, 0.5, interpolatorTaps/2))
		}
	}
	return &phases
})

// spectrum undoes the clock's and the carrier's offsets, and returns a symbol's FFT until the
// next call. What the history does not hold is silence.
func (h *history) spectrum(l lock) *[body]complex128 {
	// The window starts in the middle of what the crossfade leaves of the prefix, for echoes either way.
	const windowStart = (crossfade + prefix) / 2
	cycles := (l.frequency + l.drift/2) * l.clock / basebandRate
	rotation, step := turn(-l.phase-cycles*windowStart), turn(-cycles)
	phases := interpolator()
	clear(h.bins[:])
	for i := windowStart; i < windowStart+body; i, rotation = i+1, rotation*step {
		at := l.at - h.start + float64(i)*l.clock - (interpolatorTaps/2 - 1)
		if at < 0 || at+interpolatorTaps >= float64(len(h.samples)) {
			continue
		}
		var re, im float32
		taps := &phases[int((at-math.Floor(at))*interpolatorPhases)]
		for j, z := range (*[interpolatorTaps]complex64)(h.samples[int(at):]) {
			re, im = re+real(z)*taps[j], im+imag(z)*taps[j]
		}
		h.bins[(i+body-prefix)%body] = complex128(complex(re, im)) * rotation
	}
	fourier.CoefficientsRadix4(h.bins[:])
	return &h.bins
}

// A heard symbol is demodulated, and not yet equalised.
type heard struct {
	lock
	cells cells
	// presence is about the SNR of its pilots together, up to their number, and 0 on average
	// where the lock is wrong. It counts as there if that is over the threshold.
	presence, threshold float64
}

func (h *history) demodulate(l lock) heard {
	symbol, bins := heard{lock: l}, h.spectrum(l)
	for k := range symbol.cells {
		symbol.cells[k] = complex64(bins[(bin(k)+body)%body])
	}
	return symbol
}

// gains returns the channel at a symbol's pilots, with their noise.
func (h *heard) gains() (gains [pilots]complex128) {
	for i := range gains {
		k := pilotAt(h.symbol, i)
		gains[i] = complex128(h.cells[k]) * pilotSigns[k]
	}
	return gains
}

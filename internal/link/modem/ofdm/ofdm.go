// Package ofdm carries complex symbols as sound in the voice band, by orthogonal
// frequency-division multiplexing. docs/spec/sound.md specifies the waveform.
//
//	cells → inverse FFT → peak cancellation → cyclic prefix → sound
//	sound → baseband → excision → acquisition → tracking → FFT → equalisation → estimates
//
// There is no preamble. Scattered pilots and a counter run through the whole frame, so a
// receiver can start anywhere, and starts again after any break in time or frequency.
//
// A symbol here is an OFDM symbol, and a cell is one carrier of it.
package ofdm

import (
	"iter"
	"math"
	"math/cmplx"

	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	// The baseband has this rate, and its frequency 0 is the sound's centre, in Hz.
	basebandRate, centre = 4000, 1500
	// A symbol has a prefix and a body, in samples of the baseband. Its first few overlap the symbol before.
	prefix, body, crossfade = 20, 256, 4
	symbolSamples           = prefix + body
	// SymbolSeconds is the length of a symbol.
	SymbolSeconds = float64(symbolSamples) / basebandRate
	spacing       = float64(basebandRate) / body // of the carriers, in Hz

	carriers = 152
	// Bandwidth is that of all carriers, in Hz.
	Bandwidth = carriers * spacing

	// In a block of symbols each carrier has one pilot. They move by pilotStep from one symbol to the next,
	// which keeps the aliases of a channel at least 10 ms or 3.8 Hz away from it.
	block, pilotStep = 19, 7
	pilots           = carriers / block

	// HeaderCells and DataCells are those of each symbol. Its others are the pilots and the counter.
	HeaderCells = 3
	DataCells   = carriers - pilots - 1 - HeaderCells
	// ControlCells are all but the data.
	ControlCells = carriers - DataCells

	// MaxSymbols last ten minutes.
	MaxSymbols = 600 * basebandRate / symbolSamples
)

// Symbols returns how many fit into so many seconds.
func Symbols(seconds float64) int {
	return max(0, int(min(seconds*basebandRate-crossfade, math.MaxInt32))/symbolSamples)
}

// cells are those of one symbol, from the lowest carrier up.
type cells [carriers]complex64

// bin returns a carrier's frequency in the baseband, in units of the spacing.
func bin(carrier int) int { return carrier - carriers/2 }

func mod(a, n int) int { return (a%n + n) % n }

// pilotAt returns the carrier of a symbol's i-th pilot.
func pilotAt(symbol, i int) int { return mod(pilotStep*symbol, block) + block*i }

var pilotSigns = func() (signs [carriers]complex128) {
	for k := range signs {
		signs[k] = complex(1-2*float64(signal.Pattern(k)>>63), 0)
	}
	return signs
}()

type role int

const (
	dataCell role = iota
	pilotCell
	headerCell
	// counterCell is 1 before it is scrambled, and so tells the symbol's number.
	counterCell
)

// roles yields the use of each carrier of a symbol.
func roles(symbol int) iter.Seq2[int, role] {
	return func(yield func(int, role) bool) {
		pilot, counter := pilotAt(symbol, 0), counterAt(symbol)
		for k := range carriers {
			r := dataCell
			switch {
			case k%block == pilot:
				r = pilotCell
			case k == counter:
				r = counterCell
			case k%(2*block) == counter%(2*block):
				r = headerCell
			}
			if !yield(k, r) {
				return
			}
		}
	}
}

func counterAt(symbol int) int {
	inBlock := mod(symbol, block)
	return (pilotStep*inBlock+9)%(2*block) + 2*block*(inBlock%(1+HeaderCells))
}

// scrambling returns the quarter turns of a cell that is no pilot. They keep regular data from adding up to peaks.
func scrambling(symbol, carrier int) complex64 {
	return [4]complex64{1, 1i, -1, -1i}[signal.Pattern(carriers*(symbol+1)+carrier)>>62]
}

// turn returns exp(2πj·cycles).
func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

func scaled(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }

func conj(z complex64) complex64 { return complex(real(z), -imag(z)) }

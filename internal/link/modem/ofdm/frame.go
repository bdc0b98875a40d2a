package ofdm

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Frame is what has arrived of one transmission.
type Frame struct {
	Header []byte
	// Data has DataCells for each of its symbols. Those that were not heard are erasures.
	Data []modem.Estimate
	Measured
}

// Measured is what a receiver found out about the link. Each figure is a mean over what was heard.
type Measured struct {
	SNR    float64 // in dB, with the noise in 3 kHz
	Tuning float64 // in Hz that the sound was too high
	Clock  float64 // in parts per million that the receiver's sound card is faster than the sender's
	Start  float64 // of the frame, in seconds of the input. It is negative if the input began later
}

// ReferenceBandwidth, in Hz, is that of the noise in an SNR, as other sound modems state it.
const ReferenceBandwidth = 3000

// An assembly gathers the segments of a frame.
type assembly struct {
	message []byte
	symbols int // MaxSymbols until the header is read
	// These reach as far as the last symbol heard.
	header, data []modem.Estimate

	start     float64 // the sample at which its first segment says that it began
	latest    lock
	lastHeard float64
	// Sums over the symbols heard.
	count, power, noise, tuning, clock float64
}

func newAssembly(first lock) *assembly {
	return &assembly{symbols: MaxSymbols, start: first.advanced(-first.symbol).at, latest: first, lastHeard: first.at}
}

func (a *assembly) clone() *assembly {
	b := *a
	b.header, b.data = slices.Clone(a.header), slices.Clone(a.data)
	return &b
}

func (a *assembly) setHeader(message []byte, symbols int) {
	if message != nil {
		a.message, a.symbols = message, symbols
	}
}

// add equalises the symbols that lie within the frame, and returns them.
func (a *assembly) add(symbols []heard) []heard {
	if len(symbols) > 0 {
		first := symbols[0].symbol
		symbols = symbols[min(len(symbols), max(0, -first)):max(0, min(len(symbols), a.symbols-first))]
	}
	if len(symbols) == 0 {
		return nil
	}
	a.latest = symbols[len(symbols)-1].lock
	a.lastHeard = a.latest.at
	a.header, a.data = extended(a.header, (a.latest.symbol+1)*HeaderCells), extended(a.data, (a.latest.symbol+1)*DataCells)
	e := equalise(symbols)
	a.power, a.noise = a.power+e.power, a.noise+e.noise
	for i := range symbols {
		s := &symbols[i]
		a.count, a.clock = a.count+1, a.clock+s.clock
		a.tuning += s.frequency - centre*(1/s.clock-1)
		into := [...][]modem.Estimate{headerCell: a.header[s.symbol*HeaderCells:], dataCell: a.data[s.symbol*DataCells:]}
		for k, role := range roles(s.symbol) {
			if role != headerCell && role != dataCell {
				continue
			}
			// A symbol comes twice where a sound card repeats samples, with the same noise.
			if cell := e.cells[i][k]; cell.Precision > into[role][0].Precision {
				into[role][0] = modem.Estimate{Value: cell.Value * conj(scrambling(s.symbol, k)), Precision: cell.Precision}
			}
			into[role] = into[role][1:]
		}
	}
	return symbols
}

func extended(cells []modem.Estimate, length int) []modem.Estimate {
	return append(cells, make([]modem.Estimate, max(0, length-len(cells)))...)
}

func (a *assembly) frame() *Frame {
	snr := 1e-3
	if a.noise > 0 {
		snr = max(snr, a.power/a.noise-1)
	}
	return &Frame{a.message, extended(a.data, a.symbols*DataCells)[:a.symbols*DataCells], Measured{
		SNR:    10 * math.Log10(snr*Bandwidth/ReferenceBandwidth),
		Tuning: a.tuning / a.count, Clock: 1e6 * (a.clock/a.count - 1), Start: a.start / basebandRate,
	}}
}

// readCounter returns the number of the first of some symbols, which is known modulo a block.
// Less evidence will do for a number that goes on with a frame, which may be nil.
func readCounter(symbols []heard, a *assembly) (first int, goesOn, ok bool) {
	const (
		// These are in standard deviations of a wrong number's correlation.
		leastAnywhere, leastGoingOn = 5, 3
		// mostSlip is the symbols that may be lost or repeated within one frame.
		mostSlip = block
	)
	counters, energy := make([]complex64, len(symbols)), 0.0
	for i, cells := range equalise(symbols).cells {
		cell := cells[counterAt(symbols[i].symbol)]
		counters[i] = cell.Value * complex(cell.Precision/(1+cell.Precision), 0)
		energy += signal.Power(complex128(counters[i]))
	}
	best := math.Inf(-1)
	for n := mod(symbols[0].symbol, block) - 2*block; n < MaxSymbols; n += block {
		var sum float64
		for i := max(0, -n); i < len(counters); i++ {
			sum += float64(real(counters[i] * conj(scrambling(n+i, counterAt(n+i)))))
		}
		margin, near := sum/math.Sqrt(energy/2)-leastAnywhere, false
		if a != nil && n < a.symbols && math.Abs(a.latest.advanced(n-a.latest.symbol).at-symbols[0].at) < mostSlip*symbolSamples {
			margin, near = margin+leastAnywhere-leastGoingOn, true
		}
		if margin > best {
			best, first, goesOn = margin, n, near
		}
	}
	return first, goesOn, best > 0
}

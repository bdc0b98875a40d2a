package ofdm

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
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

	start  float64 // the sample at which its first segment says that it began
	latest lock    // of the last symbol heard
	// Sums over the symbols heard.
	count, power, noise, tuning, clock float64
}

func newAssembly(first lock) *assembly {
	return &assembly{symbols: MaxSymbols, start: first.advanced(-first.symbol).at, latest: first}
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

// add equalises the symbols that belong to the frame. It returns the rest, which come after them.
func (a *assembly) add(symbols []heard) (rest []heard) {
	for len(symbols) > 0 && symbols[0].symbol < 0 {
		symbols = symbols[1:]
	}
	if len(symbols) == 0 || symbols[0].symbol >= a.symbols {
		return symbols
	}
	e := equalise(symbols[:min(len(symbols), a.symbols-symbols[0].symbol)])
	counted := countedRight(e.counters(symbols[0].symbol), symbols[0].symbol)
	if symbols, rest = symbols[:counted], symbols[counted:]; counted == 0 {
		return rest
	}
	a.latest = symbols[len(symbols)-1].lock
	a.header, a.data = extended(a.header, (a.latest.symbol+1)*HeaderCells), extended(a.data, (a.latest.symbol+1)*DataCells)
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
	return rest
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

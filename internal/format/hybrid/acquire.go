package hybrid

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// ErrAbsent is the error for symbols in which no header is found.
const ErrAbsent = format.Invalid("no picture was found in the symbols")

const (
	// acquiringPilots show a frame at an SNR of −6 dB, and startPilots one that is where it is expected at far less.
	acquiringPilots, startPilots = 128, 1024
	// Noise reaches acquiringNats at about one place in a million, and startNats one time in 20.
	acquiringNats, startNats = 13, 3
	// latestStart is the most symbols that a reception may have missed.
	latestStart = 1 << 19
	// mostTries bounds the work on a signal that is full of false peaks.
	mostTries = 200
)

// A reception is a frame that has been found, and whose header has been read.
type reception struct {
	header
	code    HeaderCode
	message []byte
	rx      signal.Symbols
	start   int  // of the frame in rx; negative if the reception began late
	swapped bool // I and Q
}

func pilots(first, count int) (some []sync.PilotSymbol) {
	for k := range count {
		some = append(some, pilot(first+k))
	}
	return some
}

// acquire returns the first frame in rx.
func acquire(ctx context.Context, rx signal.Symbols) (*reception, error) {
	tries := 0
	try := func(peaks []sync.Peak) (*reception, error) {
		const mostAtOnce = 4
		for _, peak := range peaks[:min(len(peaks), mostAtOnce)] {
			if tries++; tries > mostTries {
				return nil, ErrAbsent
			}
			if r, err := readHeader(rx, peak.Start); r != nil || err != nil {
				return r, err
			}
		}
		return nil, ctx.Err()
	}
	if r, err := try(sync.Acquire(rx, pilots(0, startPilots), 0, 1, startNats)); r != nil || err != nil {
		return r, err
	}
	const chunk = 1 << 14
	first := pilots(0, acquiringPilots)
	for from := 0; from < len(rx); from += chunk {
		if r, err := try(sync.Acquire(rx, first, from, min(from+chunk, len(rx)), acquiringNats)); r != nil || err != nil {
			return r, err
		}
	}
	// In a reception that began late, some later pilot is the first.
	for k := 1; pilot(k).At < latestStart; k++ {
		if r, err := try(sync.Acquire(rx, pilots(k, acquiringPilots), -pilot(k).At, -pilot(k-1).At, acquiringNats)); r != nil || err != nil {
			return r, err
		}
	}
	return nil, ErrAbsent
}

// StartBytes is as much of a file as Starts looks at.
const StartBytes = 1 << 18

// Starts reports whether a transmission begins with a file's first symbol.
func Starts(file []byte) bool {
	r, err := readHeader(signal.ParseSymbols(file[:min(len(file), StartBytes)]), 0)
	return r != nil && err == nil
}

// frameSymbols returns the first so many symbols of the frame, and NaN for those that did not arrive.
func (r *reception) frameSymbols(length int) signal.Symbols {
	symbols := slices.Repeat(signal.Symbols{complex64(cmplx.NaN())}, length)
	copy(symbols[min(length, max(0, -r.start)):], r.rx[max(0, r.start):])
	for i := 0; r.swapped && i < length; i++ {
		symbols[i] = complex(real(symbols[i]), -imag(symbols[i]))
	}
	return symbols
}

// readHeader returns nil if there is none. It looks ever further, since it does not know where the frame ends.
func readHeader(rx signal.Symbols, start int) (*reception, error) {
	const firstLook, lastLook = 1 << 9, 1 << 18
	for look := firstLook; look <= lastLook && (look == firstLook || look/8 < len(rx)-max(0, start)); look *= 8 {
		// The pilots are real, so only the header tells whether I and Q are swapped.
		for _, swapped := range []bool{false, true} {
			r := &reception{rx: rx, start: start, swapped: swapped}
			symbols := r.frameSymbols(min(max(0, -start)+look, len(rx)-start))
			if r.message = r.decodeHeader(symbols); r.message != nil {
				f := fields.Reading(r.message)
				r.fields(f, len(r.message) == shortHeader)
				return r, f.Err()
			}
		}
	}
	return nil, nil
}

// decodeHeader tries each code, and sets the one whose message it returns.
func (r *reception) decodeHeader(symbols signal.Symbols) []byte {
	f := newFrame(len(symbols), everySlot)
	channel := modem.EstimateChannel(symbols, f.pilots)
	if channel == nil {
		return nil
	}
	slots := channel.Equalise(symbols, f.slots)
	for _, r.code = range slices.Backward(headerCodes) {
		count := min(len(slots), r.code.Slots)
		message := r.code.Demodulate(slots[:count])
		if message != nil && (r.code.CheckBytes > 1 || r.code.isCoherent(symbols, f.slots[:count], message)) {
			return message
		}
	}
	return nil
}

// isCoherent backs up a short check: the symbols must follow the message more closely
// than noise would follow the best of all messages.
func (c HeaderCode) isCoherent(symbols signal.Symbols, slots []int32, message []byte) bool {
	const spareNats = 8
	sent := c.Modulate(message)
	var correlation complex128
	var energy float64
	for i, at := range slots {
		if signal.Finite(symbols[at]) {
			correlation += complex128(symbols[at]) * cmplx.Conj(complex128(sent[i]))
			energy += signal.Power(complex128(symbols[at]))
		}
	}
	count := float64(len(slots))
	coherence := min(signal.Power(correlation)/(energy*count), 0.999)
	return -count*math.Log(1-coherence) > 8*float64(len(message))*math.Ln2+spareNats
}

package frame

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/convolutional"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A spreadPart is what was sent at every stride-th byte that the parts before it left free.
type spreadPart struct {
	sent   []byte
	stride int
}

// Pilots returns the frame's own bytes as they were sent, in rising order.
// Once the header is decoded they are known, and so serve as pilots.
func (f *Frame) Pilots() (pilots []sync.Pilot) {
	for _, p := range f.parts {
		earlier := pilots
		pilots = slices.Clone(earlier)
		for i, b := range p.sent {
			pilots = append(pilots, sync.Pilot{At: sync.Place(earlier, i*p.stride), Value: b})
		}
		slices.SortFunc(pilots, func(a, b sync.Pilot) int { return a.At - b.At })
	}
	return pilots
}

// Refill returns the frame around another reading of its file, without decoding the header again.
func (f *Frame) Refill(rx signal.Received) *Frame {
	filled := *f
	filled.ByErrors, filled.Damaged, filled.parts = [9]int{}, false, nil
	var pilots signal.Histogram
	for _, sent := range f.parts {
		p := part{rx, len(sent.sent), sent.stride}
		p.compare(sent.sent, &filled)
		for i := 0; rx.Soft != nil && i < p.arrived(); i++ {
			if !p.erased(i) {
				pilots.Add(rx.Soft[8*i*p.stride:][:8])
			}
		}
		rx = p.rest()
	}
	filled.Payload = rx
	filled.calibrate(&pilots)
	return &filled
}

// calibrate scales the payload's LLRs up if they predict far more errors than the pilots show,
// and keeps only their signs if no scale fits. It never scales down, since a burst or a slip
// may have hit the pilots.
func (f *Frame) calibrate(pilots *signal.Histogram) {
	wrong, seen := f.Errors()
	errors := float64(wrong + 1)
	mostBER := (errors + 4*math.Sqrt(errors)) / float64(seen)
	if pilots.BER(1) <= mostBER {
		return
	}
	if scale := signal.ScaleFor(pilots.BER, errors/float64(seen)); pilots.BER(scale) <= mostBER {
		f.Payload.Scale(scale)
	} else {
		f.Payload.Soft = nil
	}
}

// Patterns lists, for each layout of a frame, the bytes that all its files have in common,
// apart from the magic number of those that can do without it.
func Patterns() [][]sync.Pilot {
	var bare []sync.Pilot
	for i := range shortMagic {
		bare = append(bare, sync.Pilot{At: i, Value: Magic[i]})
	}
	patterns := [][]sync.Pilot{bare}
	// A preamble starts with the version and the header's length in kilobytes, which is seldom more than 1.
	for _, start := range [][]byte{{Version1, 0}, {Version1, 1}, {Version2, 0}, {Version3, 0}} {
		for stride := maxPreambleStride; stride > 0; stride /= 2 {
			patterns = append(patterns, streamStarts(start, preambleLength, convolutional.Streams, stride))
		}
	}
	for l := range lights {
		patterns = append(patterns, streamStarts([]byte{Version2}, l.streamLength()-1, int(l.strength), l.stride()))
	}
	return patterns
}

// streamStarts returns the bytes of each stream that follow from the start of a message alone,
// since the code has no memory of what is to come.
func streamStarts(start []byte, messageLength, streams, stride int) (pilots []sync.Pilot) {
	coded := convolutional.Encode(append(slices.Clip(start), make([]byte, messageLength-len(start))...))
	for stream := range streams {
		for i := range start {
			at := stream*len(coded)/convolutional.Streams + i
			pilots = append(pilots, sync.Pilot{At: len(Magic) + at*stride, Value: coded[at]})
		}
	}
	return pilots
}

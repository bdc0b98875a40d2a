package muxfec2

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A receiver often misses the start of a transmission, or its end. So that neither
// takes the coarsest layer, the payload opens with its last bytes, the least needed.
// A short payload cannot spare so many, and is left as it is.
const leastRotated = 8 * frame.LateStart

func rotate(payload []byte) []byte {
	if len(payload) < leastRotated {
		return payload
	}
	cut := len(payload) - frame.LateStart
	return slices.Concat(payload[cut:], payload[:cut])
}

// unrotate returns a payload of the given length in the order of its classes. Where
// the end is missing, that leaves a gap, which it fills as a receiver fills a dropout.
func unrotate(rx signal.Received, length int) signal.Received {
	rx = rx.Slice(0, length)
	if length < leastRotated {
		return rx
	}
	head, rest := rx.Slice(0, frame.LateStart), rx.Slice(frame.LateStart, length)
	cut := length - frame.LateStart
	if len(rest.Bytes) < cut {
		rest = rest.Slice(0, cut-signal.ShortestDropout) // a shorter gap would pass for errors
	}
	ordered := rest.Shifted(0, length)
	ordered.Append(cut, head.Shifted(0, frame.LateStart))
	return ordered
}

// SyncHints returns what a receiver can stay aligned by.
func (f *File) SyncHints() sync.Hints {
	if f.layout.payloadBytes() < leastRotated {
		return uep.SyncHints(f.layout.classes, 0)
	}
	return uep.SyncHints(f.layout.classes, frame.LateStart)
}

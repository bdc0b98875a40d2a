package muxfec2

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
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

// unrotate returns a payload of the given length in the order of its tiers. Where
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
	ordered := signal.Received{Bytes: make([]byte, length)}
	copy(ordered.Bytes, rest.Bytes)
	copy(ordered.Bytes[cut:], head.Bytes)
	if rx.Soft != nil {
		ordered.Soft = make([]int8, 8*length)
		copy(ordered.Soft, rest.Soft)
		copy(ordered.Soft[8*cut:], head.Soft)
	}
	return ordered
}

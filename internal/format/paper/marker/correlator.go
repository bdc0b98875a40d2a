package marker

import (
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// A Correlator looks for the markers of all segments at once, in data whose place in the file
// is in doubt. It correlates a marker only where two neighbouring bytes of it are exact.
type Correlator struct {
	// Markers counts those that it knows, which are spread evenly over the segments.
	Markers int
	// The anchors of a pair of bytes are those from first[pair] to first[pair+1].
	first [1<<16 + 2]int32
	// An anchor is a marker, above a byte that has the pair's place in it.
	anchors []uint64
}

// NewCorrelator returns one for n segments.
func NewCorrelator(n int) *Correlator {
	const most = 1 << 16 // which bounds the anchors of a pair
	step := num.CeilDiv(n, most)
	c := &Correlator{Markers: num.CeilDiv(n, step)}
	each := func(use func(pair int, anchor uint64)) {
		for segment := 0; segment < n; segment += step {
			for w, at := word(segment), 0; at < Length-1; at++ {
				use(int(uint16(w>>(markerBits-16-8*at))), w<<8|uint64(at))
			}
		}
	}
	// This is a counting sort.
	each(func(pair int, _ uint64) { c.first[pair+2]++ })
	for i := range len(c.first) - 1 {
		c.first[i+1] += c.first[i]
	}
	c.anchors = make([]uint64, c.Markers*(Length-1))
	each(func(pair int, anchor uint64) {
		c.anchors[c.first[pair+1]] = anchor
		c.first[pair+1]++
	})
	return c
}

// Scan visits each offset at which a whole marker stands in data with few enough wrong bits.
func (c *Correlator) Scan(data []byte, tolerance int, visit func(start, errors int)) {
	last := -1
	for i := range len(data) - 1 {
		pair := int(binary.BigEndian.Uint16(data[i:]))
		for _, anchor := range c.anchors[c.first[pair]:c.first[pair+1]] {
			start := i - int(byte(anchor))
			if start <= last || start+Length > len(data) {
				continue
			}
			received := uint64(binary.BigEndian.Uint32(data[start:]))<<16 | uint64(binary.BigEndian.Uint16(data[start+4:]))
			if errors := bits.OnesCount64(received ^ anchor>>8); errors <= tolerance {
				last = start
				visit(start, errors)
			}
		}
	}
}

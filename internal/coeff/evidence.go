package coeff

import (
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A coefficient's evidence is what its neighbours may know of it: the sum of its terms so far,
// measured in the present layer's steps and squeezed into a signed byte. The fast model
// makes do with the first term, which is most of the sum, and so needs a fifth of the memory.

// squeezed maps quarters of a step to evidence: 3 for each step up to four steps, and from there 12 an octave.
var squeezed = func() (table [4096]int8) {
	for quarters := range table {
		u := quarters + 16
		octaves := bits.Len(uint(u)) - 5
		table[quarters] = int8(12*octaves + 12*u>>(octaves+4) - 12)
	}
	return table
}()

// A gauge measures values in steps without dividing.
type gauge int64

func gaugeOf(step Step) gauge { return gauge(64 << 32 / int64(step.fixed())) }

// evidence returns the evidence of a value in 16ths.
func (g gauge) evidence(value int32) byte {
	sign := value >> 31
	quarters := (int64(uint32(value^sign-sign))*int64(g) + 1<<31) >> 32
	return byte(int32(squeezed[min(quarters, int64(len(squeezed)-1))]) ^ sign - sign)
}

func magnitude(evidence byte) int { return max(int(int8(evidence)), -int(int8(evidence))) }

// gatherEvidence starts a layer with what the earlier ones said.
func (c *coder) gatherEvidence() {
	s, maps := c.strip, slopeMaps
	if c.useNets {
		maps += 2 * s.planes
	}
	c.evidence = mem.Resize(c.evidence, s.mapsAt+maps*s.mapBytes)
	clear(c.evidence)
	if c.useNets {
		c.totals = mem.Resize(c.totals, s.mapsAt)
		clear(c.totals)
	}
	for _, l := range s.layers {
		for _, t := range l.terms {
			c.note(t)
		}
	}
}

func (c *coder) note(t term) {
	if c.useNets {
		c.totals[t.at] += t.value
		c.evidence[t.at] = c.gauge.evidence(c.totals[t.at])
	} else if c.evidence[t.at] == 0 {
		c.evidence[t.at] = c.gauge.evidence(t.value)
	}
}

// enlargeParent repeats each byte of the parent's evidence in two rows and two columns.
func (c *coder) enlargeParent(parent *band) {
	const beside = 4
	b := c.band
	width := roundUp(b.Width+2*beside, 8)
	for y := -2; y < b.Height+2; y++ {
		to := c.evidence[c.strip.mapAt(parentMap, b.level)+y*b.stride-beside:][:width]
		from := c.evidence[parent.at+y>>1*parent.stride-beside/2:]
		for x := 0; x < len(to); x += 8 {
			v := uint64(binary.LittleEndian.Uint32(from[x/2:]))
			v = (v | v<<16) & 0x0000ffff0000ffff
			v = (v | v<<8) & 0x00ff00ff00ff00ff
			binary.LittleEndian.PutUint64(to[x:], v|v<<8)
		}
	}
}

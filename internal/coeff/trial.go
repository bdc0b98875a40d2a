package coeff

import (
	"context"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
)

// A mark is a point at which a strip could end: before a layer, before a row, or after a layer.
type mark struct {
	rangecoder.Mark
	band, terms int
	// bytes is enough for the strip if it ends here, and gain is the squared error removed by then.
	bytes int
	gain  float64
}

// beforeLayer is the band of a layer's first mark.
const beforeLayer = -1

func (c *coder) mark(band, rarity int) {
	m := c.Mark()
	c.marks = append(c.marks, mark{m, band, len(c.out.terms), m.Bytes(rarity), c.gain})
}

// hasLayer codes whether a further layer follows.
func hasLayer(c *rangecoder.Coder, has bool) bool { return c.Code(rangecoder.One/2, has) }

// A trial is one coding of a strip's next layer.
type trial struct {
	writer rangecoder.Coder
	layer  layer
	marks  []mark
	// last is the mark at which the layer is to end.
	last int
}

func (t *trial) end() *mark { return &t.marks[t.last] }

// try codes the strip's next layer after what start has written.
func (c *coder) try(ctx context.Context, s *strip, start rangecoder.Coder, step Step, expectedTerms int) trial {
	c.Coder, c.out, c.marks, c.gain = start.Clone(), layer{terms: make([]term, 0, expectedTerms)}, nil, 0
	c.mark(beforeLayer, 1)
	hasLayer(&c.Coder, true)
	c.codeLayer(ctx, s, step)
	c.mark(len(s.bands), 1)
	return trial{c.Coder, c.out, c.marks, len(c.marks) - 1}
}

// trim moves the ends of the trials back until they fit, giving up the finest rows first.
// It returns the gain that they keep, and that which they lose.
func trim(trials []trial, room int) (gain, lost float64) {
	for i := range trials {
		trials[i].last = len(trials[i].marks) - 1
	}
	for excess := wholeBytes(trials) - room; excess > 0; {
		var furthest *trial
		for i := range trials {
			if t := &trials[i]; t.last > 0 && (furthest == nil || t.marks[t.last-1].band > furthest.marks[furthest.last-1].band) {
				furthest = t
			}
		}
		if furthest == nil {
			break
		}
		excess -= furthest.end().bytes - furthest.marks[furthest.last-1].bytes
		furthest.last--
	}
	for _, t := range trials {
		gain, lost = gain+t.end().gain, lost+t.marks[len(t.marks)-1].gain-t.end().gain
	}
	return gain, lost
}

func wholeBytes(trials []trial) (total int) {
	for _, t := range trials {
		total += t.marks[len(t.marks)-1].bytes
	}
	return total
}

// settle takes back what lies past the trial's end, and reports whether that is within the layer.
func (t *trial) settle() (withinLayer bool) {
	end := t.end()
	t.writer.Rewind(end.Mark)
	t.marks, t.layer.terms = t.marks[:t.last+1], t.layer.terms[:end.terms]
	if end.band == beforeLayer || end.band == len(t.layer.ends) {
		return false
	}
	t.layer.ends = append(t.layer.ends[:end.band], end.terms)
	return true
}

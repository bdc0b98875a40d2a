package coeff

import (
	"context"
	"sort"

	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// A checkpoint is a point at which a strip could be truncated: before a layer, before a row, or after a layer.
type checkpoint struct {
	rangecoder.Checkpoint
	band, terms int
	// bytes is enough for the strip if it ends here, and reduction is the squared error removed by then.
	bytes     int
	reduction float64
}

// beforeLayer is the band of a layer's first checkpoint.
const beforeLayer = -1

// checkpointRows is 1 but for a tall, thin band, whose checkpoints would outweigh its coefficients.
func (b *band) checkpointRows() int { return 1 + b.Height/(64*b.Width) }

func (c *coder) checkpoint(band, costBits int) {
	m := c.Checkpoint()
	c.checkpoints = append(c.checkpoints, checkpoint{m, band, len(c.out.terms), m.Bytes(costBits), c.reduction})
}

// codeHasLayer codes whether a further layer follows.
func codeHasLayer(c *rangecoder.Coder, has bool) bool { return c.Code(rangecoder.One/2, has) }

// A trial is one coding of a strip's next layer.
type trial struct {
	writer      rangecoder.Coder
	layer       layer
	checkpoints []checkpoint
	// last is the checkpoint at which the layer is to end.
	last int
}

func (t *trial) end() *checkpoint { return &t.checkpoints[t.last] }

// try codes the strip's next layer after what start has written.
func (c *coder) try(ctx context.Context, s *strip, start rangecoder.Coder, step logStep, expectedTerms int) trial {
	c.Coder, c.out, c.checkpoints, c.reduction = start.Clone(), layer{terms: make([]term, 0, expectedTerms)}, nil, 0
	c.checkpoint(beforeLayer, 1)
	codeHasLayer(&c.Coder, true)
	c.codeLayer(ctx, s, step)
	c.checkpoint(len(s.bands), 1)
	return trial{c.Coder, c.out, c.checkpoints, len(c.checkpoints) - 1}
}

// trim moves the ends of the trials back until they fit, giving up the finest rows first.
// It returns the reduction of distortion that they keep, and that which they lose.
func trim(trials []trial, room int) (reduction, lost float64) {
	for i := range trials {
		trials[i].last = len(trials[i].checkpoints) - 1
	}
	for excess := wholeBytes(trials) - room; excess > 0; {
		var furthest *trial
		for i := range trials {
			if t := &trials[i]; t.last > 0 && (furthest == nil || t.checkpoints[t.last-1].band > furthest.checkpoints[furthest.last-1].band) {
				furthest = t
			}
		}
		if furthest == nil {
			break
		}
		excess -= furthest.end().bytes - furthest.checkpoints[furthest.last-1].bytes
		furthest.last--
	}
	for _, t := range trials {
		reduction, lost = reduction+t.end().reduction, lost+t.checkpoints[len(t.checkpoints)-1].reduction-t.end().reduction
	}
	return reduction, lost
}

func wholeBytes(trials []trial) (total int) {
	for _, t := range trials {
		total += t.checkpoints[len(t.checkpoints)-1].bytes
	}
	return total
}

// truncate takes back what lies past the trial's end, and reports whether that is within the layer.
func (t *trial) truncate() (withinLayer bool) {
	end := t.end()
	t.writer.Rewind(end.Checkpoint)
	t.checkpoints, t.layer.terms = t.checkpoints[:t.last+1], t.layer.terms[:end.terms]
	if end.band == beforeLayer || end.band == len(t.layer.ends) {
		return false
	}
	t.layer.ends = append(t.layer.ends[:end.band], end.terms)
	return true
}

// An rdPoint is a point of a strip's rate-distortion curve.
type rdPoint struct {
	// band counts through the layers.
	band, bytes int
	reduction   float64
}

// record extends the curve by the checkpoints of the layer that is about to join the strip.
func (enc *stripEncoder) record(checkpoints []checkpoint) {
	var before rdPoint
	if n := len(enc.curve); n > 0 {
		before = enc.curve[n-1]
	}
	bytes := before.bytes
	for _, m := range checkpoints[1:] {
		bytes = max(bytes, m.bytes)
		enc.curve = append(enc.curve, rdPoint{len(enc.layers)*len(enc.bands) + m.band, bytes, before.reduction + m.reduction})
	}
}

// interleave sets the stages' lengths, given where they end after the header, and returns the strips' bytes in that order.
func (l *layout) interleave(strips [][]byte, curves [][]rdPoint, stageEnds []int) (data []byte) {
	if len(l.stages) == 0 {
		return strips[0]
	}
	taken := make([]int, len(strips))
	// before returns how many bytes of each strip, of those not yet taken, lie ahead of a band.
	before := func(band int) (lengths []int, total int) {
		for k, p := range curves {
			n := len(strips[k])
			if i := sort.Search(len(p), func(i int) bool { return p[i].band >= band }); i < len(p) {
				n = min(n, p[i].bytes)
			}
			n = max(0, n-taken[k]) * toInt(band > 0)
			lengths, total = append(lengths, n), total+n
		}
		return lengths, total
	}
	const allBands = (MaxTruncationPoints + 1) * 3 * (3*maxLevels + 1)
	for i, end := range stageEnds {
		room := max(0, end-len(data))
		band := sort.Search(allBands, func(band int) bool { _, total := before(band + 1); return total > room })
		least, leastTotal := before(band)
		most, mostTotal := before(band + 1)
		// The band in which the stage ends is shared out in proportion.
		spare, wanted := int64(min(room, mostTotal)-leastTotal), int64(mostTotal-leastTotal)
		for k := range strips {
			wants := int64(most[k] - least[k])
			share := spare * wants / max(1, wanted)
			spare, wanted = spare-share, wanted-wants
			n := least[k] + int(share)
			data, l.stages[i].lengths[k] = append(data, strips[k][taken[k]:][:n]...), n
			taken[k] += n
		}
	}
	return data
}

// ErrorAt estimates by how much the sum of squared errors is larger with only the first bytes of the data.
func (e *Encoded) ErrorAt(bytes int) (lost float64) {
	_, strips := readLayout(e.Strips[len(e.Strips)-1].Bounds.Max.Y, e.Data[:max(0, min(bytes, len(e.Data)))], nil)
	for k, p := range e.curves {
		if len(p) == 0 || bytes >= len(e.Data) {
			continue
		}
		lost += p[len(p)-1].reduction
		if i := sort.Search(len(p), func(i int) bool { return k >= len(strips) || p[i].bytes > len(strips[k]) }); i > 0 {
			lost -= p[i-1].reduction
		}
	}
	return lost
}

package coeff

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/num"
)

// A layout says where each strip's bytes lie. They are interleaved in stages, each
// of which takes every strip to the same band, so that a prefix is evenly good.
// One strip needs no stages: it has all the bytes after the header.
type layout struct {
	useNets    bool
	stripLines int
	stages     []stage
}

type stage struct {
	lengthBits int
	lengths    []int // by strip
}

const (
	stageCountBits = 7
	stripUnitsBits = 16
	lengthSizeBits = 5
)

// code writes or reads the header, field by field.
func (l *layout) code(height int, field func(value, bits int) int) {
	l.useNets = field(toInt(l.useNets), 1) == 1
	if l.stages = mem.Resize(l.stages, field(len(l.stages), stageCountBits)); len(l.stages) == 0 {
		l.stripLines = height
		return
	}
	l.stripLines = stripUnit * (1 + field(l.stripLines/stripUnit-1, stripUnitsBits))
	for i := range l.stages {
		s := &l.stages[i]
		s.lengthBits, s.lengths = field(s.lengthBits, lengthSizeBits), mem.Resize(s.lengths, num.CeilDiv(height, l.stripLines))
		for k, length := range s.lengths {
			s.lengths[k] = field(length, s.lengthBits)
		}
	}
}

func (l *layout) header(height int) []byte {
	var w bitstream.Writer
	l.code(height, func(value, bits int) int {
		w.WriteBits(uint32(value), bits)
		return value
	})
	return w.Bytes()
}

// readLayout returns what can be trusted of each strip's bytes. That is nothing if the header is not whole.
func readLayout(height int, data []byte, holes []signal.Span) (l layout, strips [][]byte) {
	trusted := func(from, length int) []byte {
		from = min(from, len(data))
		span := signal.Span{From: from, To: from + min(length, len(data)-from)}
		return data[from:span.Intact(holes).To]
	}
	head := trusted(0, len(data))
	r, used := bitstream.NewReader(head), 0
	l.code(height, func(_, bits int) int {
		if used += bits; num.CeilDiv(used, 8) > len(head) {
			return 0
		}
		return int(r.ReadBits(bits))
	})
	at := num.CeilDiv(used, 8)
	if at > len(head) {
		return layout{stripLines: height}, [][]byte{nil}
	} else if len(l.stages) == 0 {
		return l, [][]byte{head[at:]}
	}
	strips = make([][]byte, len(l.stages[0].lengths))
	broken := make([]bool, len(strips))
	for _, s := range l.stages {
		for k, length := range s.lengths {
			if !broken[k] {
				piece := trusted(at, length)
				strips[k], broken[k] = append(strips[k], piece...), len(piece) < length
			}
			at += min(length, len(data)-at)
		}
	}
	return l, strips
}

// stripLines gives a strip to about every 20 kB or megapixel. More strips keep more cores busy
// and confine the damage of a hole, but each costs bytes, since its first rows lack context.
func stripLines(s color.Shape, o Options) int {
	const stripBytes, stripPixels, leastBytes, manyStrips = 20000, 1 << 20, 512, 8
	byBytes := roundUp(num.CeilDiv(o.Bytes, stripBytes), 2) * toInt(o.Bytes > stripBytes*3/4 && !o.NoHoles)
	const leastWidth = 64 // for which the context map takes memory
	count := min(max(byBytes, int(int64(max(s.Width, leastWidth))*int64(s.Height)/stripPixels)), o.Bytes/leastBytes)
	lines := roundUp(num.CeilDiv(s.Height, max(1, count)), stripUnit)
	if num.CeilDiv(s.Height, lines) > manyStrips {
		lines = max(lines, 2*stripUnit)
	}
	return min(lines, s.Height)
}

// planLayout returns a layout whose lengths are still to be set, and where its stages end: at each
// truncation point, and between them so that no stage is over three times all that went before.
func planLayout(s color.Shape, o Options) (l layout, stageEnds []int) {
	const growth, leastPerStrip = 3, 100
	l = layout{useNets: o.UseNets, stripLines: stripLines(s, o)}
	strips := num.CeilDiv(s.Height, l.stripLines)
	if strips == 1 {
		return l, nil
	}
	for end := o.Bytes; end > 0; {
		start := 0
		for _, point := range o.TruncationPoints {
			if point.Bytes < end {
				start = point.Bytes
			}
		}
		if start < end/(growth+1) && end/growth > strips*leastPerStrip {
			start = end / growth
		}
		l.stages = slices.Insert(l.stages, 0, stage{bits.Len(uint(end - start)), make([]int, strips)})
		stageEnds, end = slices.Insert(stageEnds, 0, end), start
	}
	return l, stageEnds
}

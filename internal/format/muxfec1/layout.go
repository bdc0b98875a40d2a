package muxfec1

import (
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A layout is what the header says.
type layout struct {
	color.Shape
	levels     int
	stripLines int
	axes       color.Rotation
	lowBands   []lowBand // one for each plane
	// designBER is informative; the classes' sizes are all that a decoder needs.
	designBER float64
	classes   [layerCount]uep.Class
	padding   int
	// carriedBytes of the first layer ride in the codewords. It is informative too.
	carriedBytes int
}

const (
	layerCount      = 3
	leastStripLines = 128
	// maxStripPixels keeps the places within a strip below 2^31.
	maxStripPixels = 1 << 28

	// A segment starts with its check and its step. All but a layer's first
	// have their offset in the table that follows the codewords.
	segmentHeadBytes = format.CheckBytes + 2
	offsetBytes      = 4
)

func (m *layout) strips() int { return (m.Height-1)/m.stripLines + 1 }

// wordsBefore returns the number of codewords, a byte each, in the strips before strip k.
func (m *layout) wordsBefore(k int) int {
	width, height := (m.Width-1)>>m.levels+1, (m.Height-1)>>m.levels+1
	return len(m.lowBands) * width * min(height, k*(m.stripLines>>m.levels))
}

// segmentsStart returns what comes before the segments in a layer's class.
func (m *layout) segmentsStart(layer int) int {
	if layer > 0 {
		return 0
	}
	return m.wordsBefore(m.strips()) + layerCount*offsetBytes*(m.strips()-1)
}

// leastData returns the data in a class whose layer is empty.
func (m *layout) leastData(layer int) int {
	return m.segmentsStart(layer) + segmentHeadBytes*m.strips()
}

func (m *layout) fields(f *fields.Coder) {
	var extraLevels, extraRows, digits, exponent int
	f.Fixed(&extraLevels, 3)
	f.Number(&extraRows, 3)
	if f.Require(extraRows < format.MaxSide, "its strips are too tall"); f.Err() != nil {
		return
	}
	m.levels = extraLevels + 1
	m.stripLines = (extraRows + 1) << m.levels
	f.Fixed(&digits, 10)
	f.Fixed(&exponent, 4)
	m.designBER = float64(digits) / math.Pow10(exponent+2)
	if m.Color {
		for i := range m.axes {
			f.Fixed(&m.axes[i], 7)
			m.axes[i] -= color.MaxRotation
		}
		f.Require(m.axes != color.Rotation{}, "its colour axes are zero")
	}
	for i := range m.lowBands {
		m.lowBands[i].fields(f)
	}
	f.Number(&m.carriedBytes, 7)
	f.Number(&m.padding, 0)
	for i := range m.classes {
		f.Number(&m.classes[i].Data, 11)
		f.Number(&m.classes[i].Parity, 9)
	}
	if f.Err() == nil {
		m.checkSizes(f)
	}
}

func (m *layout) checkSizes(f *fields.Coder) {
	f.Require(m.stripLines >= leastStripLines && min(m.stripLines, m.Height) <= maxStripPixels/m.Width, "its strips are too small or too large")
	for i, t := range m.classes {
		f.Require(t.Data >= m.leastData(i), "a tier is too short for its segments")
	}
	f.Require(m.payloadBytes() <= uep.MostBytes(m.Shape), "it is longer than any picture of its size needs")
	f.Require(m.carriedBytes <= m.wordsBefore(m.strips()), "its codewords carry too much")
}

func (m *layout) payloadBytes() int { return uep.Sum(m.classes[:]).Bytes() + m.padding }

func (m *layout) parts() []format.Part {
	var direct, parity int64
	for i, t := range m.classes {
		direct, parity = direct+int64(t.Data-m.leastData(i)), parity+int64(t.Parity)
	}
	words, carried, segments := int64(m.wordsBefore(m.strips())), int64(m.carriedBytes), int64(layerCount*m.strips())
	return []format.Part{
		{Name: "LF", Bits: 8 * (words - carried)},
		{Name: "multiplexed HF", Bits: 8 * carried},
		{Name: "remaining HF", Bits: 8 * (direct + (segmentHeadBytes-format.CheckBytes)*segments)},
		{Name: "markers", Bits: 8 * offsetBytes * (segments - layerCount)},
		{Name: "checks", Bits: 8 * format.CheckBytes * segments},
		{Name: "parity", Bits: 8 * parity},
	}
}

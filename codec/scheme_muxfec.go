package codec

import (
	"fmt"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// muxFEC sends a picture as three layers of ever finer detail, each in a tier of
// the file with an LDPC code of its own, the strongest first. The first tier
// opens with the LF codewords, which still give a picture when every code fails.
// docs/format-mux-fec.md specifies it.
type muxFEC struct {
	*header
	levels     int
	stripLines int
	axes       color.Rotation
	lowBands   []lowBand // one for each plane
	// designBER is for people; the tiers' sizes are all that a decoder needs.
	designBER float64
	tiers     [layerCount]tier
	padding   int
	// carriedBytes of the first layer ride in the codewords. It is for people too.
	carriedBytes int
}

type tier struct{ data, parity int }

func (t tier) bytes() int { return t.data + t.parity }

const (
	layerCount      = 3
	maxLevels       = 8
	leastStripLines = 128
	// maxStripPixels keeps the places within a strip below 2^31.
	maxStripPixels = 1 << 28

	// A segment starts with its check and its step. All but a layer's first
	// have their offset in the table that follows the codewords.
	segmentHeadBytes = checkBytes + 2
	offsetBytes      = 4
)

func newMuxFEC(h *header) layout {
	planes := 1
	if h.color {
		planes = 3
	}
	return &muxFEC{header: h, axes: color.Opponent, lowBands: make([]lowBand, planes)}
}

func (m *muxFEC) transform() wavelet.Transform { return wavelet.Transform{Levels: m.levels} }

func (m *muxFEC) strips() int { return (m.height-1)/m.stripLines + 1 }

// lowSize returns the size of each plane's LF band.
func (m *muxFEC) lowSize() (width, height int) {
	return (m.width-1)>>m.levels + 1, (m.height-1)>>m.levels + 1
}

// wordsBefore returns the number of codewords, a byte each, in the strips before strip k.
func (m *muxFEC) wordsBefore(k int) int {
	width, height := m.lowSize()
	return len(m.lowBands) * width * min(height, k*(m.stripLines>>m.levels))
}

// segmentsStart returns what comes before the segments in a layer's tier.
func (m *muxFEC) segmentsStart(layer int) int {
	if layer > 0 {
		return 0
	}
	return m.wordsBefore(m.strips()) + layerCount*offsetBytes*(m.strips()-1)
}

// offsetPlace returns where in the first tier the offset of segment k > 0 of a layer stands.
func (m *muxFEC) offsetPlace(layer, k int) int {
	return m.wordsBefore(m.strips()) + offsetBytes*(layer*(m.strips()-1)+k-1)
}

// leastData returns the data in a tier whose layer is empty.
func (m *muxFEC) leastData(layer int) int {
	return m.segmentsStart(layer) + segmentHeadBytes*m.strips()
}

func (m *muxFEC) fields(f *fields) {
	extraLevels, extraRows := m.levels-1, m.stripLines>>m.levels-1
	f.fixed(&extraLevels, 3)
	f.number(&extraRows, 3)
	if f.require(extraRows < maxSide, "its strips are too tall"); f.err != nil {
		return
	}
	m.levels = extraLevels + 1
	m.stripLines = (extraRows + 1) << m.levels
	decimalField(f, &m.designBER)
	if m.color {
		for i := range m.axes {
			offset := m.axes[i] + color.MaxRotation
			f.fixed(&offset, 7)
			m.axes[i] = offset - color.MaxRotation
		}
		f.require(m.axes != color.Rotation{}, "its colour axes are zero")
	}
	for i := range m.lowBands {
		m.lowBands[i].fields(f)
	}
	f.number(&m.carriedBytes, 7)
	f.number(&m.padding, 0)
	for i := range m.tiers {
		f.number(&m.tiers[i].data, 11)
		f.number(&m.tiers[i].parity, 9)
	}
	if f.err == nil {
		m.checkSizes(f)
	}
}

func (m *muxFEC) checkSizes(f *fields) {
	f.require(m.stripLines >= leastStripLines && min(m.stripLines, m.height) <= maxStripPixels/m.width, "its strips are too small or too large")
	for i, t := range m.tiers {
		f.require(t.data >= m.leastData(i), "a tier is too short for its segments")
	}
	f.require(m.payloadBytes() <= m.mostBytes(), "it is longer than any picture of its size needs")
	f.require(m.carriedBytes <= m.wordsBefore(m.strips()), "its codewords carry too much")
}

// mostBytes is more than noise takes at 48 dB and the highest design BER.
func (m *muxFEC) mostBytes() int {
	return int(min(4*int64(len(m.lowBands))*int64(m.pixels())+1<<17, math.MaxInt/8, math.MaxInt32))
}

// decimalField is a number from 10^−15 to 1, or 0, to three significant digits.
func decimalField(f *fields, v *float64) {
	var whole, fraction, exponent int
	if *v >= 1e-15 {
		fmt.Sscanf(strconv.FormatFloat(*v, 'e', 2, 64), "%d.%de-%d", &whole, &fraction, &exponent)
	}
	digits := 100*whole + fraction
	f.fixed(&digits, 10)
	if f.fixed(&exponent, 4); f.reading() {
		*v = float64(digits) / math.Pow10(exponent+2)
	}
}

func (m *muxFEC) payloadBytes() int {
	total := m.padding
	for _, t := range m.tiers {
		total += t.bytes()
	}
	return total
}

func (m *muxFEC) describe() (Options, []Part) {
	var direct, parity int64
	for i, t := range m.tiers {
		direct, parity = direct+int64(t.data-m.leastData(i)), parity+int64(t.parity)
	}
	o := Options{Levels: m.levels, CodewordBits: lowWordBits, MaxPrime: lowMaxPrime, DesignBER: m.designBER}
	if parity == 0 {
		o.DesignBER = NoParity
	}
	words, carried, segments := int64(m.wordsBefore(m.strips())), int64(m.carriedBytes), int64(layerCount*m.strips())
	return o, []Part{
		{"LF", 8 * (words - carried)},
		{"multiplexed HF", 8 * carried},
		{"remaining HF", 8 * (direct + (segmentHeadBytes-checkBytes)*segments)},
		{"markers", 8 * offsetBytes * (segments - layerCount)},
		{"checks", 8 * checkBytes * segments},
		{"parity", 8 * parity},
	}
}

package paper

import (
	"math"
	"sort"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// SyncHints returns a sync metric for the payload. Misaligned, it does not descramble and reads
// as noise. Aligned, the LF is smooth, the HF of a fixed-length code is mostly near zero, and the
// variable parts have their markers. Unlike the segments' checks, all three show through bit errors.
func (f *File) SyncHints() sync.Hints {
	p := f.picture
	m := syncMetric{picture: p, words: make([]wordScore, len(p.bands))}
	for i, b := range p.bands {
		if bits := p.coding.fixedBits(p, b); b.isLF() && bits > 0 {
			m.words[i] = lowScore(b, bits)
		} else if bits > 0 {
			m.words[i] = highScore(b, bits)
		}
	}
	if p.coding.hasMarkers() {
		m.markers = marker.NewCorrelator(p.segmentCount())
	}
	if p.bands[0].mux != nil {
		return sync.Hints{Metric: m.score, Ambiguous: p.fixedBytes(), FindInversion: m.findInversion}
	}
	return sync.Hints{Metric: m.score}
}

type syncMetric struct {
	*picture
	words   []wordScore // by band; nil for those with no words in the fixed parts
	markers *marker.Correlator
}

// wordScore returns the log-likelihood ratio of a word, which follows another, being aligned and not random.
type wordScore func(word, previous uint32) float32

// nearness is the pmf, up to a factor, of a symbol's distance from its prediction: a Cauchy distribution.
// The floor allows for edges and for bit errors.
func nearness(distance, levels int) float64 {
	x := float64(distance) / max(0.6, float64(levels)/64)
	return 0.01 + 1/(1+x*x)
}

// lowScore expects a symbol near to the one before it, where noise gives each by the size of its class.
func lowScore(b *band, bits int) wordScore {
	levels := b.quantizer.Levels()
	symbol := func(word uint32) int { return min(int(word), levels-1) }
	size := func(int) int { return 1 }
	if b.mux != nil {
		symbol = func(word uint32) int { return int(b.mux.Symbol(word)) }
		size = func(s int) int { _, n := b.mux.Class(uint16(s)); return n }
	}
	near, logNear, logRandom := make([]float64, levels), make([]float32, levels), make([]float32, levels)
	for distance := range near {
		near[distance] = nearness(distance, levels)
		logNear[distance] = float32(math.Log(near[distance]))
	}
	for previous := range logRandom {
		var random float64
		for s := range levels {
			random += float64(size(s)) * near[max(s-previous, previous-s)]
		}
		logRandom[previous] = float32(math.Log(math.Ldexp(random, -bits)))
	}
	return func(word, previous uint32) float32 {
		s, before := symbol(word), symbol(previous)
		return logNear[max(s-before, before-s)] - logRandom[before]
	}
}

// highScore expects a symbol near zero. An inverted one is near zero too, so it weighs against both that and noise.
func highScore(b *band, bits int) wordScore {
	levels, words := b.quantizer.Levels(), 1<<bits
	likelihood := make([]float64, words)
	var sum, onNoise float64
	for word := range likelihood {
		likelihood[word] = nearness(word-levels/2, 2*levels)
		sum += likelihood[word]
	}
	ratio := func(word int) float64 { return 2 * likelihood[word] / (sum/float64(words) + likelihood[words-1-word]) }
	for word := range words {
		onNoise += ratio(word) / float64(words)
	}
	// The ratios are scaled to average 1 on noise: the most that keeps noise from locking.
	scores := make([]float32, words)
	for word := range scores {
		scores[word] = float32(math.Log(ratio(word) / onNoise))
	}
	return func(word, _ uint32) float32 { return scores[word] }
}

func (m *syncMetric) score(scores []float32, data []byte, at int) {
	signal.ScrambleFrom(data, at)
	first := sort.SearchInts(m.fixedStart, at+1) - 1
	for k := first; k < m.segmentCount() && m.fixedStart[k] < at+len(data); k++ {
		m.scoreFixedPart(scores, data, k, m.fixedStart[k]-at)
	}
	if from := max(0, m.fixedBytes()-at); m.markers != nil && from < len(data) {
		m.scoreMarkers(scores[from:], data[from:])
	}
}

// scoreFixedPart takes the words of segment k that lie within data. The part may start before data does.
func (m *syncMetric) scoreFixedPart(scores []float32, data []byte, k, start int) {
	bit := 8 * start
	for i, b := range m.bands {
		if m.words[i] == nil {
			continue
		}
		bits := m.coding.fixedBits(m.picture, b)
		from, to := m.span(b, k)
		end := bit + (to-from)*bits
		if bit < 0 {
			bit += (bits - 1 - bit) / bits * bits
		}
		if last := min(end, 8*len(data)) - bits; bit <= last {
			r := bitstream.NewReader(data)
			r.Skip(bit)
			for previous := r.ReadBits(bits); r.Pos() <= last; {
				word := r.ReadBits(bits)
				scores[(r.Pos()-1)/8] += m.words[i](word, previous)
				previous = word
			}
		}
		bit = end
	}
}

// scoreMarkers takes each marker to be as likely at any byte of the variable parts.
func (m *syncMetric) scoreMarkers(scores []float32, data []byte) {
	absence := float32(m.markers.Markers) / float32(m.variableBytes) / 2
	for i := range scores {
		scores[i] -= absence
	}
	place := float32(math.Log(float64(m.variableBytes)))
	const mostErrors = 6
	m.markers.Scan(data, mostErrors, func(at, errors int) {
		for i := range marker.Length {
			scores[at+i] += max(0, sync.Score(8*marker.Length, errors)-place) / marker.Length
		}
	})
}

// findInversion returns the byte of the fixed parts at which the polarity inverts, if at any. Inverted codewords
// make a negative, which is as smooth as the picture: only the row after that differs from the one above it.
func (m *syncMetric) findInversion(data []byte) (at int, ok bool) {
	signal.Scramble(data)
	luma, mask := m.bands[0], uint32(1)<<m.CodewordBits-1
	var words []uint32
	var places []int
	for k := 0; k < m.segmentCount() && m.fixedStart[k] < len(data); k++ {
		r := bitstream.NewReader(data[m.fixedStart[k]:])
		for from, to := m.span(luma, k); from < to && r.Remaining() >= m.CodewordBits; from++ {
			places = append(places, m.fixedStart[k]+r.Pos()/8)
			words = append(words, r.ReadBits(m.CodewordBits))
		}
	}
	gain := func(i int) float32 {
		if i >= len(words) {
			return 0
		}
		return m.words[0](words[i]^mask, words[i-luma.Width]) - m.words[0](words[i], words[i-luma.Width])
	}
	var row, best float32
	for i := len(words) - 1; i >= luma.Width; i-- {
		if row += gain(i) - gain(i+luma.Width); row > best {
			at, best = places[i], row
		}
	}
	return at, best > 0
}

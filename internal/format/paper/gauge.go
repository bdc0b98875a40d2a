package paper

import (
	"math"
	"sort"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// Guide returns what keeps a receiver in step with the payload. Out of step, its whitening
// does not come off and it reads as noise. In step, the LF is smooth, the HF of a fixed-length
// code is mostly near zero, and the variable parts have their markers. Unlike the
// segments' checks, all three still show through bit errors.
func (f *File) Guide() sync.Guide {
	p := f.picture
	g := gauge{picture: p, odds: make([]wordOdds, len(p.bands))}
	for i, b := range p.bands {
		if bits := p.coding.fixedBits(p, b); b.isLF() && bits > 0 {
			g.odds[i] = lowOdds(b, bits)
		} else if bits > 0 {
			g.odds[i] = highOdds(b, bits)
		}
	}
	if p.coding.hasMarkers() {
		g.markers = marker.NewSpotter(p.segmentCount())
	}
	if p.bands[0].mux != nil {
		return sync.Guide{Gauge: g.weigh, Blind: p.fixedBytes(), PlaceTurn: g.placeTurn}
	}
	return sync.Guide{Gauge: g.weigh}
}

type gauge struct {
	*picture
	odds    []wordOdds // by band; nil for those with no words in the fixed parts
	markers *marker.Spotter
}

// wordOdds returns the evidence that a word, which follows another, is in step.
type wordOdds func(word, previous uint32) float32

// nearness is how likely a symbol is so far from where it is expected, up to a factor.
// The floor allows for edges and for bit errors.
func nearness(distance, levels int) float64 {
	x := float64(distance) / max(0.6, float64(levels)/64)
	return 0.01 + 1/(1+x*x)
}

// lowOdds expects a symbol near to the one before it, where noise gives each by the size of its class.
func lowOdds(b *band, bits int) wordOdds {
	levels := b.quantizer.Levels()
	symbol := func(word uint32) int { return min(int(word), levels-1) }
	size := func(int) int { return 1 }
	if b.mux != nil {
		symbol = func(word uint32) int { return int(b.mux.Symbol(word)) }
		size = func(s int) int { _, n := b.mux.Class(uint16(s)); return n }
	}
	near, logNear, logChance := make([]float64, levels), make([]float32, levels), make([]float32, levels)
	for distance := range near {
		near[distance] = nearness(distance, levels)
		logNear[distance] = float32(math.Log(near[distance]))
	}
	for previous := range logChance {
		var chance float64
		for s := range levels {
			chance += float64(size(s)) * near[max(s-previous, previous-s)]
		}
		logChance[previous] = float32(math.Log(math.Ldexp(chance, -bits)))
	}
	return func(word, previous uint32) float32 {
		s, before := symbol(word), symbol(previous)
		return logNear[max(s-before, before-s)] - logChance[before]
	}
}

// highOdds expects a symbol near zero. An inverted one is near zero too, so it weighs against both that and noise.
func highOdds(b *band, bits int) wordOdds {
	levels, words := b.quantizer.Levels(), 1<<bits
	likelihood := make([]float64, words)
	var sum, noiseOdds float64
	for word := range likelihood {
		likelihood[word] = nearness(word-levels/2, 2*levels)
		sum += likelihood[word]
	}
	odds := func(word int) float64 { return 2 * likelihood[word] / (sum/float64(words) + likelihood[words-1-word]) }
	for word := range words {
		noiseOdds += odds(word) / float64(words)
	}
	// Odds that average 1 on noise are the most generous to a busy band that cannot let noise prove itself.
	nats := make([]float32, words)
	for word := range nats {
		nats[word] = float32(math.Log(odds(word) / noiseOdds))
	}
	return func(word, _ uint32) float32 { return nats[word] }
}

func (g *gauge) weigh(nats []float32, data []byte, at int) {
	signal.ScrambleFrom(data, at)
	first := sort.SearchInts(g.fixedStart, at+1) - 1
	for k := first; k < g.segmentCount() && g.fixedStart[k] < at+len(data); k++ {
		g.weighFixedPart(nats, data, k, g.fixedStart[k]-at)
	}
	if from := max(0, g.fixedBytes()-at); g.markers != nil && from < len(data) {
		g.weighMarkers(nats[from:], data[from:])
	}
}

// weighFixedPart takes the words of segment k that lie within data. The part may start before data does.
func (g *gauge) weighFixedPart(nats []float32, data []byte, k, start int) {
	bit := 8 * start
	for i, b := range g.bands {
		if g.odds[i] == nil {
			continue
		}
		bits := g.coding.fixedBits(g.picture, b)
		from, to := g.span(b, k)
		end := bit + (to-from)*bits
		if bit < 0 {
			bit += (bits - 1 - bit) / bits * bits
		}
		if last := min(end, 8*len(data)) - bits; bit <= last {
			r := bitstream.NewReader(data)
			r.Skip(bit)
			for previous := r.ReadBits(bits); r.Pos() <= last; {
				word := r.ReadBits(bits)
				nats[(r.Pos()-1)/8] += g.odds[i](word, previous)
				previous = word
			}
		}
		bit = end
	}
}

// weighMarkers takes each marker to be as likely at any byte of the variable parts.
func (g *gauge) weighMarkers(nats []float32, data []byte) {
	absence := float32(g.segmentCount()) / float32(g.variableBytes) / 2
	for i := range nats {
		nats[i] -= absence
	}
	place := float32(math.Log(float64(g.variableBytes)))
	for at, errors := range g.markers.Spot(data) {
		for i := range marker.Length {
			nats[at+i] += max(0, sync.Nats(8*marker.Length, errors)-place) / marker.Length
		}
	}
}

// placeTurn returns the byte of the fixed parts at which the polarity turns, if at any. Inverted codewords
// make a negative, which is as smooth as the picture: only the row after the turn differs from the one above it.
func (g *gauge) placeTurn(data []byte) (at int, ok bool) {
	signal.Scramble(data)
	luma, mask := g.bands[0], uint32(1)<<g.CodewordBits-1
	var words []uint32
	var places []int
	for k := 0; k < g.segmentCount() && g.fixedStart[k] < len(data); k++ {
		r := bitstream.NewReader(data[g.fixedStart[k]:])
		for from, to := g.span(luma, k); from < to && r.Remaining() >= g.CodewordBits; from++ {
			places = append(places, g.fixedStart[k]+r.Pos()/8)
			words = append(words, r.ReadBits(g.CodewordBits))
		}
	}
	gain := func(i int) float32 {
		if i >= len(words) {
			return 0
		}
		return g.odds[0](words[i]^mask, words[i-luma.Width]) - g.odds[0](words[i], words[i-luma.Width])
	}
	var row, best float32
	for i := len(words) - 1; i >= luma.Width; i-- {
		if row += gain(i) - gain(i+luma.Width); row > best {
			at, best = places[i], row
		}
	}
	return at, best > 0
}

package arith

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

const (
	bucketBits = 9

	// Above this frequency, testing for the likeliest symbol first is cheaper
	// than the division that it saves.
	dominantSize = maxTotal / 4 * 3
)

// Static is an arithmetic code for a fixed pmf. It is safe for concurrent use.
// The zero Static has no symbols: it encodes none and decodes zeros.
type Static struct {
	starts    []uint32                // symbol s owns the units from starts[s] to starts[s+1], of maxTotal
	buckets   [1 << bucketBits]uint16 // the owner of each bucket's first unit
	likeliest int
}

// NewStatic returns the code for a source with the given weights, which it
// rounds to 30 bits. A symbol of weight zero cannot be coded; all others can.
func NewStatic(weights []float64) (*Static, error) {
	probs, err := entropy.Normalize(weights)
	if err != nil {
		return nil, err
	}
	counts := make([]uint32, len(probs))
	for symbol, p := range probs {
		counts[symbol] = uint32(math.Ceil(math.Ldexp(p, 31)))
	}
	return newStatic(counts), nil
}

// NewStaticCounts is [NewStatic] in integers alone, for formats that must
// specify their code to the bit. With n counts above zero that add up to T,
// a count c > 0 gets 1 + ⌊c·(2³⁰-n)/T⌋ of 2³⁰ units; the first of the largest
// counts also gets the units left over.
func NewStaticCounts(counts []uint32) (*Static, error) {
	weights := make([]float64, len(counts))
	for symbol, count := range counts {
		weights[symbol] = float64(count)
	}
	if _, err := entropy.Normalize(weights); err != nil {
		return nil, err
	}
	return newStatic(counts), nil
}

func newStatic(counts []uint32) *Static {
	var total, used uint64
	for _, count := range counts {
		total += uint64(count)
		used += uint64(min(count, 1))
	}
	s := &Static{starts: make([]uint32, len(counts)+1), likeliest: slices.Index(counts, slices.Max(counts))}
	for symbol, count := range counts {
		s.starts[symbol+1] = s.starts[symbol] + min(count, 1) + uint32(uint64(count)*(maxTotal-used)/total)
	}
	leftOver := maxTotal - s.starts[len(counts)]
	for symbol := s.likeliest; symbol < len(counts); symbol++ {
		s.starts[symbol+1] += leftOver
	}
	symbol := 0
	for bucket := range s.buckets {
		for s.starts[symbol+1] <= uint32(bucket)<<(totalBits-bucketBits) {
			symbol++
		}
		s.buckets[bucket] = uint16(symbol)
	}
	return s
}

// owner returns the symbol that owns a unit, searching upwards from a symbol.
func (s *Static) owner(unit uint32, from int) int {
	later, _ := slices.BinarySearch(s.starts[from+1:], unit+1)
	return from + later
}

func (s *Static) span(symbol int) (start, size uint32) {
	return s.starts[symbol], s.starts[symbol+1] - s.starts[symbol]
}

// MeanLength returns the bits that a symbol costs in a long message from a
// source with the given weights: +Inf if it has symbols that cannot be coded,
// and NaN for bad weights or another alphabet.
func (s *Static) MeanLength(weights []float64) float64 {
	probs, err := entropy.Normalize(weights)
	if err != nil || len(probs) != len(s.starts)-1 {
		return math.NaN()
	}
	mean := 0.0
	for symbol, p := range probs {
		if _, size := s.span(symbol); p > 0 {
			mean += p * math.Log2(maxTotal/float64(size))
		}
	}
	return mean
}

// Encode appends one message; an empty one takes no bits.
// After an error, w holds a part of the message.
func (s *Static) Encode(w *bitstream.Writer, symbols []uint16) error {
	if len(symbols) == 0 {
		return nil
	}
	out, e := output{w: w}, encoder{width: fullWidth}
	for i, symbol := range symbols {
		if int(symbol)+1 >= len(s.starts) {
			return impossibleSymbol(symbol, i)
		}
		start, size := s.span(int(symbol))
		if size == 0 {
			return impossibleSymbol(symbol, i)
		}
		for e = e.narrow(e.width>>totalBits, start, size); e.width < minWidth; {
			e = e.shift(&out)
		}
	}
	e.finish(&out)
	return nil
}

// Decode reads a message of len(dst) symbols, whatever r holds.
// After an undamaged message, r stands at the first bit that follows it.
func (s *Static) Decode(r *bitstream.Reader, dst []uint16) {
	if len(dst) == 0 || s.starts == nil {
		clear(dst)
		return
	}
	likelyStart, likelySize := s.span(s.likeliest)
	d := newDecoder(r)
	for i := range dst {
		unit := d.width >> totalBits
		if next := d.narrow(unit, likelyStart, likelySize); likelySize > dominantSize && next.offset < next.width {
			dst[i], d = uint16(s.likeliest), next
		} else {
			target := d.target(unit, maxTotal)
			symbol := int(s.buckets[target>>(totalBits-bucketBits)])
			if s.starts[symbol+1] <= target {
				symbol = s.owner(target, symbol)
			}
			start, size := s.span(symbol)
			dst[i], d = uint16(symbol), d.narrow(unit, start, size)
		}
		for d.width < minWidth {
			d = d.shift(r)
		}
	}
	d.finish(r)
}

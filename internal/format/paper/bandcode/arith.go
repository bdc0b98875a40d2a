package bandcode

import (
	"fmt"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
)

// An arithCode's table holds the logarithm of each symbol's probability, in
// steps of 1, 1/2, 1/4 or 1/8 bit: a small band cannot pay for a fine table.
type arithCode struct {
	fineness int // there are 2^fineness levels to a bit
	levels   []int
	code     *arith.Static
}

const (
	finenessBits = 2
	maxFineness  = 1<<finenessBits - 1
	arithOctaves = 24 // the range of the weights, in bits

	// tableBitCost is what a bit of the header costs, with its error correction.
	tableBitCost = 6
)

// eighthRoots[i] is 256·2^(-i/8), rounded.
var eighthRoots = [1 << maxFineness]uint32{256, 235, 215, 197, 181, 166, 152, 140}

func designArith(counts []int) (Code, error) {
	weights, err := weightsOf(counts)
	if err != nil {
		return nil, err
	}
	total := 0.0
	for _, count := range counts {
		total += float64(count)
	}
	var best Code
	leastBits := math.Inf(1)
	for fineness := range maxFineness + 1 {
		c, err := newArith(fineness, arithLevels(weights, fineness))
		if err != nil {
			return nil, err
		}
		var table bitstream.Writer
		c.WriteTable(&table)
		if bits := float64(tableBitCost*table.Len()) + total*c.code.MeanLength(weights); bits < leastBits {
			best, leastBits = c, bits
		}
	}
	return best, nil
}

func arithLevels(weights []float64, fineness int) []int {
	largest := slices.Max(weights)
	levels := make([]int, len(weights))
	for symbol, weight := range weights {
		if weight > 0 {
			steps := math.Round(math.Ldexp(math.Log2(largest/weight), fineness))
			levels[symbol] = min(1+int(steps), arithOctaves<<fineness)
		}
	}
	return levels
}

func readArith(r *bitstream.Reader, alphabet int) (Code, error) {
	fineness := int(r.ReadBits(finenessBits))
	levels, err := readLevels(r, alphabet, arithOctaves<<fineness)
	if err != nil {
		return nil, fmt.Errorf("bad table of an arithmetic code: %w", err)
	}
	return newArith(fineness, levels)
}

func newArith(fineness int, levels []int) (arithCode, error) {
	counts := make([]uint32, len(levels))
	for symbol, level := range levels {
		if level > 0 {
			eighths := (level - 1) << (maxFineness - fineness)
			counts[symbol] = eighthRoots[eighths%8] << (arithOctaves - 1 - eighths/8)
		}
	}
	code, err := arith.NewStaticCounts(counts)
	return arithCode{fineness, levels, code}, err
}

func (c arithCode) WriteTable(w *bitstream.Writer) {
	w.WriteBits(uint32(c.fineness), finenessBits)
	writeLevels(w, c.levels)
}

func (c arithCode) Encode(w *bitstream.Writer, symbols []uint16) {
	mustEncode(c.code.Encode(w, symbols))
}

func (c arithCode) Decode(r *bitstream.Reader, dst []uint16) { c.code.Decode(r, dst) }

func (arithCode) Words() []entropy.Word { return nil }

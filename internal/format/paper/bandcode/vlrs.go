package bandcode

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
)

// maxPeriod is small because each run ends with log₂ of the period in termination bits.
const maxPeriod = 256

// A rewritingCode spends less than a bit on a band's common symbol, by the rules
// of [vlrs.RunLength]. A band with no such symbol gets a period of 1, which stands
// for a Huffman code: the rewriting system whose rules absorb no bits.
type rewritingCode struct {
	period  int
	common  int
	huffman huffmanCode  // of the symbols but common; of all if the period is 1
	system  *vlrs.System // nil if the period is 1
}

func designRewriting(counts []int) (Code, error) {
	weights, err := weightsOf(counts)
	if err != nil {
		return nil, err
	}
	common, total := slices.Index(weights, slices.Max(weights)), 0.0
	for _, weight := range weights {
		total += weight
	}
	period := bestPeriod(weights[common] / total)
	if period > 1 {
		counts = slices.Clone(counts)
		if counts[common] = 0; slices.Max(counts) == 0 {
			counts[(common+1)%len(counts)] = 1 // a Huffman table cannot be empty
		}
	}
	huffman, err := designHuffman(counts)
	if err != nil {
		return nil, err
	}
	return newRewriting(period, common, huffman.(huffmanCode))
}

// bestPeriod is Gallager and Van Voorhis's choice of a Golomb code for the runs
// of a symbol of probability p: the least m with p^m·(1+p) ≤ 1.
func bestPeriod(p float64) int {
	period := 1
	for excess := p * (1 + p); excess > 1 && period < maxPeriod; excess *= p {
		period++
	}
	return period
}

func readRewriting(r *bitstream.Reader, alphabet int) (Code, error) {
	if err := checkAlphabet(alphabet); err != nil {
		return nil, err
	}
	period, common := readGamma(r), 0
	if period > maxPeriod {
		return nil, fmt.Errorf("bad table of a rewriting system: the period is %d, over %d", period, maxPeriod)
	}
	if period > 1 {
		if common = int(r.ReadBits(symbolBits(alphabet))); common >= alphabet {
			return nil, fmt.Errorf("bad table of a rewriting system: symbol %d is outside the alphabet of %d", common, alphabet)
		}
	}
	huffman, err := readHuffman(r, alphabet)
	if err != nil {
		return nil, fmt.Errorf("bad table of a rewriting system: %w", err)
	}
	return newRewriting(period, common, huffman.(huffmanCode))
}

func symbolBits(alphabet int) int { return bits.Len(uint(alphabet - 1)) }

func newRewriting(period, common int, huffman huffmanCode) (Code, error) {
	c := rewritingCode{period: period, common: common, huffman: huffman}
	if period > 1 {
		system, err := vlrs.RunLength(uint16(common), period, huffman.code)
		if err != nil {
			return nil, fmt.Errorf("bad table of a rewriting system: %w", err)
		}
		c.system = system.Delimited()
	}
	return c, nil
}

func (c rewritingCode) WriteTable(w *bitstream.Writer) {
	writeGamma(w, c.period)
	if c.period > 1 {
		w.WriteBits(uint32(c.common), symbolBits(len(c.huffman.code.Lengths())))
	}
	c.huffman.WriteTable(w)
}

func (c rewritingCode) Encode(w *bitstream.Writer, symbols []uint16) {
	if c.system == nil {
		c.huffman.Encode(w, symbols)
		return
	}
	mustEncode(c.system.Encode(w, symbols))
}

func (c rewritingCode) Decode(r *bitstream.Reader, dst []uint16) {
	if c.system == nil {
		c.huffman.Decode(r, dst)
		return
	}
	c.system.Decode(r, dst)
}

func (rewritingCode) Words() []entropy.Word { return nil }

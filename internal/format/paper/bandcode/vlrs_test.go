package bandcode

import (
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

func TestDocumentedRewritingSystem(t *testing.T) {
	checkDocumented(t, readRewriting, 3, "101 01 0 00 10 1110 0 0"+"01 0 1 1 00", []uint16{1, 1, 1, 1, 2, 1, 1})
}

func TestLyingRewritingTablesAreNamed(t *testing.T) {
	for _, c := range []struct{ bits, want string }{
		{"101 01", "cut short"},
		{strings.Repeat("1", 100), "over 256"},
		{"101 11 000 10 1110 0 0", "symbol 3 is outside"},
		{"101 00 000 10 1110 0 0", "also has a codeword"},
	} {
		checkRefused(t, readRewriting, 3, c.bits, c.want)
	}
}

// decodeAsDocumented is the decoder of docs/spec/band-codes.md, for a period above 1.
func (c rewritingCode) decodeAsDocumented(r *bitstream.Reader, dst []uint16) {
	b := bits.Len(uint(c.period - 1))
	readCounter := func() int {
		v, short := 1<<(b-1)-1-int(r.ReadBits(b-1)), 1<<b-c.period
		if v < short {
			return v
		}
		return 2*v + 1 - int(r.ReadBit()) - short
	}
	readOther := func() uint16 {
		lengths := c.huffman.code.Lengths()
		if lone := slices.Index(lengths, 1); slices.Max(lengths) == 1 && !slices.Contains(lengths[lone+1:], 1) {
			return uint16(lone)
		}
		symbol := []uint16{0}
		c.huffman.Decode(r, symbol)
		return symbol[0]
	}
	counter := readCounter()
	for i := range dst {
		switch {
		case counter > 0:
			dst[i], counter = uint16(c.common), counter-1
		case r.ReadBit() == 0:
			dst[i], counter = uint16(c.common), c.period-1
		case i == len(dst)-1:
			dst[i] = readOther()
			r.Skip(bits.Len(uint(c.period)) - 1)
		default:
			dst[i] = readOther()
			counter = readCounter()
		}
	}
}

func TestAnyBitsDecodeAsTheRewritingSystemIsDocumented(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		counts := rapid.SliceOfN(rapid.IntRange(0, 50), 2, 9).Draw(t, "counts")
		counts[rapid.IntRange(0, len(counts)-1).Draw(t, "common")] = rapid.IntRange(700, 20000).Draw(t, "its count")
		code, err := designRewriting(counts)
		if err != nil {
			t.Fatal(err)
		}
		data := rapid.SliceOfN(rapid.Byte(), 0, 40).Draw(t, "data")
		fast, slow := bitstream.NewReader(data), bitstream.NewReader(data)
		got := make([]uint16, rapid.IntRange(1, 600).Draw(t, "n"))
		want := slices.Clone(got)
		code.Decode(fast, got)
		code.(rewritingCode).decodeAsDocumented(slow, want)
		if !slices.Equal(got, want) || fast.Pos() != slow.Pos() {
			t.Fatalf("decoded %v up to bit %d, want %v up to bit %d", got, fast.Pos(), want, slow.Pos())
		}
	})
}

func TestRewritingStaysNearTheEntropyWhereHuffmanNeedsABit(t *testing.T) {
	for _, spread := range []float64{0.08, 0.12, 0.2, 0.3, 0.5, 1, 3} {
		symbols, counts := laplacianBand(1, 15, 50000, spread)
		weights, _ := weightsOf(counts)
		code, err := designRewriting(counts)
		if err != nil {
			t.Fatal(err)
		}
		var w bitstream.Writer
		code.Encode(&w, symbols)
		if got, least := float64(w.Len())/float64(len(symbols)), entropy.Entropy(weights); got > 1.1*least {
			t.Errorf("spread %g: %.4f bits a symbol, for an entropy of %.4f", spread, got, least)
		}
	}
}

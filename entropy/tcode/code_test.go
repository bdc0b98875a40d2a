package tcode

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

func firstSymbols(n int) []uint16 {
	symbols := make([]uint16, n)
	for i := range symbols {
		symbols[i] = uint16(i)
	}
	return symbols
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, words, _ := drawSet(t)
		order := rapid.Permutation(firstSymbols(rapid.IntRange(1, len(words)).Draw(t, "n"))).Draw(t, "order")
		code := must(NewCode(set, order))
		symbols := rapid.SliceOf(rapid.SampledFrom(order)).Draw(t, "symbols")
		var w bitstream.Writer
		if err := code.Encode(&w, symbols); err != nil {
			t.Fatal(err)
		}
		r, got := w.Reader(), make([]uint16, len(symbols))
		if code.Decode(r, got); !slices.Equal(got, symbols) || r.Remaining() != 0 {
			t.Fatalf("decoded %v with %d bits left, want %v", got, r.Remaining(), symbols)
		}
	})
}

func TestAnyBitsAreSplitIntoTheWordsOfTheWholeSet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, words, _ := drawSet(t)
		n := rapid.IntRange(1, len(words)).Draw(t, "n")
		code := must(NewCode(set, firstSymbols(n)))
		data := rapid.SliceOfN(rapid.Byte(), 0, 40).Draw(t, "data")
		fast, slow := bitstream.NewReader(data), bitstream.NewReader(data)
		got := make([]uint16, 20)
		code.Decode(fast, got)
		for _, symbol := range got {
			var word Word
			rank := -1
			for rank < 0 {
				word = append(word, byte(min(int(slow.ReadBits(code.letterBits)), set.letters-1)))
				rank = slices.IndexFunc(words, func(w Word) bool { return bytes.Equal(w, word) })
			}
			if rank >= n {
				rank = 0
			}
			if int(symbol) != rank {
				t.Fatalf("%v decoded as %d, want %d", word, symbol, rank)
			}
		}
		if fast.Pos() != slow.Pos() {
			t.Fatalf("stopped at bit %d, want %d", fast.Pos(), slow.Pos())
		}
	})
}

func TestSymbolWithoutWordIsRefused(t *testing.T) {
	code := must(Match(t.Context(), []float64{1, 0, 1, 0}, nil)).Code
	if got, want := code.Lengths(), []int{1, 0, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("lengths %v, want %v", got, want)
	}
	for _, symbol := range []uint16{1, 3, 4} {
		if err := code.Encode(new(bitstream.Writer), []uint16{symbol}); err == nil {
			t.Errorf("symbol %d was encoded", symbol)
		}
	}
}

func TestBinaryHasTheSameWords(t *testing.T) {
	code := must(Match(t.Context(), powerLaw(30, 1), nil)).Code
	for symbol, w := range must(code.Binary()).Words() {
		if want := code.Words()[symbol].String(); w.String() != want {
			t.Errorf("symbol %d: got %v, want %s", symbol, w, want)
		}
	}
}

func TestSyncDelayOfKnownCodes(t *testing.T) {
	// A fixed-length code never loses step: the error is 2.5 bits from the end of its word.
	fixed := must(SyncDelay(must(entropy.FixedLength(16)), powerLaw(16, 0), 20000, 1))
	if math.Abs(fixed.Bits-2.5) > 0.03 || fixed.Lost != 0 {
		t.Errorf("fixed length: got %+v, want 2.5 bits", fixed)
	}
	// With {0, 10, 11}, a flip in a run of 11 leaves the decoder out of step for good
	// if it is in the first bit, and in step at once if it is in the second.
	unary := must(NewCode(must(Realize(2, Step{1, 1})), firstSymbols(3)))
	stuck := must(SyncDelay(unary, []float64{0, 0, 1}, 1000, 1))
	if want := stuck.Lost*maxDelay + (1 - stuck.Lost); math.Abs(stuck.Lost-0.5) > 0.05 || math.Abs(stuck.Bits-want) > 1e-9 {
		t.Errorf("run of 11: got %+v, want half lost and %g bits", stuck, want)
	}
}

func TestTCodesResynchroniseSoonerThanHuffman(t *testing.T) {
	for _, weights := range [][]float64{powerLaw(40, 1), powerLaw(100, 0), geometric(100, 0.9)} {
		ours := must(SyncDelay(must(Match(t.Context(), weights, nil)).Code, weights, 2000, 1))
		huffman := must(SyncDelay(must(entropy.Huffman(weights)), weights, 2000, 1))
		if ours.Bits >= huffman.Bits || ours.Lost > 0 {
			t.Errorf("%d symbols: T-code %+v, Huffman %+v", len(weights), ours, huffman)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(uint8(0), []byte{1, 2, 2, 1}, uint8(5), []byte{0x5b, 0xff, 0x00})
	f.Add(uint8(1), []byte{1, 40}, uint8(60), bytes.Repeat([]byte{0xff}, 30))
	f.Fuzz(func(t *testing.T, letters uint8, recipe []byte, n uint8, data []byte) {
		var steps []Step
		for ; len(recipe) >= 2; recipe = recipe[2:] {
			steps = append(steps, Step{int(recipe[0]), int(recipe[1])})
		}
		set, err := Realize(int(letters)+2, steps...)
		if err != nil {
			return
		}
		code, err := NewCode(set, firstSymbols(int(n)))
		if err != nil {
			return
		}
		got, again := make([]uint16, 50), make([]uint16, 50)
		code.Decode(bitstream.NewReader(data), got)
		var w bitstream.Writer
		if err := code.Encode(&w, got); err != nil {
			t.Fatal(err)
		}
		if code.Decode(w.Reader(), again); !slices.Equal(again, got) {
			t.Fatalf("%v came back as %v", got, again)
		}
	})
}

package mux

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadInputNamesItsCause(t *testing.T) {
	m, wide := must(New(Exact, 3, []int{4, 0, 4})), must(New(Exact, 21, []int{4}))
	pmf := []float64{1, 0, 1}
	for _, test := range []struct {
		cause string
		err   error
	}{
		{"unknown kind", errorOf(New(3, 3, tableI))},
		{"c = 0 is outside", errorOf(New(Exact, 0, tableI))},
		{"c = 31 is outside", errorOf(New(Exact, 31, tableI))},
		{"alphabet of 0", errorOf(New(Exact, 3, nil))},
		{"alphabet of 65537", errorOf(New(Exact, 20, make([]int, 65537)))},
		{"negative", errorOf(New(Exact, 3, []int{-1, 9}))},
		{"more than the 8 words", errorOf(New(Exact, 3, []int{4, 5}))},
		{"more than the 8 words", errorOf(New(Exact, 3, []int{1, math.MaxInt, math.MaxInt}))},
		{"empty", errorOf(New(Exact, 3, []int{0, 0}))},
		{"prime factor", errorOf(New(Constrained, 3, []int{7}))},
		{"power of 2", errorOf(New(Binary, 3, []int{6}))},
		{"too small for 5 symbols", errorOf(Partition(paperPMF, 2, 5))},
		{"too small for 5 symbols", errorOf(BinaryPartition(paperPMF, 2))},
		{"largest prime is 7", errorOf(Partition(paperPMF, 8, 7))},
		{"negative", errorOf(Partition([]float64{1, -1}, 8, 5))},
		{"NaN", errorOf(Partition([]float64{1, math.NaN()}, 8, 5))},
		{"zero", errorOf(BinaryPartition([]float64{0, 0}, 8))},
		{"twice", errorOf(FromTable(Exact, 2, [][]uint32{{0, 1}, {1}}))},
		{"more than c = 2 bits", errorOf(FromTable(Exact, 2, [][]uint32{{4}}))},
		{"too large", errorOf(FromTable(Exact, 21, [][]uint32{{4}}))},
		{"longer than c = 2", errorOf(FromPrefixCode(2, prefixCode("0", "100")))},
		{"too large", errorOf(FromPrefixCode(21, prefixCode("0", "11")))},
		{"too large", errorOf(wide.Table())},
		{"too large", errorOf(wide.SER([]float64{1}, 0.1))},
		{"2 weights for 3", errorOf(m.MeanLength([]float64{1, 1}))},
		{"no class", errorOf(m.MeanCapacity([]float64{1, 1, 1}))},
		{"bit error rate", errorOf(m.SER(pmf, math.NaN()))},
		{"1 values for 3", errorOf(m.MSE(pmf, []float64{1}, 0.1))},
		{"NaN", errorOf(m.Anneal(t.Context(), pmf, 0.1, &AnnealOptions{Values: []float64{1, 2, math.NaN()}}))},
		{"negative", errorOf(m.Anneal(t.Context(), pmf, 0.1, &AnnealOptions{Swaps: -1}))},
	} {
		if test.err == nil || !strings.Contains(test.err.Error(), test.cause) {
			t.Errorf("got %v, want an error with %q", test.err, test.cause)
		}
	}
}

// shuffled returns m with its codewords drawn at random.
func shuffled(rng *rand.Rand, m *Code) *Code {
	table, words := must(m.Table()), rng.Perm(1<<m.c)
	for _, row := range table {
		for q := range row {
			row[q], words = uint32(words[0]), words[1:]
		}
	}
	return must(FromTable(m.kind, m.c, table))
}

func TestEveryWordDecodesToTheNearestCodeword(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for used := 1; used <= 64; used++ {
		plain := must(New(Exact, 6, slices.Repeat([]int{1}, used)))
		for _, m := range []*Code{plain, shuffled(rng, plain)} {
			for word := range uint32(64) {
				want, wantWord, least := 0, uint32(0), 99
				for symbol := range used {
					first, _ := m.Class(uint16(symbol))
					if d := bits.OnesCount32(first ^ word); d < least || d == least && first > wantWord {
						want, wantWord, least = symbol, first, d
					}
				}
				if got := m.Symbol(word | 1<<20); int(got) != want {
					t.Fatalf("%d codewords: %06b gives %d, want %d", used, word, got, want)
				}
			}
		}
	}
}

func TestClassesTileTheWords(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 5))
	for trial := range 300 {
		m, _ := randomCode(rng, kinds[trial%3])
		next := uint32(0)
		for _, symbol := range m.order {
			first, size := m.Class(symbol)
			last := first + uint32(size) - 1
			if first != next || m.Symbol(first) != symbol || m.Symbol(last) != symbol {
				t.Fatalf("%v %v: symbol %d has the words %d to %d", m.kind, m.Sizes(), symbol, first, last)
			}
			if m.kind == Binary && first%uint32(size) != 0 {
				t.Fatalf("%v: the class of symbol %d is not aligned", m.Sizes(), symbol)
			}
			next = last + 1
		}
	}
}

func TestFromPrefixCodeKeepsThePrefixes(t *testing.T) {
	for _, words := range [][]string{{"01", "00", "11", "100", "101"}, {"11", "001", "1000"}, {"1"}} {
		prefix := prefixCode(words...)
		for symbol, row := range must(must(FromPrefixCode(5, prefix)).Table()) {
			word := prefix.Words()[symbol]
			for q, codeword := range row {
				if len(row) != 32>>word.Len || codeword != uint32(word.Bits)<<(5-word.Len)+uint32(q) {
					t.Errorf("%v: symbol %d has the class %05b", words, symbol, row)
				}
			}
		}
	}
}

func TestPartitionIsValidAndLeavesNoStepUntaken(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 7))
	for trial := range 1000 {
		c, maxPrime := 1+rng.IntN(maxWordBits), []int{0, 2, 3, 5}[trial%4]
		weights := make([]float64, 1+rng.IntN(min(1<<c, 64)))
		for i := range weights {
			weights[i] = math.Exp(rng.NormFloat64()*float64(trial%40)) * float64(min(1, rng.IntN(8)))
		}
		weights[0] += math.SmallestNonzeroFloat64
		sizes, spare := must(Partition(weights, c, maxPrime)), 1<<c
		for _, size := range sizes {
			spare -= size
		}
		allowed := must(newSizeSet(maxPrime, c))
		for symbol, size := range sizes {
			if (size > 0) != (weights[symbol] > 0) || spare < 0 || size > 0 && allowed.step(size) <= spare {
				t.Fatalf("c = %d, f = %d, %v: sizes %v", c, maxPrime, weights, sizes)
			}
			for prime := 2; prime <= maxPrime && size > 0; prime++ {
				for size%prime == 0 {
					size /= prime
				}
			}
			if maxPrime > 0 && size > 1 {
				t.Fatalf("f = %d: sizes %v", maxPrime, sizes)
			}
		}
	}
}

func TestCertainSymbolCarriesEveryBit(t *testing.T) {
	for _, kind := range kinds {
		if got := design(kind, 9, []float64{0, 3, 0}).Capacity([]uint16{1, 1}); got != 18 {
			t.Errorf("%v: capacity %d", kind, got)
		}
	}
}

func TestBinaryPartitionLimitsTheLengths(t *testing.T) {
	weights := []float64{16, 8, 4, 1, 1, 2} // Huffman's lengths are 1, 2, 3, 5, 5, 4
	for c, want := range map[int][]int{5: {16, 8, 4, 1, 1, 2}, 4: {8, 4, 1, 1, 1, 1}, 3: {2, 2, 1, 1, 1, 1}} {
		if got := must(BinaryPartition(weights, c)); !slices.Equal(got, want) {
			t.Errorf("c = %d: sizes %v, want %v", c, got, want)
		}
	}
}

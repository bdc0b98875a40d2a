package metrics

import (
	"math/rand/v2"
	"testing"
)

func slowLevenshtein(a, b []uint16) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0]++
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func randomSymbols(rng *rand.Rand, n, alphabet int) []uint16 {
	symbols := make([]uint16, n)
	for i := range symbols {
		symbols[i] = uint16(rng.IntN(alphabet))
	}
	return symbols
}

func TestLevenshteinEqualsTheTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		alphabet := []int{1, 2, 5, 65536}[rng.IntN(4)]
		a, b := randomSymbols(rng, rng.IntN(200), alphabet), randomSymbols(rng, rng.IntN(200), alphabet)
		if rng.IntN(2) == 0 {
			b = append(b[:len(b)/8], a[len(a)/4:len(a)*7/8]...)
		}
		if got, want := Levenshtein(a, b), slowLevenshtein(a, b); got != want {
			t.Fatalf("Levenshtein(%v, %v) = %d, want %d", a, b, got, want)
		}
	}
}

func TestErrorRates(t *testing.T) {
	for name, c := range map[string]struct{ got, want float64 }{
		"no symbols":      {SymbolErrorRate(nil, []uint16{1}), 0},
		"wrong symbol":    {SymbolErrorRate([]uint16{1, 2}, []uint16{1, 3}), 0.5},
		"missing symbols": {SymbolErrorRate([]uint16{1, 2, 0, 0}, []uint16{1}), 0.75},
		"surplus symbols": {SymbolErrorRate([]uint16{1}, []uint16{1, 3}), 0},
		"no bits":         {BitErrorRate(nil, []byte{1}), 0},
		"wrong bits":      {BitErrorRate([]byte{0, 0xff}, []byte{3, 0x3f}), 0.25},
		"missing bits":    {BitErrorRate([]byte{0, 0}, []byte{0}), 0.5},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %g, want %g", name, c.got, c.want)
		}
	}
}

func BenchmarkLevenshtein1000(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, y := randomSymbols(rng, 1000, 5), randomSymbols(rng, 1000, 5)
	benchmarkAgainst(b, func() { Levenshtein(x, y) }, func() { slowLevenshtein(x, y) })
}

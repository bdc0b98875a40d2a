package vlrs

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

// The codes of the paper's Section II.
const (
	c1 = "a1 -> 0; a2 -> 10; a3 -> 11"
	c2 = "a1 0 -> 10; a1 1 -> 01; a2 -> 00; a3 -> 11"
	c3 = "a1 -> 00; a2 0 -> 01; a2 1 -> 10; a3 -> 11"
	c4 = "a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

// prefixCode gives no codeword to a symbol whose text is empty.
func prefixCode(texts ...string) *entropy.Code {
	words := make([]entropy.Word, len(texts))
	for symbol, text := range texts {
		words[symbol] = must(parseBits(text))
	}
	return must(entropy.NewCode(words))
}

func encoded(s *System, symbols []uint16) string {
	var w bitstream.Writer
	if err := s.Encode(&w, symbols); err != nil {
		panic(err)
	}
	return w.String()
}

// slowEncode rewrites text as Example 3 does. The termination bits stay in.
func slowEncode(s *System, symbols []uint16) string {
	bits := s.termination.String()
	for _, symbol := range slices.Backward(symbols) {
		for _, r := range s.rules {
			if rest, fits := strings.CutPrefix(bits, r.Input.String()); fits && r.Symbol == symbol {
				bits = r.Output.String() + rest
				break
			}
		}
	}
	return bits
}

func drawWeights(t *rapid.T, n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = float64(rapid.IntRange(1, 100).Draw(t, "weight"))
	}
	return weights
}

func drawSequence(t *rapid.T, alphabet, most int) []uint16 {
	return rapid.SliceOfN(rapid.Uint16Range(0, uint16(alphabet-1)), 0, most).Draw(t, "symbols")
}

// randomTree returns a full prefix code of n words, in random order.
func randomTree(rng *rand.Rand, n int) []entropy.Word {
	words := []entropy.Word{{}}
	for len(words) < n {
		i := rng.IntN(len(words))
		words = append(words, concat(words[i], word(1, 1)))
		words[i] = concat(words[i], word(0, 1))
	}
	rng.Shuffle(n, func(i, j int) { words[i], words[j] = words[j], words[i] })
	return words
}

// randomSystem pairs random inputs with random outputs until they are valid.
func randomSystem(rng *rand.Rand) *System {
	for {
		var rules []Rule
		for symbol := range uint16(2 + rng.IntN(3)) {
			for _, input := range randomTree(rng, 1+rng.IntN(4)) {
				rules = append(rules, Rule{Symbol: symbol, Input: input})
			}
		}
		outputs := randomTree(rng, len(rules)+rng.IntN(2))
		for i := range rules {
			rules[i].Output = outputs[i]
		}
		if s, err := New(rules); err == nil {
			return s
		}
	}
}

// drawSystem returns random rules, or one of the constructions.
func drawSystem(t *rapid.T) *System {
	huffman := func(weights ...float64) *entropy.Code {
		return must(entropy.Huffman(append(weights, drawWeights(t, rapid.IntRange(1, 6).Draw(t, "alphabet"))...)))
	}
	switch rapid.IntRange(0, 6).Draw(t, "kind") {
	case 3:
		return must(Lexicographic(huffman()))
	case 4:
		return must(Mirror(huffman()))
	case 5:
		return must(RunLength(0, rapid.IntRange(1, 20).Draw(t, "period"), huffman(0)))
	case 6:
		long := strings.Repeat("1", maxWordLen-2)
		return must(Mirror(prefixCode("0", "10", long+"0", long+"1")))
	}
	return randomSystem(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
}

// sequences returns all those of n symbols, in dictionary order.
func sequences(alphabet, n int) [][]uint16 {
	all := [][]uint16{nil}
	for range n {
		var longer [][]uint16
		for _, start := range all {
			for symbol := range uint16(alphabet) {
				longer = append(longer, append(slices.Clone(start), symbol))
			}
		}
		all = longer
	}
	return all
}

func randomSequence(weights []float64, n int) []uint16 {
	rng, probs := rand.New(rand.NewPCG(1, 0)), must(entropy.Normalize(weights))
	symbols := make([]uint16, n)
	for t := range symbols {
		for u := rng.Float64(); int(symbols[t]) < len(probs)-1 && u >= probs[symbols[t]]; symbols[t]++ {
			u -= probs[symbols[t]]
		}
	}
	return symbols
}

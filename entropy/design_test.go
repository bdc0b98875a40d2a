package entropy

import (
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"pgregory.net/rapid"
)

var courseSource = []float64{0.4, 0.18, 0.1, 0.1, 0.07, 0.06, 0.05, 0.04}

var designs = map[string]func([]float64) (*Code, error){
	"Huffman": Huffman, "ShannonFano": ShannonFano, "Fano": Fano, "HuTucker": HuTucker,
}

func meanOf(code *Code, weights []float64) float64 { return MeanLength(weights, code.Lengths()) }

func TestWorkedExamples(t *testing.T) {
	dyadic := []float64{4, 2, 1, 1}
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"entropy", Entropy(courseSource), 2.5524},
		{"entropy of 27 letters", Entropy(slices.Repeat([]float64{1}, 27)), 4.7549},
		{"Huffman", meanOf(must(Huffman(courseSource)), courseSource), 2.61},
		{"its efficiency", Efficiency(courseSource, 2.61), 0.9779},
		{"fixed-length efficiency", Efficiency(courseSource, meanOf(must(FixedLength(8)), courseSource)), 0.8508},
		{"fixed-length redundancy", Redundancy(dyadic, 2), 0.125},
		{"Huffman on powers of two", Efficiency(dyadic, meanOf(must(Huffman(dyadic)), dyadic)), 1},
		{"Shannon-Fano", meanOf(must(ShannonFano(courseSource)), courseSource), 3.17},
		{"Fano", meanOf(must(Fano(courseSource)), courseSource), 2.64},
		{"Hu-Tucker", meanOf(must(HuTucker([]float64{0.2, 0.7, 0.1})), []float64{0.2, 0.7, 0.1}), 1.8},
	} {
		if !(math.Abs(c.got-c.want) < 5e-5) {
			t.Errorf("%s: got %.5f, want %g", c.name, c.got, c.want)
		}
	}
}

// slowBest returns the least Σ weight·depth over ordered trees no deeper than maxLen.
// For sorted weights, no other tree does better.
func slowBest(weights []float64, maxLen int) float64 {
	known := map[[3]int]float64{}
	var best func(lo, hi, depth int) float64
	best = func(lo, hi, depth int) float64 {
		if depth > maxLen {
			return math.Inf(1)
		}
		if hi-lo == 1 {
			return weights[lo] * float64(depth)
		}
		cost, ok := known[[3]int{lo, hi, depth}]
		if !ok {
			cost = math.Inf(1)
			for cut := lo + 1; cut < hi; cut++ {
				cost = min(cost, best(lo, cut, depth+1)+best(cut, hi, depth+1))
			}
			known[[3]int{lo, hi, depth}] = cost
		}
		return cost
	}
	return best(0, len(weights), 0)
}

// drawPMF favours ties and steep pmfs.
func drawPMF(t *rapid.T) []float64 {
	power := rapid.SampledFrom([]float64{0.1, 1, 4}).Draw(t, "power")
	var weights []float64
	for _, n := range rapid.SliceOfN(rapid.IntRange(1, 12), 2, 16).Draw(t, "weights") {
		weights = append(weights, math.Pow(float64(n), power))
	}
	return must(Normalize(weights))
}

func TestHuffmanLengthsAreOptimalUnderTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		probs, maxLen := drawPMF(t), rapid.IntRange(4, 9).Draw(t, "maxLen")
		lengths := must(HuffmanLengths(probs, maxLen))
		got, want := meanOf(must(Canonical(lengths)), probs), slowBest(slices.Sorted(slices.Values(probs)), maxLen)
		if slices.Max(lengths) > maxLen || math.Abs(got-want) > 1e-12 {
			t.Fatalf("lengths %v have mean %g, want %g", lengths, got, want)
		}
	})
}

func TestHuTuckerIsTheBestOrderedCode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		probs := drawPMF(t)
		code := must(HuTucker(probs))
		if got, want := meanOf(code, probs), slowBest(probs, len(probs)); !slices.IsSorted(texts(code)) || math.Abs(got-want) > 1e-9 {
			t.Fatalf("%v has mean %g, want %g", texts(code), got, want)
		}
	})
}

func TestEveryDesignCodesHardSourcesWithinItsBound(t *testing.T) {
	sources := [][]float64{
		{7}, {0, 3, 0}, {1, 0, 1}, {0.5, 0.5, 1e-30},
		{math.MaxFloat64, math.MaxFloat64, math.SmallestNonzeroFloat64},
		slices.Repeat([]float64{1}, MaxSymbols),
	}
	for _, ratio := range []float64{0.5, 0.55, 1 / math.Phi, 0.65, 0.7, math.Phi} {
		geometric := make([]float64, 300)
		for i := range geometric {
			geometric[i] = math.Pow(ratio, float64(i))
		}
		sources = append(sources, geometric)
	}
	for name, design := range designs {
		for i, weights := range sources {
			code, err := design(weights)
			if err != nil {
				t.Fatalf("%s, source %d: %v", name, i, err)
			}
			for symbol, length := range code.Lengths() {
				if (length == 0) != (weights[symbol] == 0) {
					t.Errorf("%s, source %d: symbol %d has length %d", name, i, symbol, length)
				}
			}
			bound := 1.0
			if name == "HuTucker" {
				bound = 2
			}
			if excess := meanOf(code, weights) - Entropy(weights); !(excess > -1e-9 && excess <= bound) {
				t.Errorf("%s, source %d: %g bits over the entropy", name, i, excess)
			}
		}
	}
}

func TestShannonFanoIgnoresRounding(t *testing.T) {
	if got := must(ShannonFano([]float64{0.1, 0.1, 0.1, 0.3, 0.6})).Lengths(); !slices.Equal(got, []int{4, 4, 4, 2, 1}) {
		t.Errorf("got lengths %v", got)
	}
}

func TestCodesOnBlocksApproachTheEntropyAndRoundTrip(t *testing.T) {
	weights, message := []float64{0, 0.9, 0.1}, []uint16{1, 1, 2, 1, 1, 1, 2}
	for k := 1; k <= 6; k++ {
		pmf := must(Product(weights, k))
		for name, design := range designs {
			code := must(design(pmf))
			if excess := meanOf(code, pmf)/float64(k) - Entropy(weights); excess < 0 || excess > 2/float64(k) {
				t.Errorf("%s on blocks of %d: %g bits over the entropy", name, k, excess)
			}
			blocks := must(Group(message, len(weights), k))
			var w bitstream.Writer
			if err := code.Encode(&w, blocks); err != nil {
				t.Fatal(err)
			}
			clear(blocks)
			code.Decode(w.Reader(), blocks)
			if got := must(Ungroup(blocks, len(weights), k)); !slices.Equal(got[:len(message)], message) {
				t.Errorf("%s on blocks of %d: got %v", name, k, got)
			}
		}
	}
}

func TestEntropyIsAtMostThatOfTheUniformLawAndAddsUpOverBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		probs := drawPMF(t)
		h := Entropy(probs)
		if h < 0 || h > math.Log2(float64(len(probs)))+1e-12 || math.Abs(Entropy(must(Product(probs, 2)))-2*h) > 1e-9 {
			t.Fatalf("%v has entropy %g", probs, h)
		}
	})
}

// Our code is canonical, so its codewords differ from the course's.
func TestHuffmanHasTheLengthsOfTheCoursesCode(t *testing.T) {
	printed := must(NewCode(must(ParseWords("1", "001", "011", "0000", "0100", "0101", "00010", "00011"))))
	if got := must(Huffman(courseSource)).Lengths(); !slices.Equal(got, printed.Lengths()) {
		t.Errorf("got lengths %v, want %v", got, printed.Lengths())
	}
}

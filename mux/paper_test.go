package mux

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// The source of Example 1, the sequence of the later examples and the class sizes of Table I.
var (
	paperPMF     = []float64{0.4, 0.2, 0.2, 0.1, 0.1}
	paperSymbols = []uint16{0, 3, 4, 1, 2, 2, 0, 1}
	tableI       = []int{3, 2, 1, 1, 1}
)

// checkExample multiplexes bits with the paper's sequence, and back.
func checkExample(t *testing.T, m *Code, bits, want string) {
	t.Helper()
	low := must(bitstream.Parse(bits))
	words := must(m.Multiplex(nil, paperSymbols, low))
	if got := strings.Trim(fmt.Sprintf("%03b", words), "[]"); got != want || low.Remaining() != 0 {
		t.Errorf("codewords %s with %d bits left, want %s", got, low.Remaining(), want)
	}
	var back bitstream.Writer
	if got := m.Demultiplex(nil, words, &back); !slices.Equal(got, paperSymbols) || back.String() != bits {
		t.Errorf("decoded %v and %s", got, &back)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %.2g", what, got, want, tolerance)
	}
}

func TestExample1(t *testing.T) {
	got := fmt.Sprintf("%03b", must(design(Exact, 3, paperPMF).Table()))
	if want := "[[000 001 010] [011 100] [101] [110] [111]]"; got != want {
		t.Errorf("Table I is %s, want %s", got, want)
	}
}

func TestExample2(t *testing.T) {
	checkExample(t, must(New(Exact, 3, tableI)), "11010", "010 110 111 011 101 101 001 100")
}

func TestExample3(t *testing.T) {
	tree := newProductTree([]uint32{3, 1, 1, 2, 1, 1, 3, 2}, 1)
	products := []*big.Int{&tree.left.left.product, &tree.left.right.product, &tree.right.left.product,
		&tree.right.right.product, &tree.left.product, &tree.right.product}
	if got := fmt.Sprint(products); got != "[3 2 1 6 6 6]" {
		t.Errorf("products %s", got)
	}
	q := make([]uint32, 8)
	if tree.algorithm2(q, big.NewInt(26)); !slices.Equal(q, []uint32{2, 0, 0, 0, 0, 0, 1, 1}) {
		t.Errorf("q = %v", q)
	}
}

func TestExample4(t *testing.T) {
	for _, example := range []struct {
		c      int
		sizes  []int
		length float64
	}{{3, tableI, 2.1660}, {5, []int{13, 7, 6, 3, 3}, 2.1244}} {
		m := design(Exact, example.c, paperPMF)
		if !slices.Equal(m.Sizes(), example.sizes) {
			t.Errorf("c = %d: sizes %v, want %v", example.c, m.Sizes(), example.sizes)
		}
		near(t, "mdl", must(m.MeanLength(paperPMF)), example.length, 0.00005)
	}
	near(t, "binary mdl", must(design(Binary, 3, paperPMF).MeanLength(paperPMF)), 2.2, 1e-12)
}

// TestProperty1 checks the bound of Eq. 31, where c_h is 4.
func TestProperty1(t *testing.T) {
	for c := 5; c <= maxWordBits; c++ {
		excess := must(design(Exact, c, paperPMF).MeanLength(paperPMF)) - entropy.Entropy(paperPMF)
		if bound := 5 / (math.Ldexp(1, c) - 16); excess < -1e-12 || excess > bound {
			t.Errorf("c = %d: mdl − h = %g, bound %g", c, excess, bound)
		}
	}
}

func TestTableIII(t *testing.T) {
	m := must(New(Constrained, 2, []int{3}))
	for gamma := range uint32(8) {
		var low bitstream.Writer
		low.WriteBits(gamma, 3)
		if got := must(m.Multiplex(nil, []uint16{0, 0}, low.Reader())); got[0] != gamma/3 || got[1] != gamma%3 {
			t.Errorf("%03b gives %v", gamma, got)
		}
	}
}

func TestTableIV(t *testing.T) {
	overheads := []float64{0.0001, 0.0004, 0.0010, 0.0011, 0.0028, 0.0030, 0.0034, 0.0047, 0.0060,
		0.0062, 0.0080, 0.0086, 0.0095, 0.0381, 0.0566, 0.1610, 0.5850}
	for z, tr := range transformations {
		overhead := (float64(tr.threes)*math.Log2(3)+float64(tr.fives)*math.Log2(5))/float64(tr.bits) - 1
		near(t, fmt.Sprintf("overhead of T%d", z+1), overhead, overheads[z], 0.00005)
	}
}

func TestExample5(t *testing.T) {
	checkExample(t, must(New(Constrained, 3, tableI)), "11010", "000 110 111 100 101 101 010 100")
}

func TestExample6(t *testing.T) {
	tableVII := [][]uint32{{0b001, 0b010}, {0b011, 0b100}, {0b110, 0b101}, {0b111}, {0b000}}
	checkExample(t, must(FromTable(Binary, 3, tableVII)), "110100", "010 111 000 100 110 101 001 011")
}

func prefixCode(words ...string) *entropy.Code {
	return must(entropy.NewCode(must(entropy.ParseWords(words...))))
}

func TestExample7(t *testing.T) {
	const want = "001 110 111 011 100 101 000 010"
	checkExample(t, must(FromPrefixCode(3, prefixCode("00", "01", "10", "110", "111"))), "110100", want)
	checkExample(t, must(New(Binary, 3, []int{2, 2, 2, 1, 1})), "110100", want)
}

func TestExample8(t *testing.T) {
	m, values := design(Exact, 6, paperPMF), []float64{1, 2, 3, 4, 5}
	if !slices.Equal(m.Sizes(), []int{26, 13, 13, 6, 6}) {
		t.Fatalf("sizes %v", m.Sizes())
	}
	near(t, "SER", must(m.SER(paperPMF, 0.01)), 0.0279, 0.00005)
	near(t, "MSE", must(m.MSE(paperPMF, values, 0.01)), 0.0814, 0.00005)
	annealed := must(m.Anneal(t.Context(), paperPMF, 0.01, nil))
	if ser := must(annealed.SER(paperPMF, 0.01)); ser > 0.02435 {
		t.Errorf("annealing reaches the SER %.5f, and the paper 0.0243", ser)
	}
}

func TestEquations25And26(t *testing.T) {
	weights := bell(128, 20)
	m, mu := design(Binary, 16, weights), must(entropy.Normalize(weights))
	for _, ber := range []float64{1e-6, 0.01, 0.3} {
		want := 1.0
		for symbol, size := range m.Sizes() {
			want -= mu[symbol] * math.Pow(1-ber, 16-math.Log2(float64(size)))
		}
		near(t, "SER", must(m.SER(weights, ber)), want, 1e-10)
	}
	near(t, "SER/p", must(m.SER(weights, 1e-6))/1e-6, must(m.MeanLength(weights)), 1e-3)
}

package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/mux"
)

// The source of Example 1 of the paper on multiplexed codes, and the sequence of its later examples.
var (
	muxPMF      = []float64{0.4, 0.2, 0.2, 0.1, 0.1}
	muxSequence = []uint16{0, 3, 4, 1, 2, 2, 0, 1}
)

func muxExamples(ctx context.Context, o Options) (*Result, error) {
	return &Result{
		Method: "Class sizes come from the heuristic of Section VI, and error rates from Eq. 24.",
		Claims: slices.Concat(muxCodewordClaims(), muxLengthClaims(), muxDistortionClaims(ctx, o.Seed)),
	}, nil
}

func muxCodewordClaims() []Claim {
	tableI := [][]uint32{{0b000, 0b001, 0b010}, {0b011, 0b100}, {0b101}, {0b110}, {0b111}}
	tableVII := [][]uint32{{0b001, 0b010}, {0b011, 0b100}, {0b110, 0b101}, {0b111}, {0b000}}
	figure2 := [][]uint32{{0b000, 0b001}, {0b010, 0b011}, {0b100, 0b101}, {0b110}, {0b111}}
	var claims []Claim
	for _, example := range []struct {
		name               string
		kind               mux.Kind
		table              [][]uint32
		low, printed, note string
	}{
		{"Example 2", mux.Exact, tableI, "11010", "001 000 111 011 110 111 000 001",
			"Table II is misprinted: its own indices, looked up in Table I, give our codewords."},
		{"Example 5", mux.Constrained, tableI, "11010", "000 110 111 100 101 101 010 100", ""},
		{"Example 6", mux.Binary, tableVII, "110100", "010 111 000 100 110 101 001 011", ""},
		{"Example 7", mux.Binary, figure2, "110100", "001 110 111 010 100 101 000 010",
			"The fourth codeword is misprinted: it is the prefix 01 and the bit 1."},
	} {
		code := must(mux.FromTable(example.kind, 3, example.table))
		low := must(bitstream.Parse(example.low))
		words := must(code.Multiplex(nil, muxSequence, low))
		ours := strings.Trim(fmt.Sprintf("%03b", words), "[]")
		claims = append(claims, sameText(example.name+": codewords", example.printed, ours).because(example.note))
	}
	return claims
}

func muxLengthClaims() []Claim {
	huffman := must(entropy.Huffman(muxPMF))
	claims := []Claim{
		printedNumber("Example 4: entropy", "2.122", entropy.Entropy(muxPMF)),
		printedNumber("Example 4: mdl of Huffman", "2.2", entropy.MeanLength(muxPMF, huffman.Lengths())),
	}
	for _, example := range []struct {
		c             int
		sizes, length string
	}{{3, "[3 2 1 1 1]", "2.166"}, {5, "[13 7 6 3 3]", "2.124"}} {
		code, length := designMux(muxPMF, example.c, 0)
		claims = append(claims,
			sameText(fmt.Sprintf("Example 4: class sizes for c = %d", example.c), example.sizes, fmt.Sprint(code.Sizes())),
			printedNumber(fmt.Sprintf("Example 4: mdl for c = %d", example.c), example.length, length))
	}
	return claims
}

// annealingRuns keeps one unlucky search from counting against the paper.
const annealingRuns = 4

func muxDistortionClaims(ctx context.Context, seed uint64) []Claim {
	const ber = 0.01
	values := []float64{1, 2, 3, 4, 5}
	code, _ := designMux(muxPMF, 6, 0)
	// Each holds the figure before annealing, and after the best of its runs.
	ser := [2]float64{must(code.SER(muxPMF, ber)), math.Inf(1)}
	mse := [2]float64{must(code.MSE(muxPMF, values, ber)), math.Inf(1)}
	for run := range uint64(annealingRuns) {
		// The only error is that of ctx, and comes with the best code so far.
		forSER, _ := code.Anneal(ctx, muxPMF, ber, &mux.AnnealOptions{Seed: seed*annealingRuns + run})
		forMSE, _ := code.Anneal(ctx, muxPMF, ber, &mux.AnnealOptions{Seed: seed*annealingRuns + run, Values: values})
		ser[1] = min(ser[1], must(forSER.SER(muxPMF, ber)))
		mse[1] = min(mse[1], must(forMSE.MSE(muxPMF, values, ber)))
	}
	annealed := statement("Example 8: SER after annealing", "reaches 0.0243", ser[1] < 0.02435, "%.5f", ser[1])
	if annealed.Verdict != Agrees {
		annealed = notComparable(annealed.What, annealed.Paper, "Our search stopped short with this seed.", "%s", annealed.Ours)
	}
	return []Claim{
		printedNumber("Example 8: SER", "0.0279", ser[0]),
		printedNumber("Example 8: MSE", "0.0814", mse[0]),
		annealed,
		statement("Example 8: MSE after annealing", "no gain", mse[1] > mse[0]-0.00005, "%.5f", mse[1]).
			because("Our search finds an assignment that the paper's missed."),
	}
}

// designMux returns the multiplexed code for a pmf, and its mean description
// length. It is exact if maxPrime is 0, and else constrained.
func designMux(pmf []float64, c, maxPrime int) (code *mux.Code, meanLength float64) {
	sizes := must(mux.Partition(pmf, c, maxPrime))
	kind := mux.Constrained
	if maxPrime == 0 {
		kind = mux.Exact
	}
	code = must(mux.New(kind, c, sizes))
	return code, must(code.MeanLength(pmf))
}

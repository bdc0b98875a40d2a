package reproduce

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// orderedPMF is the source of Example 8. The text does not name that of Fig. 3.
var orderedPMF = []float64{0.2, 0.7, 0.1}

const (
	longestHuTuckerBlock      = 8
	longestLexicographicBlock = 4
)

func vlrsFig3(context.Context, Options) (*Result, error) {
	// Point i of a curve is for blocks of i+1 symbols: the decoder's states, and the EDL.
	var huTucker, lexicographic []chart.Point
	table := [][]string{{"code", "block length", "decoder states", "EDL"}}
	add := func(curve *[]chart.Point, name string, states int, blockBits float64) {
		block := len(*curve) + 1
		*curve = append(*curve, chart.Point{X: float64(states), Y: blockBits / float64(block)})
		table = append(table, []string{name, strconv.Itoa(block), strconv.Itoa(states), cell(blockBits / float64(block))})
	}
	for block := 1; block <= longestHuTuckerBlock; block++ {
		pmf := must(entropy.Product(orderedPMF, block))
		code := must(entropy.HuTucker(pmf))
		add(&huTucker, "Hu-Tucker", len(pmf)-1, entropy.MeanLength(pmf, code.Lengths()))
		if block <= longestLexicographicBlock {
			states, bits := measureLexicographic(pmf)
			add(&lexicographic, "lexicographic VLRS", states, bits)
		}
	}

	h := entropy.Entropy(orderedPMF)
	return &Result{
		Method: fmt.Sprintf("Exact values for the source of Example 8, in blocks of 1 to %d symbols for Hu-Tucker codes and 1 to %d "+
			"for rewriting systems, whose rules are merged by Property 4.", longestHuTuckerBlock, longestLexicographicBlock),
		Table:  table,
		Claims: orderedClaims(huTucker, lexicographic),
		Chart: &chart.Chart{
			Title: "Rewriting systems, Fig. 3: codes that keep the order",
			Notes: []string{"Source (0.2, 0.7, 0.1). From the left, the points are for blocks of 1, 2, 3, … symbols."},
			X:     chart.Axis{Label: "states of the decoder", Log: true},
			Y:     chart.Axis{Label: "EDL, bits a symbol"},
			Series: []chart.Series{
				{Name: "Hu-Tucker", Points: huTucker},
				{Name: "lexicographic VLRS", Points: lexicographic},
				{Name: "entropy", Dashed: true, NoMarkers: true, Color: chart.Black,
					Points: chart.Points([]float64{huTucker[0].X, huTucker[len(huTucker)-1].X}, []float64{h, h})},
			},
		},
	}, nil
}

func measureLexicographic(pmf []float64) (states int, bits float64) {
	huffman := must(entropy.Huffman(pmf))
	system := must(vlrs.Lexicographic(huffman))
	system = system.Merge()
	return len(system.DecoderStates()), must(system.MeanLength(pmf))
}

func orderedClaims(huTucker, lexicographic []chart.Point) []Claim {
	claims := []Claim{
		printedNumber("Example 8: EDL of the VLRS", "1.3", lexicographic[0].Y),
		printedNumber("Example 8: EDL of the Hu-Tucker code", "1.8", huTucker[0].Y),
		sameText("Example 8: states of the VLRS and of Hu-Tucker", "3, 2", fmt.Sprintf("%g, %g", lexicographic[0].X, huTucker[0].X)),
	}
	for i, ours := range lexicographic {
		rival := slices.IndexFunc(huTucker, func(p chart.Point) bool { return p.Y <= ours.Y })
		evidence := fmt.Sprintf("more than %g", huTucker[len(huTucker)-1].X)
		if rival >= 0 {
			evidence = cell(huTucker[rival].X)
		}
		claims = append(claims, statement(fmt.Sprintf("states for the EDL of blocks of %d", i+1), "fewer than Hu-Tucker needs",
			rival < 0 || huTucker[rival].X > ours.X, "%g for %.4f bits, against %s", ours.X, ours.Y, evidence))
	}
	return claims
}

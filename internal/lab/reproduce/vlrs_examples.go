package reproduce

import (
	"context"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
)

// The codes C1 to C4 of the paper's Section II.
var vlrsCodes = []string{
	"a1 -> 0; a2 -> 10; a3 -> 11",
	"a1 0 -> 10; a1 1 -> 01; a2 -> 00; a3 -> 11",
	"a1 -> 00; a2 0 -> 01; a2 1 -> 10; a3 -> 11",
	"a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111",
}

func vlrsExamples(context.Context, Options) (*Result, error) {
	pmf := []float64{0.7, 0.2, 0.1}
	var systems []*vlrs.System
	var means []float64
	var states []int
	for _, rules := range vlrsCodes {
		system := must(vlrs.Parse(rules))
		mean := must(system.MeanLength(pmf))
		systems, means, states = append(systems, system), append(means, mean), append(states, len(system.DecoderStates()))
	}
	var example3, example4 bitstream.Writer
	check(systems[1].Delimited().Encode(&example3, []uint16{0, 1, 1, 2, 1, 0, 0, 0}))
	check(systems[3].Encode(&example4, []uint16{0, 0, 0, 0, 0}))
	// The rules are in the order of their inputs, so the paper's first two are swapped.
	shares := must(systems[3].RuleLaw(pmf))
	return &Result{
		Method: "The paper's codes C1 to C4, with the source (0.7, 0.2, 0.1). Examples 8 and 9 are with Fig. 3 and 5.",
		Claims: []Claim{
			sameText("Example 3: bits of C2", "1000011001010", example3.String()),
			sameText("Example 4: bits of C4", "000", example4.String()),
			sameText("Example 5: decoder states of C1 to C4", "[2 3 3 3]", fmt.Sprint(states)),
			printedNumber("Example 6: entropy", "1.157", entropy.Entropy(pmf)),
			printedNumber("Example 6: EDL of C1", "1.3", means[0]),
			printedNumber("Example 6: EDL of C2", "1.3", means[1]),
			sameText("Example 7: law of C4's rules", "[0.412 0.288 0.200 0.100]", fmt.Sprintf("%.3f", []float64{shares[1], shares[0], shares[2], shares[3]})),
			printedNumber("Example 7: EDL of C4", "1.188", means[3]),
			statement("Example 7: bits for a1", "less than 0.5", shares[0]/pmf[0] < 0.5, "%.3f", shares[0]/pmf[0]),
			printedNumber("Section IV: EDL of C4 for fair bits", "1.25", lengthForFairBits(systems[3], pmf)),
		},
	}, nil
}

// lengthForFairBits is the paper's first-order approximation of the EDL.
func lengthForFairBits(system *vlrs.System, pmf []float64) (mean float64) {
	for _, r := range system.Rules() {
		mean += math.Ldexp(pmf[r.Symbol], -r.Input.Len) * float64(r.Output.Len-r.Input.Len)
	}
	return mean
}

// Package reproduce reruns the experiments of the papers behind imgmux, and sets
// each of their numbers and claims beside what it measures.
//
// An experiment is one file, with the function that runs it, and one
// line in the table [Experiments]. It returns a [Result]: a table, a chart
// and claims. Trials are seeded by their number, so only timings depend on the machine.
package reproduce

import (
	"context"
	"strings"
)

// Options are common to all experiments.
type Options struct {
	// Full asks for the papers' trial counts. Without it an experiment should
	// take no more than some 15 seconds of one core.
	Full bool
	Seed uint64
}

// trials chooses between the quick count and the paper's.
func (o Options) trials(quick, full int) int {
	if o.Full {
		return full
	}
	return quick
}

// An Experiment is one figure of a paper, or a paper's worked examples.
type Experiment struct {
	Name  string // on the command line and for its files: "mux-fig3"
	Title string
	// run hurries to its end once ctx has ended, with figures that mean nothing.
	run func(ctx context.Context, o Options) (*Result, error)
}

// Run runs the experiment, until it ends or ctx does.
func (e Experiment) Run(ctx context.Context, o Options) (*Result, error) {
	r, err := e.run(ctx, o)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r, err
}

// AnswersTo reports whether name is the experiment's, or its paper's: the part before the hyphen, such as "mux".
func (e Experiment) AnswersTo(name string) bool {
	return e.Name == name || strings.HasPrefix(e.Name, name+"-")
}

// must and check are for calls on the papers' own codes and sources, which only a bug can make fail.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// Experiments lists them all, in the order of the papers.
var Experiments = []Experiment{
	// Multiplexed codes.
	{"mux-examples", "Multiplexed codes, the worked examples", muxExamples},
	{"mux-fig3", "Multiplexed codes, Fig. 3: redundancy against the high-priority share", muxFig3},
	{"mux-fig4", "Multiplexed codes, Fig. 4: closeness to entropy for each f_ν", muxFig4},
	{"mux-fig5", "Multiplexed codes, Fig. 5: time to encode and decode", muxFig5},
	{"mux-fig6", "Multiplexed codes, Fig. 6: edit distance on a noisy channel", muxFig6},
	{"mux-fig7", "Multiplexed codes, Fig. 7: symbol errors on a noisy channel", muxFig7},
	{"mux-fig8", "Multiplexed codes, Fig. 8: a picture on a noisy channel", muxFig8},

	// Rewriting systems.
	{"vlrs-examples", "Rewriting systems, the worked examples", vlrsExamples},
	{"vlrs-fig3", "Rewriting systems, Fig. 3: lexicographic codes against Hu-Tucker's", vlrsFig3},
	{"vlrs-fig5", "Rewriting systems, Fig. 5: soft decoding of a balanced source", vlrsFig5},
	{"vlrs-fig6", "Rewriting systems, Fig. 6: soft decoding of an unbalanced source", vlrsFig6},

	// T-codes.
	{"tcode-examples", "T-codes, the example, the theorem and resynchronisation", tcodeExamples},
	{"tcode-fig3", "T-codes, Fig. 3: work to match skewed sources", tcodeFig3},
	{"tcode-fig4", "T-codes, Fig. 4: equiprobable sources, and depth first", tcodeFig4},
}

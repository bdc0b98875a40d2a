// Package reproduce reruns the experiments of the papers behind imgmux, and sets
// each of their numbers and claims beside what it measures.
//
// An experiment is one file, with the function that runs it, and one
// line in the table of experiments.go. It returns a [Result]: a table, a chart
// and claims. Trials are seeded by their number, so only timings depend on the machine.
package reproduce

import (
	"context"
	"fmt"
	"slices"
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
	Run   func(ctx context.Context, o Options) (*Result, error)
}

// All returns the experiments in the order of the papers.
func All() []Experiment { return slices.Clone(experiments) }

// Select returns the experiments with the given names, or all if there is no
// name. The part before a hyphen, such as "mux", names all those of a paper.
func Select(names []string) ([]Experiment, error) {
	if len(names) == 0 {
		return All(), nil
	}
	for _, name := range names {
		if !slices.ContainsFunc(experiments, func(e Experiment) bool { return e.answersTo(name) }) {
			return nil, UnknownError(name)
		}
	}
	return slices.DeleteFunc(All(), func(e Experiment) bool { return !slices.ContainsFunc(names, e.answersTo) }), nil
}

// An UnknownError is a name that no experiment has. It is the only error of [Select].
type UnknownError string

func (e UnknownError) Error() string { return fmt.Sprintf("unknown experiment %q", string(e)) }

func (e Experiment) answersTo(name string) bool {
	return e.Name == name || strings.HasPrefix(e.Name, name+"-")
}

// Names lists the experiments.
func Names() []string {
	var names []string
	for _, e := range experiments {
		names = append(names, e.Name)
	}
	return names
}

package bandcode

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/tcode"
)

const (
	// maxSteps bounds the work that a table can ask of its reader. So many steps
	// always make enough words, so a longer recipe is cut short.
	maxSteps = 63

	// searchBudget is a count of sets and not a time, so that a histogram always gives the same code.
	searchBudget = 2000
)

// A tCode's table is the recipe of a binary T-code set, and the order in which
// the symbols take its shortest words.
type tCode struct {
	steps  []tcode.Step
	levels []int
	code   *tcode.Code
}

func designTCode(counts []int) (Code, error) {
	weights, err := weightsOf(counts)
	if err != nil {
		return nil, err
	}
	best, err := tcode.Match(context.Background(), weights, &tcode.Options{MaxSets: searchBudget})
	if err != nil {
		return nil, err
	}
	// Only the order of the lengths matters, and small numbers make a short table.
	levels := best.Code.Lengths()
	distinct := slices.Compact(slices.Sorted(slices.Values(append([]int{0}, levels...))))
	for symbol, length := range levels {
		levels[symbol], _ = slices.BinarySearch(distinct, length)
	}
	return newTCode(best.Steps[:min(len(best.Steps), maxSteps)], levels)
}

func readTCode(r *bitstream.Reader, alphabet int) (Code, error) {
	count := readGamma(r) - 1
	if count > maxSteps {
		return nil, fmt.Errorf("bad T-code table: %d steps are more than %d", count, maxSteps)
	}
	steps, prefixLen := make([]tcode.Step, count), 1
	for i := range steps {
		prefixLen += readGamma(r) - 1
		steps[i] = tcode.Step{PrefixLen: prefixLen, Copies: readGamma(r)}
	}
	levels, err := readLevels(r, alphabet, alphabet)
	if err != nil {
		return nil, fmt.Errorf("bad T-code table: %w", err)
	}
	return newTCode(steps, levels)
}

func newTCode(steps []tcode.Step, levels []int) (Code, error) {
	var order []uint16
	for symbol, level := range levels {
		if level > 0 {
			order = append(order, uint16(symbol))
		}
	}
	slices.SortStableFunc(order, func(a, b uint16) int { return cmp.Compare(levels[a], levels[b]) })
	set, err := tcode.Realize(2, steps...)
	if err != nil {
		return nil, fmt.Errorf("bad T-code table: %w", err)
	}
	code, err := tcode.NewCode(set, order)
	if err != nil {
		return nil, fmt.Errorf("bad T-code table: %w", err)
	}
	return tCode{steps, levels, code}, nil
}

// WriteTable relies on the search never taking a prefix shorter than the one before.
func (c tCode) WriteTable(w *bitstream.Writer) {
	writeGamma(w, len(c.steps)+1)
	prefixLen := 1
	for _, step := range c.steps {
		writeGamma(w, step.PrefixLen-prefixLen+1)
		writeGamma(w, step.Copies)
		prefixLen = step.PrefixLen
	}
	writeLevels(w, c.levels)
}

func (c tCode) Encode(w *bitstream.Writer, symbols []uint16) { mustEncode(c.code.Encode(w, symbols)) }

func (c tCode) Decode(r *bitstream.Reader, dst []uint16) { c.code.Decode(r, dst) }

func (c tCode) Words() []entropy.Word {
	code, err := c.code.Binary()
	if err != nil {
		return nil // a word is too long
	}
	return code.Words()
}

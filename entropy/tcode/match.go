package tcode

import (
	"cmp"
	"context"
	"errors"
)

// Options are the parameters of [Match]. A zero field takes its default, and so
// do all with a nil *Options.
type Options struct {
	// Letters is the size of the code's alphabet: 2 to 256, default 2.
	Letters int
	// MaxMemory bounds the bytes held by waiting and remembered distributions; default 256 MiB.
	MaxMemory int
	// MaxSets bounds the number of distributions searched. Unlike a deadline, it
	// gives the same code in every run. The default is no bound.
	MaxSets int
	// DepthFirst searches depth first (Section 7), which can do with very little memory.
	DepthFirst bool
	// AsPublished prunes as the paper does, to repeat its measurements: with no
	// first guess, no bounds of our own, and with Section 5.6 and Theorem 5.1 as
	// printed. That is far slower and can miss the best code, so the result is
	// never proved best.
	AsPublished bool
}

const defaultMaxMemory = 256 << 20

// A Result is the best code that a search found.
type Result struct {
	Code       *Code
	Steps      []Step  // make the code's set through [Realize]
	MeanLength float64 // in letters a symbol
	// Proved reports that no T-code is better by more than rounding.
	Proved bool
	// Stopped reports that the context or a bound of the options ended the search.
	Stopped  bool
	Searched int // the number of distributions
}

// Match returns the T-code of least mean length for a source with the given
// weights, of which at most 4096 may be above zero; the others get no word. It
// searches codeword length distributions breadth first (Section 4).
//
// The work depends on the source and can be out of reach for hundreds of symbols.
// If ctx ends or a bound of the options is reached, Match returns the best code
// so far, marked as stopped and not proved best, and no error.
func Match(ctx context.Context, weights []float64, options *Options) (*Result, error) {
	var o Options
	if options != nil {
		o = *options
	}
	o.Letters, o.MaxMemory = cmp.Or(o.Letters, 2), cmp.Or(o.MaxMemory, defaultMaxMemory)
	if _, err := NewSet(o.Letters); err != nil {
		return nil, err
	}
	if o.MaxMemory < 0 || o.MaxSets < 0 {
		return nil, errors.New("tcode: a bound on the search cannot be negative")
	}
	source, err := newSource(weights, o.Letters)
	if err != nil {
		return nil, err
	}

	s := newSearch(ctx, source, o)
	s.run()
	steps := s.best.steps()
	set, err := Realize(o.Letters, steps...)
	if err != nil {
		return nil, err
	}
	code, err := NewCode(set, source.symbols)
	if err != nil {
		return nil, err
	}
	// Lengths and Words then line up with the weights.
	code.words = append(code.words, make([]Word, len(weights)-len(code.words))...)
	return &Result{
		Code:       code,
		Steps:      steps,
		MeanLength: s.bestCost,
		Proved:     !s.stopped && !s.passedOver && !o.AsPublished,
		Stopped:    s.stopped,
		Searched:   s.searched,
	}, nil
}

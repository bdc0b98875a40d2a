package codedesign

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/entropy/tcode"
	"github.com/imgmux/imgmux/mux"
)

func prefixFamily(build func(probs []float64) (*entropy.Code, error)) designer {
	return func(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
		code, err := build(probs)
		if err != nil {
			return 0, err
		}
		b.coder = code
		return setCodewords(b, code.Words()), nil
	}
}

// setCodewords gives the entries their words, and returns the mean length.
func setCodewords[Word any](b *Book, words []Word) (meanLength float64) {
	for i, word := range words {
		if e, text := &b.Symbols[i], fmt.Sprint(word); text != "" {
			e.Codeword, e.Length = text, new(float64(len(text)))
			meanLength += e.Probability * *e.Length
		}
	}
	return meanLength
}

func (b *Book) codewords() []string {
	words := make([]string, len(b.Symbols))
	for symbol, entry := range b.Symbols {
		words[symbol] = entry.Codeword
	}
	return words
}

func limitedHuffman(probs []float64, maxLength int) (*entropy.Code, error) {
	lengths, err := entropy.HuffmanLengths(probs, maxLength)
	if err != nil {
		return nil, err
	}
	return entropy.Canonical(lengths)
}

// designHuffman runs Huffman's own algorithm, whose merges can be shown, unless the length limit rules its code out.
func designHuffman(ctx context.Context, b *Book, probs []float64, o Options) (float64, error) {
	words, err := entropy.HuffmanWords(probs, o.Radix)
	if err != nil {
		return 0, err
	}
	if o.Radix != 2 {
		b.Radix, b.coder = o.Radix, newLetterCoder(words, o.Radix)
		return setCodewords(b, words), nil
	}
	lengths := make([]int, len(words))
	for symbol, word := range words {
		lengths[symbol] = len(word)
	}
	return prefixFamily(func([]float64) (*entropy.Code, error) {
		if slices.Max(lengths) > o.MaxLength {
			return limitedHuffman(probs, o.MaxLength)
		}
		return entropy.Canonical(lengths)
	})(ctx, b, probs, o)
}

func designArith(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
	code, err := arith.NewStatic(probs)
	if err != nil {
		return 0, err
	}
	low := 0.0
	for i, p := range probs {
		if p > 0 {
			high := min(low+p, 1)
			b.Symbols[i].Interval, b.Symbols[i].Length = []float64{low, high}, new(math.Abs(math.Log2(p)))
			low = high
		}
	}
	b.coder = code
	return code.MeanLength(probs), nil
}

// A TCode says where a T-code came from.
type TCode struct {
	Set      string `json:"set"`
	Proved   bool   `json:"proved_best"`
	Searched int    `json:"searched"` // length distributions
	Sync     *Sync  `json:"sync,omitempty"`
}

// Sync is what choosing the T-prefixes gained: the mean bits from an error until the decoder is in step.
type Sync struct {
	Delay        float64 `json:"delay"`
	DefaultDelay float64 `json:"default_delay"`
	Stopped      bool    `json:"stopped"`
}

func designTCode(ctx context.Context, b *Book, probs []float64, o Options) (float64, error) {
	if o.Explained && len(probs) > mostStepAlphabet {
		return 0, errTooManyToExplain
	}
	if o.Drawn && len(probs) > mostDrawnWords {
		return 0, errTooManyToDraw
	}
	found, err := matchTCode(ctx, probs, o)
	if err != nil {
		return 0, err
	}
	code := found.Code
	b.TCode = &TCode{Proved: found.Proved, Searched: found.Searched}
	if o.BestSync {
		if code, b.TCode.Sync, err = choosePrefixes(ctx, code, probs, o.Timeout); err != nil {
			return 0, err
		}
	}
	setCodewords(b, code.Words())
	b.Radix, b.coder, b.TCode.Set = o.Radix, code, code.Set().String()
	return found.MeanLength, nil
}

// matchTCode searches breadth first, as the paper and tcode.Match do, while the queue is small.
// For hundreds of symbols it is not, and the search goes on depth first, which needs no queue.
func matchTCode(ctx context.Context, probs []float64, o Options) (*tcode.Result, error) {
	const memory = 16 << 20
	ctx, cancel := context.WithTimeout(ctx, o.Timeout)
	defer cancel()
	wide, err := tcode.Match(ctx, probs, &tcode.Options{Letters: o.Radix, MaxMemory: memory})
	if err != nil || !wide.Stopped {
		return wide, err
	}
	deep, err := tcode.Match(ctx, probs, &tcode.Options{Letters: o.Radix, MaxMemory: memory, DepthFirst: true})
	if err != nil {
		return nil, err
	}
	best := deep
	if !deep.Proved && wide.MeanLength < deep.MeanLength {
		best = wide
	}
	best.Searched = wide.Searched + deep.Searched
	return best, nil
}

func choosePrefixes(ctx context.Context, code *tcode.Code, probs []float64, timeout time.Duration) (*tcode.Code, *Sync, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	chosen, err := tcode.ChoosePrefixes(ctx, code, probs)
	if err != nil {
		return nil, nil, err
	}
	stopped := ctx.Err() != nil
	const trials, seed = 100_000, 1 // not the search's own, which flatter its winner
	before, err := tcode.SyncDelay(code, probs, trials, seed)
	if err != nil {
		return nil, nil, err
	}
	after, err := tcode.SyncDelay(chosen, probs, trials, seed)
	return chosen, &Sync{after.Bits, before.Bits, stopped}, err
}

// Mux holds the parameters of a multiplexed code.
type Mux struct {
	Kind     string  `json:"mux_code"`
	WordBits int     `json:"codeword_bits"`
	MaxPrime int     `json:"max_prime,omitempty"`
	Capacity float64 `json:"capacity"` // the low-priority bits in a codeword, on average
}

// A Class is the consecutive codewords that a multiplexed code gives a symbol.
type Class struct {
	Size  int    `json:"size"`
	First string `json:"first"`
	Last  string `json:"last"`
}

func designMux(_ context.Context, b *Book, probs []float64, o Options) (float64, error) {
	b.Mux = &Mux{Kind: o.Kind.String(), WordBits: o.WordBits}
	if o.Kind == mux.Constrained {
		b.Mux.MaxPrime = o.MaxPrime
	}
	var sizes []int
	var err error
	if o.Kind == mux.Binary {
		sizes, err = mux.BinaryPartition(probs, o.WordBits)
	} else {
		sizes, err = mux.Partition(probs, o.WordBits, b.Mux.MaxPrime)
	}
	if err != nil {
		return 0, err
	}
	code, err := mux.New(o.Kind, o.WordBits, sizes)
	if err != nil {
		return 0, err
	}
	word := func(value uint32) string { return fmt.Sprintf("%0*b", o.WordBits, value) }
	for i := range b.Symbols {
		if first, size := code.Class(uint16(i)); size > 0 {
			b.Symbols[i].Class = &Class{size, word(first), word(first + uint32(size-1))}
			b.Symbols[i].Length = new(float64(o.WordBits) - math.Log2(float64(size)))
		}
	}
	if b.Mux.Capacity, err = code.MeanCapacity(probs); err != nil {
		return 0, err
	}
	b.coder = &muxCoder{code: code}
	return code.MeanLength(probs)
}

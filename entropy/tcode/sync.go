package tcode

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
)

// A PrefixCode is a [Code] or an [entropy.Code].
type PrefixCode interface {
	Encode(w *bitstream.Writer, symbols []uint16) error
	Decode(r *bitstream.Reader, dst []uint16)
}

// A Delay is how long a decoder stays out of step after one flipped bit.
type Delay struct {
	// Bits is the mean distance from the start of that bit to the next codeword
	// boundary on which the decoder agrees with the encoder; it is at least 1.
	Bits float64
	// Lost is the share of trials with no such boundary within 4096 bits. They
	// count in Bits as that many.
	Lost float64
}

const (
	maxDelay    = 4096
	syncSymbols = 1 << 16 // among whose bits the errors fall
)

// SyncDelay measures the resynchronisation delay of a T-code or, to compare, of a
// Huffman or other prefix code. Each trial flips one bit, chosen uniformly, of a
// long sequence from the source. One seed gives every code the same sequence.
func SyncDelay(code PrefixCode, weights []float64, trials int, seed uint64) (Delay, error) {
	if trials < 1 {
		return Delay{}, fmt.Errorf("tcode: the number of trials must be at least 1, not %d", trials)
	}
	probs, err := entropy.Normalize(weights)
	if err != nil {
		return Delay{}, err
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	var w bitstream.Writer
	boundaries := []int{0}
	for symbol := range slices.Chunk(memoryless.Draw(rng, probs, syncSymbols+maxDelay), 1) {
		if err := code.Encode(&w, symbol); err != nil {
			return Delay{}, err
		}
		boundaries = append(boundaries, w.Len())
	}

	var sum Delay
	data := w.Bytes()
	for range trials {
		delay, found := delayAfter(code, data, boundaries, rng.IntN(boundaries[syncSymbols]))
		sum.Bits += float64(delay)
		if !found {
			sum.Lost++
		}
	}
	return Delay{sum.Bits / float64(trials), sum.Lost / float64(trials)}, nil
}

// delayAfter is one trial. It leaves data as it was.
func delayAfter(code PrefixCode, data []byte, boundaries []int, flipped int) (delay int, found bool) {
	flip := func() { data[flipped/8] ^= 0x80 >> (flipped % 8) }
	flip()
	defer flip()

	next, _ := slices.BinarySearch(boundaries, flipped+1)
	r := bitstream.NewReader(data)
	r.Skip(boundaries[next-1])
	symbol := make([]uint16, 1)
	for code.Decode(r, symbol); r.Pos() <= flipped+maxDelay; code.Decode(r, symbol) {
		for boundaries[next] < r.Pos() {
			next++
		}
		if boundaries[next] == r.Pos() {
			return r.Pos() - flipped, true
		}
	}
	return maxDelay, false
}

const (
	delayTrials = 20_000 // they give a delay to about 1 %
	fewChoices  = 256
)

// ChoosePrefixes returns a code with the same codeword lengths, whose T-prefixes
// give the shortest [SyncDelay] that it finds for the source (Section 8).
//
// It tries every choice if there are at most 256. If not, it changes one T-prefix
// at a time while that helps. If ctx ends, it returns the best code so far and no error.
func ChoosePrefixes(ctx context.Context, code *Code, weights []float64) (*Code, error) {
	if code == nil || code.set == nil {
		return nil, errors.New("tcode: the zero Code has no words")
	}
	delay, err := SyncDelay(code, weights, delayTrials, 0)
	if err != nil {
		return nil, err
	}
	s := &prefixSearch{weights: weights, best: code, delay: delay.Bits}
	for _, l := range code.set.levels {
		s.steps = append(s.steps, Step{len(l.prefix), l.copies})
	}
	s.choice = make([]int, len(s.steps))
	_, counts, err := realize(code.set.letters, s.steps, s.choice)
	if err != nil {
		return nil, err
	}
	total := 1
	for _, count := range counts {
		total = min(total*count, fewChoices+1)
	}
	if total <= fewChoices {
		err = s.tryAll(ctx, counts, total)
	} else {
		err = s.descend(ctx, counts)
	}
	return s.best, err
}

type prefixSearch struct {
	weights []float64
	steps   []Step

	best   *Code
	choice []int // as realize takes it
	delay  float64
}

// try measures every choice on the same symbols, so that their differences are not lost in the noise.
func (s *prefixSearch) try(choice []int) error {
	set, _, err := realize(s.best.set.letters, s.steps, choice)
	if err != nil {
		return err
	}
	code, err := NewCode(set, s.best.ranking)
	if err != nil {
		return err
	}
	delay, err := SyncDelay(code, s.weights, delayTrials, 0)
	if err == nil && delay.Bits < s.delay {
		code.words = append(code.words, make([]Word, len(s.best.words)-len(code.words))...)
		s.best, s.choice, s.delay = code, slices.Clone(choice), delay.Bits
	}
	return err
}

func (s *prefixSearch) tryAll(ctx context.Context, counts []int, total int) error {
	choice := make([]int, len(counts))
	for number := 0; number < total && ctx.Err() == nil; number++ {
		rest := number
		for i, count := range counts {
			choice[i], rest = rest%count, rest/count
		}
		if err := s.try(choice); err != nil {
			return err
		}
	}
	return nil
}

func (s *prefixSearch) descend(ctx context.Context, counts []int) error {
	for before := (*Code)(nil); before != s.best; {
		before = s.best
		for i, count := range counts {
			choice := slices.Clone(s.choice)
			for range count - 1 {
				choice[i] = (choice[i] + 1) % count
				if ctx.Err() != nil {
					return nil
				}
				if err := s.try(choice); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

package bandcode

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
)

// A level list gives each symbol a small number that grows as the symbol gets
// rarer, or 0 if it never occurs. It is written as Rice-coded differences;
// docs/spec/band-codes.md has the layout.

const (
	riceFieldBits = 2
	layoutBits    = 1 + riceFieldBits
	gapToken      = 3 // starts a run of symbols that never occur
)

// A levelLayout is the first field of a level list.
type levelLayout uint32

func (l levelLayout) riceBits() int { return int(l & (1<<riceFieldBits - 1)) }

// symbolAt gives the order of the list: plain, or outwards from the middle of
// the alphabet, in which order a subband's levels mostly rise.
func (l levelLayout) symbolAt(position, alphabet int) int {
	switch {
	case l>>riceFieldBits == 0:
		return position
	case position%2 == 0:
		return alphabet/2 + position/2
	default:
		return alphabet/2 - (position+1)/2
	}
}

// writeLevels writes the levels in the layout that takes the fewest bits.
func writeLevels(w *bitstream.Writer, levels []int) {
	best, shortest := levelLayout(0), math.MaxInt
	var trial bitstream.Writer
	for layout := range levelLayout(1 << layoutBits) {
		trial.Reset()
		if layout.write(&trial, levels); trial.Len() < shortest {
			best, shortest = layout, trial.Len()
		}
	}
	best.write(w, levels)
}

func (l levelLayout) write(w *bitstream.Writer, levels []int) {
	w.WriteBits(uint32(l), layoutBits)
	previous, gap := 0, 0
	for position := range levels {
		level := levels[l.symbolAt(position, len(levels))]
		if level == 0 {
			gap++
			continue
		}
		l.writeGap(w, gap)
		l.writeToken(w, tokenOf(level-previous))
		previous, gap = level, 0
	}
	l.writeGap(w, gap)
}

// tokenOf numbers the differences 0, +1, -1, +2, -2, … and skips gapToken.
func tokenOf(difference int) int {
	token := max(2*difference-1, -2*difference)
	if token >= gapToken {
		token++
	}
	return token
}

func differenceOf(token int) int {
	if token > gapToken {
		token--
	}
	if token%2 == 0 {
		return -token / 2
	}
	return (token + 1) / 2
}

func (l levelLayout) writeToken(w *bitstream.Writer, token int) {
	writeUnary(w, token>>l.riceBits())
	w.WriteBits(uint32(token), l.riceBits())
}

func (l levelLayout) writeGap(w *bitstream.Writer, gap int) {
	if gap > 0 {
		l.writeToken(w, gapToken)
		writeGamma(w, gap)
	}
}

func writeUnary(w *bitstream.Writer, n int) {
	for range n {
		w.WriteBit(1)
	}
	w.WriteBit(0)
}

// readUnary counts ones up to a zero, or up to limit ones.
func readUnary(r *bitstream.Reader, limit int) int {
	n := 0
	for n < limit && r.ReadBit() == 1 {
		n++
	}
	return n
}

// readLevels reads levels of at most maxLevel, of which at least one is above 0.
func readLevels(r *bitstream.Reader, alphabet, maxLevel int) ([]int, error) {
	if err := checkAlphabet(alphabet); err != nil {
		return nil, err
	}
	levels, err := levelLayout(r.ReadBits(layoutBits)).read(r, alphabet, maxLevel)
	switch {
	case r.Remaining() < 0:
		return nil, errors.New("the table is cut short")
	case err != nil:
		return nil, err
	case slices.Max(levels) == 0:
		return nil, errors.New("the table has no symbol")
	}
	return levels, nil
}

// read stops each unary number where the checks after it are sure to fail.
func (l levelLayout) read(r *bitstream.Reader, alphabet, maxLevel int) ([]int, error) {
	levels := make([]int, alphabet)
	level := 0
	for position := 0; position < alphabet; {
		token := readUnary(r, tokenOf(maxLevel+1)) << l.riceBits()
		token |= int(r.ReadBits(l.riceBits()))
		if token == gapToken {
			if position += readGamma(r); position > alphabet {
				return nil, fmt.Errorf("the table has more than the alphabet's %d symbols", alphabet)
			}
			continue
		}
		if level += differenceOf(token); level < 1 || level > maxLevel {
			return nil, fmt.Errorf("the table has the entry %d, outside 1 to %d", level, maxLevel)
		}
		levels[l.symbolAt(position, alphabet)] = level
		position++
	}
	return levels, nil
}

// maxGammaBits is more than any field needs, so that a run of ones reads as a number too large.
const maxGammaBits = 16

// writeGamma writes n ≥ 1 in Elias's γ code.
func writeGamma(w *bitstream.Writer, n int) {
	lowBits := bits.Len(uint(n)) - 1
	writeUnary(w, lowBits)
	w.WriteBits(uint32(n), lowBits)
}

func readGamma(r *bitstream.Reader) int {
	lowBits := readUnary(r, maxGammaBits)
	return 1<<lowBits | int(r.ReadBits(lowBits))
}

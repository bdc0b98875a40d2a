package tcode

import (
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

// Package mux implements the multiplexed codes of H. Jégou and C. Guillemot,
// "Robust multiplexed codes for compression of heterogeneous data", IEEE
// Transactions on Information Theory 51(4), 2005. Section, equation and table
// numbers in this package are that paper's.
//
// A multiplexed code shares the 2^c words of c bits among the symbols of a
// high-priority source: each symbol owns a class of words, large if the symbol
// is frequent. Which word of its class is sent, the index q, carries the bits
// of a low-priority source. The high-priority symbols thus stand at fixed
// offsets, where no bit error can move them, and yet cost little more than
// their entropy.
//
// [Partition] or [BinaryPartition] chooses the class sizes and [New] builds the
// code. [Code.Encode] and [Code.Decode] handle whole streams; [Code.Multiplex]
// and [Code.Demultiplex] are the steps beneath them, for callers that frame
// their own data. The [Kind] of a code fixes how bits become indices.
//
// [FromTable] and [FromPrefixCode] build codes with other index assignments,
// and [Code.Anneal] searches for a good one. [Code.MeanLength], [Code.SER] and
// [Code.MSE] analyse a code. For a product alphabet, design the code for
// [entropy.Product] and give it the output of [entropy.Group].
//
// Everything that decides how bits are parsed is computed in integers from the
// kind, c and the class sizes. The sizes themselves come from floating-point
// arithmetic, so send them to the decoder and do not compute them twice.
package mux

import (
	"fmt"
)

// A Kind says how low-priority bits become the indices q of a run of symbols.
// Bits are always taken from the front of the low-priority stream, and a group
// of bits is always read as a number with its most significant bit first.
type Kind int

const (
	// Constrained codes (Section IV) have class sizes 2^a·3^b·5^e and take
	// linear time. A symbol's index is
	//
	//	q = (T·5^e + F)·2^a + B,
	//
	// where B, T and F are the numbers formed, most significant digit first, by
	// the next a, b and e digits of a binary, a ternary and a quinary stream.
	//
	// Algorithm 3 fills the streams. With d₂, d₃ and d₅ the sums of a, b and e
	// over the run, the first d₂ bits are the binary stream (T₀). Then each of
	// the transformations T₁ to T₁₇ of Table IV is applied in turn, as many
	// times as the digits still missing allow. One application reads u bits as
	// a number γ, appends the v₃ digits of ⌊γ/5^v₅⌋ to the ternary stream and the
	// v₅ digits of γ mod 5^v₅ to the quinary one, most significant first:
	//
	//	     1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17
	//	u   15 21 19 25 24 14 18 27 17 30 20 11 23  6  3  2  1
	//	v₃   8  3 12  7  2  3  7  1  2  0  1  7  0  1  2  0  1
	//	v₅   1  7  0  6  9  4  3 11  6 13  8  0 10  2  0  1  0
	//
	// A damaged γ of more than u bits decodes as 2^u − 1. An error that keeps a
	// word in its class spoils only the bits B and the applications that hold
	// the word's digits; no other bit changes or moves.
	Constrained Kind = iota

	// Exact codes (Section III) have any class sizes n₁, n₂, … and waste less
	// than one bit a run, in more than linear time. They read
	// K = ⌊log₂(n₁·n₂·…)⌋ bits as one number
	//
	//	γ = q₁ + n₁·(q₂ + n₂·(q₃ + …)).
	//
	// A damaged γ of more than K bits decodes as 2^K − 1. Any error may spoil
	// all the low-priority bits of the run.
	Exact

	// Binary codes (Section V) have class sizes 2^a. Each symbol in turn takes
	// the next a bits as its index.
	Binary
)

// String returns "constrained", "exact" or "binary".
func (k Kind) String() string {
	switch k {
	case Constrained:
		return "constrained"
	case Exact:
		return "exact"
	case Binary:
		return "binary"
	}
	return fmt.Sprintf("Kind(%d)", int(k))
}

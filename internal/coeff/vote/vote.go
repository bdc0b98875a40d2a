// Package vote lets a few signed bytes vote on a sign, and learns whom to believe.
package vote

// Voters is the number of bytes that vote.
const Voters = 16

// A Vector has a number for each voter.
type Vector [Voters]int32

// voices levels off early, since a large neighbour says little more about a sign than a middling one.
var voices = func() (table [256]int8) {
	for i := range table {
		m := min(i, 256-i)
		table[i] = int8(min(m, 2+m/2, 6+m/6, 11) * (1 - i>>7*2))
	}
	return table
}()

// Count sets heard to the voice of each bytes[at+offset], and returns their weighted sum.
// The caller keeps every such index within bytes.
func (weights *Vector) Count(heard *Vector, bytes []byte, at int, offsets *Vector) int32 {
	return count(weights, heard, bytes, at, offsets)
}

// Learn moves each weight by its voice times the surprise, divided by 2^shift and rounded.
func (weights *Vector) Learn(heard *Vector, surprise, shift int32) {
	learn(weights, heard, surprise, shift)
}

func countGo(weights, heard *Vector, bytes []byte, at int, offsets *Vector) (sum int32) {
	for i, offset := range offsets {
		heard[i] = int32(voices[bytes[at+int(offset)]])
		sum += weights[i] * heard[i]
	}
	return sum
}

func learnGo(weights, heard *Vector, surprise, shift int32) {
	half := int32(1) << (shift & 31) >> 1
	for i, voice := range heard {
		weights[i] += (surprise*voice + half) >> (shift & 31)
	}
}

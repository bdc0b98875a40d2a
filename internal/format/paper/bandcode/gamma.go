package bandcode

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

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

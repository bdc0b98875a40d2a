package shortcode

import (
	"math"
	"sort"
)

// ParityBytes returns how much of a codeword must be parity if only about the given
// share of words may fail, with hard input from a binary symmetric channel.
func ParityBytes(wordBytes int, ber, failures float64) float64 {
	bits := 8 * float64(wordBytes)
	deviations := math.Sqrt2*math.Erfinv(1-2*failures) - 0.3
	return parityBits(bits, bits*ber+deviations*math.Sqrt(bits*ber*(1-ber))+0.5) / 8
}

// parityBits returns the parity that corrects so many errors six times in seven: their
// entropy, and what the code loses by its degrees and its length, fitted to simulations.
func parityBits(bits, errors float64) float64 {
	share := min(errors/bits, 0.5)
	rarity := -math.Log2(share)
	entropy := bits * (share*rarity - (1-share)*math.Log2(1-share))
	return entropy*(1+0.03*rarity) + 0.42*(rarity-1)*math.Sqrt(entropy)
}

// limit returns about the share of wrong bits at which words begin to fail.
func limit(wordBytes, parityBytes int) float64 {
	bits := 8 * float64(wordBytes)
	errors := sort.Search(2*wordBytes, func(e int) bool { return parityBits(bits, float64(e+2)) > 8*float64(parityBytes) })
	return float64(errors+1) / bits
}

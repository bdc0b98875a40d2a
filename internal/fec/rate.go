package fec

import (
	"math"
	"sort"
)

// DataBytes returns the most data that codedBytes carry through a binary
// symmetric channel with the given bit error rate, from 0 (no parity) to 0.16.
func DataBytes(codedBytes int, designBER float64) int {
	return sort.Search(max(codedBytes, 0), func(dataBytes int) bool {
		return CodedBytes(dataBytes+1, designBER) > codedBytes
	})
}

// CodedBytes returns the least size for which [DataBytes] gives dataBytes.
func CodedBytes(dataBytes int, designBER float64) int {
	if dataBytes <= 0 || !(designBER > 0) {
		return max(dataBytes, 0)
	}
	p := min(designBER, 0.16)
	blocks := float64(ceilDiv(dataBytes, maxBlockData))
	k := float64(dataBytes) / blocks
	h := entropy(p) * (1.1 + 0.35*math.Exp(-30*p) + 0.5*math.Exp(-500*p))
	parity := k*h/(1-h) + 8*math.Sqrt(k*p)/(1-h) + 6
	return int(min(float64(dataBytes)+math.Ceil(parity*blocks), math.MaxInt32))
}

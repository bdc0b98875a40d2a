package fec

import (
	"math"
	"sort"
)

// DataBytes returns the most data that codedBytes carry through a binary
// symmetric channel with the given bit error rate, from 0 (no parity) to 0.25.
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
	p := min(designBER, 0.25)
	blocks := float64(ceilDiv(dataBytes, maxBlockData))
	k := float64(dataBytes) / blocks
	h := min(entropy(p)*(1.07+0.15*math.Exp(-30*p)+0.3*math.Exp(-500*p)), entropy(p)+0.045)
	parity := k*h/(1-h) + 8*math.Sqrt(k*p)/(1-h) + 12
	return int(min(float64(dataBytes)+math.Ceil(parity*blocks), math.MaxInt32))
}

package conv

import "math"

const (
	// Lanes is the number of outputs that a sweep makes for each place.
	Lanes = 16
	// Block is the number of places that the assembly does at once. It rounds a sweep up to that.
	Block = 6
	// weightBits is the number of a weight's bits after the point.
	weightBits = 13
)

// pairWeights are each lane's weights for two neighbouring inputs.
type pairWeights [Lanes][2]int16

// A sweep is the inner loop: it computes some channels of one row of a convolution.
// All is in integers, so every machine computes alike. internal/asm/conv repeats the fields.
type sweep struct {
	dst, src []int16
	weights  []pairWeights
	bias     []int32
	// Place p writes at dst[p*dstStep]. It reads from src[p*srcStep] on: run numbers in each of rows rows.
	places, dstStep, srcStep int
	rows, rowStep, run       int
	// keep masks the old value of dst, which is added. No result is below floor.
	keep, floor int16
}

func sweepGo(s *sweep) {
	for p := range s.places {
		sums := [Lanes]int32(s.bias)
		for row := range s.rows {
			weigh(&sums, s.src[p*s.srcStep+row*s.rowStep:], s.weights[row*s.run/2:][:s.run/2])
		}
		dst := s.dst[p*s.dstStep:][:Lanes]
		for i, sum := range sums {
			dst[i] = max(s.floor, saturate(int32(saturate(sum>>weightBits))+int32(dst[i]&s.keep)))
		}
	}
}

// weigh skips pairs of zeros, which rectifying makes common. Its lanes are written out, since constant indices cost nothing.
func weigh(s *[Lanes]int32, inputs []int16, weights []pairWeights) {
	for i := range weights {
		a, b, w := int32(inputs[2*i]), int32(inputs[2*i+1]), &weights[i]
		if a|b == 0 {
			continue
		}
		sum := func(j int) int32 { return s[j] + a*int32(w[j][0]) + b*int32(w[j][1]) }
		s[0], s[1], s[2], s[3] = sum(0), sum(1), sum(2), sum(3)
		s[4], s[5], s[6], s[7] = sum(4), sum(5), sum(6), sum(7)
		s[8], s[9], s[10], s[11] = sum(8), sum(9), sum(10), sum(11)
		s[12], s[13], s[14], s[15] = sum(12), sum(13), sum(14), sum(15)
	}
}

func saturate(v int32) int16 { return int16(min(max(v, math.MinInt16), math.MaxInt16)) }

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

// A sweep is the inner loop: it computes some channels of one row of a convolution.
// All is in integers, so every machine computes alike. internal/asm/conv repeats the fields.
type sweep struct {
	dst, src []int16
	// weights has, for each pair of inputs in turn, the two weights of each lane.
	weights []int16
	bias    []int32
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
			weigh(&sums, s.src[p*s.srcStep+row*s.rowStep:][:s.run], s.weights[row*s.run*Lanes:])
		}
		dst := s.dst[p*s.dstStep:][:Lanes]
		for i, sum := range sums {
			dst[i] = max(s.floor, saturate(int32(saturate(sum>>weightBits))+int32(dst[i]&s.keep)))
		}
	}
}

// weigh takes eight inputs at a time, as many as stay in registers.
func weigh(sums *[Lanes]int32, inputs, weights []int16) {
	for ; len(inputs) >= 8; inputs, weights = inputs[8:], weights[8*Lanes:] {
		a, b, c, d := int32(inputs[0]), int32(inputs[1]), int32(inputs[2]), int32(inputs[3])
		e, f, g, h := int32(inputs[4]), int32(inputs[5]), int32(inputs[6]), int32(inputs[7])
		w := (*[8 * Lanes]int16)(weights)
		for i := 0; i < 2*Lanes-1; i += 2 {
			sums[i>>1] += a*int32(w[i]) + b*int32(w[i+1]) +
				c*int32(w[i+2*Lanes]) + d*int32(w[i+2*Lanes+1]) +
				e*int32(w[i+4*Lanes]) + f*int32(w[i+4*Lanes+1]) +
				g*int32(w[i+6*Lanes]) + h*int32(w[i+6*Lanes+1])
		}
	}
}

func saturate(v int32) int16 { return int16(min(max(v, math.MinInt16), math.MaxInt16)) }

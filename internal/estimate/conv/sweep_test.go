package conv

import (
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

func randomNumbers(r *rand.Rand, n, size int) []int16 {
	numbers := make([]int16, n)
	for i := range numbers {
		numbers[i] = int16(r.IntN(2*size) - size)
	}
	return numbers
}

func randomSweep(r *rand.Rand, places, channels, size int) sweep {
	s := sweep{places: places, dstStep: 2 * Lanes, srcStep: channels, rows: 3, run: 3 * channels}
	s.rowStep = (places + 2) * channels
	s.dst, s.src = randomNumbers(r, places*s.dstStep, size), randomNumbers(r, s.rows*s.rowStep, size)
	s.weights = make([]pairWeights, s.rows*s.run/2)
	for i, v := range randomNumbers(r, s.rows*s.run*Lanes, size) {
		s.weights[i/2/Lanes][i/2%Lanes][i%2] = v
	}
	for i := range len(s.src) / 2 { // as if rectified
		s.src[i] = max(0, s.src[i])
	}
	for _, v := range randomNumbers(r, Lanes, size) {
		s.bias = append(s.bias, int32(v)<<8)
	}
	return s
}

// The largest numbers overflow, which must not matter.
var kernel = simdtest.Kernel{Name: "sweep", Levels: []simd.Level{simd.Vector, simd.AVX512}, New: func(trial int, r *rand.Rand) (func(), any) {
	size, outcome := []int{100, 3000, 1 << 15}[trial%3], []Outcome{Stored, Rectified, Added}[trial/3%3]
	places, channels := Block*(1+r.IntN(4)), Lanes*(1+r.IntN(4))
	if trial == 0 {
		places, channels = 192, 64
	}
	s := randomSweep(r, places, channels, size)
	s.keep, s.floor = outcome.keep, outcome.floor
	return s.fastest, s.dst
}}

func TestKernels(t *testing.T) { simdtest.Test(t, kernel) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernel) }

package vote

import (
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

var kernels = []simdtest.Kernel{
	{Name: "Count", Levels: []simd.Level{simd.AVX2}, New: func(trial int, random *rand.Rand) (func(), any) {
		var weights, offsets Vector
		bytes := make([]byte, 256)
		for i := range bytes {
			bytes[i] = byte(i)
		}
		for i := range Voters { // 16 trials reach every byte
			weights[i], offsets[i] = random.Int32(), int32((Voters*trial+i)*37%256-100)
		}
		var state struct {
			heard Vector
			sum   int32
		}
		return func() { state.sum = weights.Count(&state.heard, bytes, 100, &offsets) }, &state
	}},
	{Name: "Learn", Levels: []simd.Level{simd.AVX2}, New: func(trial int, random *rand.Rand) (func(), any) {
		var weights, heard Vector
		for i := range Voters {
			weights[i], heard[i] = random.Int32(), random.Int32N(23)-11
		}
		surprise := random.Int32N(8191) - 4095
		return func() { weights.Learn(&heard, surprise, int32(6+trial%3)) }, &weights
	}},
}

func TestKernels(t *testing.T) { simdtest.Test(t, kernels...) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernels...) }

func TestWorkedExample(t *testing.T) {
	var heard Vector
	weights, offsets := Vector{100, 10}, Vector{-1, 1}
	if got := weights.Count(&heard, []byte{3, 0, 256 - 12}, 1, &offsets); got != 100*3-10*8 {
		t.Errorf("the sum is %d", got)
	}
	if weights.Learn(&heard, 128, 6); weights != (Vector{106, -6}) {
		t.Errorf("the weights became %v", weights)
	}
}

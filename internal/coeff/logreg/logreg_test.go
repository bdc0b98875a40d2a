package logreg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

var kernels = []simdtest.Kernel{
	{Name: "Predict", Levels: []simd.Level{simd.Vector}, New: func(trial int, random *rand.Rand) (func(), any) {
		var weights, offsets Vector
		bytes := make([]byte, 256)
		for i := range bytes {
			bytes[i] = byte(i)
		}
		for i := range Inputs { // 16 trials reach every byte
			weights[i], offsets[i] = random.Int32(), int32((Inputs*trial+i)*37%256-100)
		}
		var state struct {
			inputs Vector
			sum    int32
		}
		return func() { state.sum = weights.Predict(&state.inputs, bytes, 100, &offsets) }, &state
	}},
	{Name: "Dot", Levels: []simd.Level{simd.Vector}, New: func(trial int, random *rand.Rand) (func(), any) {
		weights, inputs, results := randomVector(random, 0), randomVector(random, trial%32), new([2]int32)
		inputs[0] = math.MinInt32
		return func() { results[0], results[1] = weights.Dot(inputs) }, results
	}},
	{Name: "Learn", Levels: []simd.Level{simd.Vector}, New: func(trial int, random *rand.Rand) (func(), any) {
		weights, inputs, residual := randomVector(random, 0), randomVector(random, trial%32), int32(random.Uint32())>>(trial%20)
		return func() { weights.Learn(inputs, residual, int32(trial%17)) }, weights
	}},
}

// randomVector has numbers of 32−shift bits. Large ones overflow, which must not matter.
func randomVector(random *rand.Rand, shift int) *Vector {
	v := new(Vector)
	for i := range v {
		v[i] = int32(random.Uint32()) >> shift
	}
	return v
}

func TestKernels(t *testing.T) { simdtest.Test(t, kernels...) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernels...) }

func TestWorkedExample(t *testing.T) {
	var inputs Vector
	weights, offsets := Vector{100, 10}, Vector{-1, 1}
	if got := weights.Predict(&inputs, []byte{3, 0, 256 - 12}, 1, &offsets); got != 100*3-10*8 {
		t.Errorf("the sum is %d", got)
	}
	if weights.Learn(&inputs, 128, 6); weights != (Vector{106, -6}) {
		t.Errorf("the weights became %v", weights)
	}
}

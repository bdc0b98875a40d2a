package bcjr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

func randomMix(_ int, r *rand.Rand) (run func(), state any) {
	numbers := func(n int) (v []float32) {
		for range n {
			v = append(v, r.Float32())
		}
		return v
	}
	m := &mix{
		dst: numbers(beam), other: numbers(beam), src: numbers(200), table: numbers(300), terms: []term{{-3, 5}, {9, -20}, {0, 150}},
		weights: numbers(3), sums: numbers(3), srcAt: 40, tableAt: 30, scale: 0.7, lift: 0.01,
	}
	return m.fastest, m
}

// nearlyEqual allows for the assembly's fused operations and its order of summing.
func nearlyEqual(got, want any) bool {
	results := func(m *mix) []float32 { return append(slices.Concat(m.dst, m.sums), m.mass, m.moment) }
	return slices.EqualFunc(results(got.(*mix)), results(want.(*mix)), func(a, b float32) bool { return math.Abs(float64(a/b-1)) < 1e-5 })
}

var kernel = simdtest.Kernel{Name: "mix", Levels: []simd.Level{simd.Vector}, New: randomMix, Equal: nearlyEqual}

func TestKernels(t *testing.T) { simdtest.Test(t, kernel) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernel) }

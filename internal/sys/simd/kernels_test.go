package simd_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

type rows struct {
	a, b, c, pairs []float32
	words          []uint16
	pixels         []byte
	sum            int64
}

// rowKernel gives a loop rows that end at every place within a vector.
func rowKernel(name string, loop func(r *rows)) simdtest.Kernel {
	draw := func(trial int, random *rand.Rand) (func(), any) {
		r, n := new(rows), trial
		if trial == 0 {
			n = 768
		}
		value := func() float32 { return float32(random.NormFloat64() * 200) }
		for range n {
			r.a, r.b, r.c = append(r.a, value()), append(r.b, value()), append(r.c, value())
			r.pairs = append(r.pairs, value(), value())
			r.words = append(r.words, uint16(random.Uint32()))
		}
		for range 4 * n {
			r.pixels = append(r.pixels, byte(random.Uint32()))
		}
		return func() { loop(r) }, r
	}
	return simdtest.Kernel{Name: name, Levels: []simd.Level{simd.Vector}, New: draw}
}

var matrix = &simd.Matrix{{0.3, 0.6, 0.1, -128}, {-0.17, -0.33, 0.5, 3}, {0.5, -0.42, -0.08, 100}}

var kernels = []simdtest.Kernel{
	rowKernel("Lift", func(r *rows) { simd.Lift(r.a, r.b, r.c, -1.586) }),
	rowKernel("Scale", func(r *rows) { simd.Scale(r.a, r.b, 1.23) }),
	rowKernel("Deinterleave", func(r *rows) { simd.Deinterleave(r.a, r.b, r.pairs) }),
	rowKernel("Interleave", func(r *rows) { simd.Interleave(r.pairs, r.a, r.b) }),
	rowKernel("Peak", func(r *rows) { r.b[0] = simd.Peak(r.a) }),
	rowKernel("Quantize", func(r *rows) { simd.Quantize(r.words, r.a, 0.05, 7.5, 14) }),
	rowKernel("Dequantize", func(r *rows) { simd.Dequantize(r.a, r.words, 0.37, -9) }),
	rowKernel("SquaredError", func(r *rows) { r.sum = simd.SquaredError(r.pixels[:len(r.a)], r.pixels[len(r.a):]) }),
	rowKernel("FromRGBA", func(r *rows) { simd.FromRGBA(r.a, r.b, r.c, r.pixels, matrix) }),
	rowKernel("ToRGBA", func(r *rows) { simd.ToRGBA(r.pixels, r.a, r.b, r.c, matrix) }),
	{Name: "WeighMagnitudes", Levels: []simd.Level{simd.Vector}, New: func(trial int, random *rand.Rand) (func(), any) {
		src, taps := randomTaps(random, 11-trial%11, 30+10*trial)
		sums := make([]uint16, 3*simd.WeighStep)
		return func() { simd.WeighMagnitudes(sums, src, 100, 9, taps) }, sums
	}},
}

func TestKernels(t *testing.T) { simdtest.Test(t, kernels...) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernels...) }

// The processors differ in what their conversions make of such numbers.
func TestKernelsClampWhatNoIntegerHolds(t *testing.T) {
	nan, infinity := float32(math.NaN()), float32(math.Inf(1))
	row, zeros := []float32{nan, -nan, infinity, -infinity, 1e10, -1e10, 7e4, -0.5}, make([]float32, 8)
	want := []uint16{0, 0, 255, 0, 255, 0, 255, 0}
	for _, level := range simd.Supported() {
		words, pixels := make([]uint16, 8), make([]byte, 4*8)
		simd.Watch(level, func() {
			simd.Quantize(words, row, 1, 0, 255)
			simd.ToRGBA(pixels, row, zeros, zeros, &simd.Matrix{{1}})
		})
		for i := range want {
			if words[i] != want[i] || uint16(pixels[4*i]) != want[i] {
				t.Errorf("%v: %v becomes %d and %d, want %d", level, row[i], words[i], pixels[4*i], want[i])
			}
		}
	}
}

func randomTaps(random *rand.Rand, pairs, nonzero int) (src []byte, taps []simd.TapPair) {
	src, taps = make([]byte, 300), make([]simd.TapPair, pairs)
	for range nonzero {
		src[random.IntN(len(src))] = byte(random.IntN(255) - 127)
	}
	for i := range 2 * pairs {
		taps[i/2].Offsets[i%2], taps[i/2].Weights[i%2] = random.Int32N(200)-100, uint8(random.IntN(128))
	}
	return src, taps
}

func TestWeighMagnitudesEqualsItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		src, taps := randomTaps(random, trial%12, 2*trial)
		got, want := make([]uint16, 3*simd.WeighStep), make([]uint16, 3*simd.WeighStep)
		simd.Watch(simd.Go, func() { simd.WeighMagnitudes(got, src, 100, 9, taps) })
		for i := range want {
			sum := 9
			for j := range 2 * len(taps) {
				v := int(int8(src[100+i+int(taps[j/2].Offsets[j%2])]))
				sum += int(taps[j/2].Weights[j%2]) * max(v, -v)
			}
			want[i] = uint16(min(sum, 65535))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

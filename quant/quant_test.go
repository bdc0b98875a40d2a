package quant_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/quant"
	"pgregory.net/rapid"
)

func ExampleMidTread() {
	q, _ := quant.MidTread(4, 75)
	values, indices := []float32{-80, -4, 4, 26}, make([]uint16, 4)
	q.Quantize(indices, values)
	q.Reconstruct(values, indices)
	fmt.Println(indices, values)
	// Output: [0 7 7 10] [-70 0 0 30]
}

func TestTheNearestLevelIsChosen(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits, peak := rapid.IntRange(2, 9).Draw(t, "bits"), rapid.Float32Range(0, 1000).Draw(t, "peak")
		tread, _ := quant.MidTread(bits, peak)
		if zero := tread.Value(tread.Levels() / 2); zero != 0 {
			t.Fatalf("the middle level is %v", zero)
		}
		span, _ := quant.Span(bits, -peak/3, peak)
		values := rapid.SliceOf(rapid.Float32Range(-2000, 2000)).Draw(t, "values")
		for _, q := range []quant.Uniform{tread, span} {
			indices := make([]uint16, len(values))
			q.Quantize(indices, values)
			for i, v := range values {
				for level := range q.Levels() {
					if math.Abs(float64(v-q.Value(level))) < math.Abs(float64(v-q.Value(int(indices[i]))))-1e-2 {
						t.Fatalf("%v went to level %d, not %d", v, indices[i], level)
					}
				}
			}
		}
	})
}

func TestBadParametersAreRefused(t *testing.T) {
	for _, peak := range []float32{-1, float32(math.NaN()), float32(math.Inf(1))} {
		if _, err := quant.MidTread(4, peak); err == nil {
			t.Errorf("peak %v was accepted", peak)
		}
	}
	if _, err := quant.Span(17, 0, 1); err == nil {
		t.Error("17 bits were accepted")
	}
}

func TestTheShorterSliceEndsTheWork(t *testing.T) {
	q, _ := quant.Span(2, 1, 4)
	for n := range 20 {
		values, indices := make([]float32, 20), make([]uint16, 20)
		q.Reconstruct(values[:n], slices.Repeat([]uint16{3}, 20))
		q.Quantize(indices[:n], slices.Repeat([]float32{4}, 20))
		if slices.Index(values, 0) != n || slices.Index(indices, 0) != n {
			t.Errorf("with room for %d: %v and %v", n, values, indices)
		}
	}
}

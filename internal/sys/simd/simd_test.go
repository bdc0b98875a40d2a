package simd

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// A row of one element never reaches the assembly, so doing a long row
// element by element is the literal version of doing it at once.
func TestLongRowsEqualSingleElements(t *testing.T) {
	const n = 37
	type rows struct {
		A, B, C, Pairs []float32
		Words          []uint16
		Pixels         []byte
	}
	fresh := func() rows {
		random := rand.New(rand.NewPCG(1, 2))
		r := rows{Words: make([]uint16, n), Pixels: make([]byte, 4*n)}
		for i := range n {
			value := func() float32 { return float32(random.NormFloat64() * 200) }
			r.A, r.B, r.C = append(r.A, value()), append(r.B, value()), append(r.C, value())
			r.Pairs = append(r.Pairs, value(), value())
			r.Words[i] = uint16(random.Uint32())
		}
		for i := range r.Pixels {
			r.Pixels[i] = byte(random.Uint32())
		}
		return r
	}
	m := &Matrix{{0.3, 0.6, 0.1, -128}, {-0.17, -0.33, 0.5, 3}, {0.5, -0.42, -0.08, 100}}
	for name, run := range map[string]func(r rows, i, j int){
		"Lift":         func(r rows, i, j int) { Lift(r.A[i:j], r.B[i:j], r.C[i:j], -1.586) },
		"Scale":        func(r rows, i, j int) { Scale(r.A[i:j], r.B[i:j], 1.23) },
		"Deinterleave": func(r rows, i, j int) { Deinterleave(r.A[i:j], r.B[i:j], r.Pairs[2*i:2*j]) },
		"Interleave":   func(r rows, i, j int) { Interleave(r.Pairs[2*i:2*j], r.A[i:j], r.B[i:j]) },
		"Peak":         func(r rows, i, j int) { r.B[0] = max(r.B[0], Peak(r.A[i:j])) },
		"Quantize":     func(r rows, i, j int) { Quantize(r.Words[i:j], r.A[i:j], 0.05, 7.5, 14) },
		"Dequantize":   func(r rows, i, j int) { Dequantize(r.A[i:j], r.Words[i:j], 0.37, -9) },
		"SquaredError": func(r rows, i, j int) { r.Words[0] += uint16(SquaredError(r.Pixels[i:j], r.Pixels[n+i:])) },
		"FromRGBA":     func(r rows, i, j int) { FromRGBA(r.A[i:j], r.B[i:j], r.C[i:j], r.Pixels[4*i:], m) },
		"ToRGBA":       func(r rows, i, j int) { ToRGBA(r.Pixels[4*i:], r.A[i:j], r.B[i:j], r.C[i:j], m) },
	} {
		whole, single := fresh(), fresh()
		run(whole, 0, n)
		for i := range n {
			run(single, i, i+1)
		}
		if !reflect.DeepEqual(whole, single) || reflect.DeepEqual(whole, fresh()) {
			t.Errorf("%s: got %v, want %v", name, whole, single)
		}
	}
}

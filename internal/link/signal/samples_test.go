package signal

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestTheScaleIsEstimated(t *testing.T) {
	for _, amplitude := range []float64{1e-6, 1, 3000} {
		for _, sigma := range []float64{0.35, 0.8} {
			random := rand.New(rand.NewPCG(1, 2))
			samples := make([]float32, 20000)
			for i := range samples {
				samples[i] = float32(amplitude * (float64(1-i%2*2) + sigma*random.NormFloat64()))
			}
			samples[0], samples[1], samples[2] = float32(math.NaN()), float32(math.Inf(1)), 1e30
			if got, want := likelihoodGain(samples), 2/(amplitude*sigma*sigma); math.Abs(got/want-1) > 0.06 {
				t.Errorf("amplitude %v, sigma %v: gain %v, want %v", amplitude, sigma, got, want)
			}
		}
	}
}

func TestPositiveMeansZero(t *testing.T) {
	r := FromSamples([]float32{5, -5, -5, 5, float32(math.NaN()), 5, 5, -5, -5})
	if r.Bytes[0] != 0b01100001 || r.Bytes[1] != 0x80 || r.Soft[0] < 100 || r.Soft[1] > -100 || r.Soft[4] != 0 || r.Soft[9] != 0 {
		t.Errorf("got %08b, %v", r.Bytes, r.Soft)
	}
}

func TestSamplesThatSayNothing(t *testing.T) {
	nan := float32(math.NaN())
	for _, samples := range [][]float32{nil, make([]float32, 9), {nan, nan}, {float32(math.Inf(-1))}} {
		r := FromSamples(samples)
		if len(r.Soft) != 8*len(r.Bytes) || slices.ContainsFunc(r.Soft, func(v int8) bool { return v != 0 }) {
			t.Errorf("%v gave %+v", samples, r)
		}
	}
}

func TestInvertIsTheOppositeSign(t *testing.T) {
	got, want := FromSamples([]float32{1, -2, 1, 1, -1, 0.5, 1, -1}), FromSamples([]float32{-1, 2, -1, -1, 1, -0.5, -1, 1})
	if got.Invert(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSliceEndsWhereTheSignalDoes(t *testing.T) {
	r := Received{Bytes: []byte{1, 2, 3}, Soft: make([]int8, 24)}
	for _, test := range [][3]int{{0, 2, 2}, {1, 9, 2}, {5, 9, 0}} {
		if part := r.Slice(test[0], test[1]); len(part.Bytes) != test[2] || len(part.Soft) != 8*test[2] {
			t.Errorf("%v: got %+v", test, part)
		}
	}
}

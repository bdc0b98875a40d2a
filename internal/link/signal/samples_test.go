package signal

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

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

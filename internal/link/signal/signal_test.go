package signal

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func quantised(s Samples) Received { return s.Calibrate().Quantise() }

func TestLLRsAreTakenAtTheirWord(t *testing.T) {
	llrs := LLRs{0.25, -0.1, 1000, -3, float32(math.Inf(-1)), float32(math.NaN()), 2, 2, -1}
	want := Received{Bytes: []byte{0b01011000, 0x80}, Soft: []int8{1, 0, 127, -12, -127, 0, 8, 8, -4, 0, 0, 0, 0, 0, 0, 0}}
	h := llrs.Hypotheses()[0]
	h.Load(ToTheEnd)
	extracted, _ := h.Extract(0, 2, Orientation{})
	if got := llrs.Quantise(); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(extracted, want) {
		t.Errorf("got %v and %v, want %v", got, extracted, want)
	}
}

func TestPositiveMeansZero(t *testing.T) {
	r := quantised([]float32{5, -5, -5, 5, float32(math.NaN()), 5, 5, -5, -5})
	if r.Bytes[0] != 0b01100001 || r.Bytes[1] != 0x80 || r.Soft[0] < 100 || r.Soft[1] > -100 || r.Soft[4] != 0 || r.Soft[9] != 0 {
		t.Errorf("got %08b, %v", r.Bytes, r.Soft)
	}
}

func TestSamplesThatSayNothing(t *testing.T) {
	nan := float32(math.NaN())
	for _, samples := range [][]float32{nil, make([]float32, 9), {nan, nan}, {float32(math.Inf(-1))}} {
		r := quantised(samples)
		if len(r.Soft) != 8*len(r.Bytes) || slices.ContainsFunc(r.Soft, func(v int8) bool { return v != 0 }) {
			t.Errorf("%v gave %+v", samples, r)
		}
	}
}

func TestInvertIsTheOppositeSign(t *testing.T) {
	got, want := quantised([]float32{1, -2, 1, 1, -1, 0.5, 1, -1}), quantised([]float32{-1, 2, -1, -1, 1, -0.5, -1, 1})
	if got.reorient(Orientation{Inverted: true}); !reflect.DeepEqual(got, want) {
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

package mux_test

import (
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/mux"
)

func TestNilLowIsNoBits(t *testing.T) {
	symbols := []uint16{0, 2, 1, 1, 0}
	for _, kind := range []mux.Kind{mux.Constrained, mux.Exact, mux.Binary} {
		code, err := mux.New(kind, 3, []int{4, 2, 2})
		if err != nil {
			t.Fatal(err)
		}
		var got, want bitstream.Writer
		if code.Encode(&got, symbols, nil) != nil || code.Encode(&want, symbols, bitstream.NewReader(nil)) != nil || got.String() != want.String() {
			t.Errorf("%v: wrote %v, want %v", kind, &got, &want)
		}
		got.WriteBits(5, 3)
		r, decoded := got.Reader(), make([]uint16, len(symbols))
		if code.Decode(r, decoded, nil); !slices.Equal(decoded, symbols) || r.Remaining() != 0 {
			t.Errorf("%v: decoded %v and left %d bits", kind, decoded, r.Remaining())
		}
	}
}

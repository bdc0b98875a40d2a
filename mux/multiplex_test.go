package mux

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
)

func TestRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 900 {
		kind, c := Kind(trial%3), 1+rng.IntN(30)
		w := make([]float64, 1+rng.IntN(min(1<<c, 200)))
		for i := range w {
			w[i] = rng.ExpFloat64()
		}
		sizes, err := Partition(w, c, []int{5, 0, 2}[kind])
		if kind == Binary {
			sizes, err = BinaryPartition(w, c)
		}
		if err != nil {
			t.Fatal(err)
		}
		m, err := New(kind, c, sizes)
		if err != nil {
			t.Fatal(err)
		}
		s := make([]uint16, rng.IntN(600))
		for i := range s {
			s[i] = uint16(rng.IntN(len(w)))
		}
		var in, out bitstream.Writer
		for range m.Capacity(s) {
			in.WriteBit(rng.Uint32())
		}
		r := in.Reader()
		words, _ := m.Multiplex(nil, s, r)
		if !slices.Equal(m.Demultiplex(nil, words, &out), s) || out.String() != in.String() || r.Remaining() != 0 {
			t.Fatal(kind, c)
		}
	}
}

package mux

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
)

// FuzzDecode builds a code from any sizes and decodes any bits with it. What
// comes out must fill the capacity exactly, and must itself survive a round trip.
func FuzzDecode(f *testing.F) {
	for _, kind := range kinds {
		f.Add(int(kind), 3, []byte("\x00\x00\x00\x04\x00\x00\x00\x00\x00\x00\x00\x02"), []byte("any bits at all"), true)
		f.Add(int(kind), 30, []byte("\x10\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x02"), []byte("\xff\xff\xff\xff longer words"), false)
	}
	f.Add(int(Constrained), 20, []byte("\x00\x08\x1b\xf1\x00\x05\xf5\xe1\x00\x00\x00\x1e"), []byte("3^12, 5^8 and 30 words"), false)
	f.Fuzz(func(t *testing.T, kind, c int, packedSizes, data []byte, shuffle bool) {
		var sizes []int
		for ; len(packedSizes) >= 4; packedSizes = packedSizes[4:] {
			sizes = append(sizes, int(int32(binary.BigEndian.Uint32(packedSizes))))
		}
		m, err := New(Kind(kind), c, sizes)
		if err != nil {
			return
		}
		if shuffle && c <= 10 {
			m = shuffled(rand.New(rand.NewPCG(1, 1)), m)
		}
		symbols := make([]uint16, 8*len(data)/c+1)
		var low, stream, lowAgain bitstream.Writer
		m.Decode(bitstream.NewReader(data), symbols, &low)
		if low.Len() != m.Capacity(symbols) {
			t.Fatalf("%d bits for a capacity of %d", low.Len(), m.Capacity(symbols))
		}
		if err := m.Encode(&stream, symbols, low.Reader()); err != nil {
			t.Fatal(err)
		}
		again := make([]uint16, len(symbols))
		m.Decode(stream.Reader(), again, &lowAgain)
		if !slices.Equal(again, symbols) || lowAgain.String() != low.String() {
			t.Fatal("the round trip failed")
		}
	})
}

// FuzzPartition checks that whatever sizes are returned make a code for the source.
func FuzzPartition(f *testing.F) {
	f.Add(0.4, 0.2, 0.1, uint8(3), 3, 5)
	f.Add(1e308, 5e-324, 0.0, uint8(200), 30, 0)
	f.Fuzz(func(t *testing.T, first, second, other float64, others uint8, c, maxPrime int) {
		weights := append(slices.Repeat([]float64{other}, int(others)), first, second)
		kind := Constrained
		sizes, err := Partition(weights, c, maxPrime)
		if maxPrime == 0 {
			kind = Exact
		} else if err != nil {
			kind = Binary
			sizes, err = BinaryPartition(weights, c)
		}
		if err != nil {
			return
		}
		m, err := New(kind, c, sizes)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := m.MeanLength(weights); err != nil {
			t.Fatal(err)
		}
	})
}

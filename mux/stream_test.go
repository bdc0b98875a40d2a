package mux

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
)

func TestStreamBeyondAndShortOfCapacity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for _, kind := range kinds {
		m := design(kind, 7, paperPMF)
		for _, n := range []int{0, 1, 100} {
			symbols := memoryless.Draw(rng, paperPMF, n)
			capacity := m.Capacity(symbols)
			for _, length := range []int{0, capacity / 2, capacity, capacity + 77} {
				sent := randomBits(rng, length)
				var stream, received bitstream.Writer
				check(m.Encode(&stream, symbols, sent.Reader()))
				if want := 7*n + max(0, length-capacity); stream.Len() != want {
					t.Errorf("%v: %d bits, want %d", kind, stream.Len(), want)
				}
				decoded := make([]uint16, n)
				m.Decode(stream.Reader(), decoded, &received)
				want := sent.String() + strings.Repeat("0", max(0, capacity-length))
				if !slices.Equal(decoded, symbols) || received.String() != want {
					t.Errorf("%v, %d symbols, %d bits: the round trip failed", kind, n, length)
				}
			}
		}
	}
}

func TestSymbolAt(t *testing.T) {
	m := design(Constrained, 11, paperPMF)
	var stream bitstream.Writer
	stream.WriteBits(5, 3)
	check(m.Encode(&stream, paperSymbols, must(bitstream.Parse("1101"))))
	r := stream.Reader()
	r.Skip(3)
	for at, want := range slices.Backward(paperSymbols) {
		if got := must(m.SymbolAt(r, at)); got != want {
			t.Errorf("symbol %d is %d, want %d", at, got, want)
		}
	}
	for _, at := range []int{-1, len(paperSymbols), 1<<31 - 1} {
		if _, err := m.SymbolAt(r, at); err == nil {
			t.Errorf("symbol %d: no error", at)
		}
	}
}

func TestCarriers(t *testing.T) {
	m := must(New(Exact, 3, tableI)) // the products are 3 3 3 6 6 6 18 36
	for n, want := range []int{0, 1, 4, 7, 7, 8, 8} {
		if got := m.Carriers(paperSymbols, n); got != want {
			t.Errorf("%d bits need %d symbols, want %d", n, got, want)
		}
	}
}

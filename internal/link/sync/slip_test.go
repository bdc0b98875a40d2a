package sync

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/fec/shortcode"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestASpliceHasTheSyndromeOfItsBytes(t *testing.T) {
	code, source := shortcode.New(260, 40), rand.NewChaCha8([32]byte{})
	for slips := 1; slips <= 3; slips++ {
		readings := make([][]byte, slips+1)
		for i := range readings {
			readings[i] = make([]byte, code.Len())
			source.Read(readings[i])
		}
		s := bestSplice(code, code.Syndrome(readings[0]), readings...)
		joined := slices.Clone(readings[0])
		for j, place := range s.places {
			copy(joined[place:], readings[j+1][place:])
		}
		if want := weight(code.Syndrome(joined)); s.failed != want || !slices.IsSorted(s.places) {
			t.Errorf("slips at %v fail %d checks, not %d", s.places, want, s.failed)
		}
	}
}

func TestTheSyndromeOfABlockPlacesSlips(t *testing.T) {
	// The largest code has two interleaved blocks, of which the check reads one.
	for size, slack := range map[int]int{1000: 2, 5000: 2, 52000: 64} {
		code, _ := ldpc.New(size, ldpc.CodedBytes(size, 0.005))
		data := make([]byte, size)
		rand.NewChaCha8([32]byte{}).Read(data)
		const offset = 100
		sent := append(data[:offset:offset], code.Encode(data)...)
		hints := Hints{Blocks: []Block{code.BlockChecks(0)[0]}}
		for at, b := range sent[:offset] {
			hints.Pilots = append(hints.Pilots, Pilot{at, b})
		}
		first, second := len(sent)*2/5, len(sent)*3/4
		for _, test := range []struct {
			heard []byte
			slips []int
		}{
			{sent, nil},
			{slices.Concat(sent[:first], sent[first+1:]), []int{first}},
			{slices.Concat(sent[:first], sent[first+1:second], []byte{7}, sent[second:]), []int{first, second}},
			{slices.Concat(sent[:first], bytes.Repeat([]byte{1, 2, 3}, size)), nil},
		} {
			h := signal.File{Data: append(slices.Clone(test.heard), "and more"...), Form: signal.Packed}.Hypotheses()[0]
			h.Load(signal.ToTheEnd)
			path := NewPath(h, Alignment{}, len(sent))
			path.Realign(t.Context(), hints)
			if !slices.EqualFunc(path.Slips(), test.slips, func(a, b int) bool { return max(a-b, b-a) <= slack }) {
				t.Errorf("%d bytes: slips at %v, not %v", size, path.Slips(), test.slips)
			}
		}
	}
}

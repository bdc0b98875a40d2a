package signal

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestScramblingIsSplitMix64(t *testing.T) {
	want := []byte("\xe2\x20\xa8\x39\x7b\x1d\xcd\xaf\x6e\x78\x9e\x6a\xa1\xb9\x65\xf4\x06\xc4\x5d\x18")
	for n := range len(want) + 1 {
		data := make([]byte, n)
		if Scramble(data); !bytes.Equal(data, want[:n]) {
			t.Fatalf("got %x, want %x", data, want[:n])
		}
		if Scramble(data); !bytes.Equal(data, make([]byte, n)) {
			t.Fatalf("a second call left %x", data)
		}
	}
}

func slowDropouts(data []byte) (runs []Span) {
	for from, to := 0, 0; from < len(data); from = to {
		for to < len(data) && data[to] == data[from] {
			to++
		}
		if to-from >= ShortestDropout {
			runs = append(runs, Span{from, to})
		}
	}
	return runs
}

func TestDropoutsMatchTheLiteralSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var data []byte
		for range random.IntN(8) {
			data = append(data, bytes.Repeat([]byte{byte(random.IntN(4))}, random.IntN(2*ShortestDropout))...)
		}
		if got, want := Dropouts(data), slowDropouts(data); !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, want %v", data, got, want)
		}
	}
}

func TestAPartIsScrambledAsInTheWhole(t *testing.T) {
	whole, part := make([]byte, 50), make([]byte, 31)
	Scramble(whole)
	if ScrambleFrom(part, 13); string(part) != string(whole[13:44]) {
		t.Errorf("got %x, want %x", part, whole[13:44])
	}
}

package envelope

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestPreamblesAreReadBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for size := MinSize; size <= MaxSize; size++ {
		plain, coded := Mode{Size: size}, Mode{size, 1 + rng.IntN(maxStrength)}
		if got, ok := readPlainPreamble(plain.preamble()); !ok || got != plain {
			t.Fatalf("%v was read as %v, %v", plain, got, ok)
		}
		word := coded.preamble()
		for range 3 {
			word ^= 1 << (16 + rng.IntN(32))
		}
		if got, ok := readCodedPreamble(word); !ok || got != coded {
			t.Fatalf("%v was read as %v, %v", coded, got, ok)
		}
	}
}

func TestAnEmptyBodyIsScrambled(t *testing.T) {
	m := Mode{Size: 256}
	packet := m.Seal(make([]byte, m.BodyBytes()))
	if want := []byte{0xe5, 0x90, 0xd0, 0xe2, 0x20, 0xa8}; len(packet) != 256 || !bytes.HasPrefix(packet, want) {
		t.Errorf("%d bytes that start %x, want 256 that start %x", len(packet), packet[:6], want)
	}
}

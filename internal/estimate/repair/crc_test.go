package repair

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func sealed(length int) []byte {
	message := make([]byte, length)
	rand.NewChaCha8([32]byte{}).Read(message)
	return binary.LittleEndian.AppendUint32(message, crc32.Checksum(message, castagnoli))
}

func correct(c *Corrector, data []byte) int {
	end := len(data) - 4
	return c.Correct(data[:end/3], data[end/3:end], crc32.Checksum(data[:end], castagnoli)^binary.LittleEndian.Uint32(data[end:]))
}

func TestEveryErrorAndPairOfErrorsIsCorrected(t *testing.T) {
	const length = 12
	sent, c := sealed(length), NewCorrector(crc32.Castagnoli, 100, Noise{Lone: 0.001})
	for i := range 8 * len(sent) {
		for j := range i + 1 {
			received, want := slices.Clone(sent), 1
			received[i/8] ^= 1 << (i % 8)
			if j < i {
				received[j/8] ^= 1 << (j % 8)
				want = 2
			}
			if got := correct(c, received); got != want || !bytes.Equal(received[:length], sent[:length]) {
				t.Fatalf("bits %d and %d: %d corrected, giving %x for %x", i, j, got, received, sent)
			}
		}
	}
}

func TestMoreErrorsAreLeftAlone(t *testing.T) {
	sent, c := sealed(100), NewCorrector(crc32.Castagnoli, 100, Noise{Lone: 0.001})
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		received := slices.Clone(sent)
		for _, bit := range random.Perm(8 * len(sent))[:3+trial%5] {
			received[bit/8] ^= 1 << (bit % 8)
		}
		before := slices.Clone(received)
		if got := correct(c, received); got != 0 || !bytes.Equal(received, before) {
			t.Fatalf("trial %d: %d bits were changed", trial, got)
		}
	}
}

func TestReachShrinksWhereAMatchCouldBeChance(t *testing.T) {
	for _, test := range []struct {
		length int
		noise  Noise
		want   int
	}{
		{650, Noise{Lone: 0.0005}, 2},
		{650, Noise{Lone: 0.05}, 0},
		{650, Noise{Lone: 1e-5, Bursts: 1e-4, BurstBits: 32}, 1},
		{20000, Noise{Lone: 1e-5}, 1},
		{40000, Noise{Lone: 1e-6}, 0},
	} {
		if got := NewCorrector(crc32.Castagnoli, test.length, test.noise).Reach(test.length); got != test.want {
			t.Errorf("%+v: got %d", test, got)
		}
	}
}

func TestReachNeverGrowsWithTheNoise(t *testing.T) {
	for _, length := range []int{10, 1000, 30000} {
		before := 2
		for ber := 1e-7; ber <= 0.5; ber *= 1.5 {
			reach := NewCorrector(crc32.Castagnoli, length, Noise{Lone: ber}).Reach(length)
			if reach > before {
				t.Errorf("%d bytes: reach %d at BER %g, and %d below it", length, reach, ber, before)
			}
			before = reach
		}
	}
}

package marker

import (
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

func stream(n int) (data []byte, offsets []int) {
	source := rand.NewChaCha8([32]byte{})
	for i := range n {
		offsets = append(offsets, len(data))
		body := make([]byte, source.Uint64()%900)
		source.Read(body[:len(body)/2])
		data = append(Append(data, i), body...)
	}
	return data, offsets
}

func TestMarkersAreFoundInNoise(t *testing.T) {
	for ber, mayMiss := range map[float64]int{0: 0, 0.005: 0, 0.05: 0, 0.1: 15} {
		data, want := stream(300)
		if _, err := (noise.BSC{BER: ber}).Corrupt(data, 8*len(data), 1); err != nil {
			t.Fatal(err)
		}
		missed := 0
		for i, at := range Find(data, len(want)) {
			if at != want[i] {
				missed++
			}
		}
		if missed > mayMiss {
			t.Errorf("BER %v: %d of %d markers missed", ber, missed, len(want))
		}
	}
}

func TestLostMarkersAreNotInvented(t *testing.T) {
	data, want := stream(100)
	clear(data[want[20]:want[23]])
	for i, at := range Find(data[:want[41]], len(want)) {
		if i >= 41 || i >= 20 && i < 23 {
			want[i] = Missing
		}
		if at != want[i] {
			t.Errorf("marker %d at %d, want %d", i, at, want[i])
		}
	}
}

func TestTheCorrelatorKnowsMarkersFromEveryPartOfAFile(t *testing.T) {
	for n, want := range map[int]int{60: 60, 1 << 16: 60, 100_000: 30, 1_300_000: 3} {
		for _, from := range []int{0, n - 60} {
			data, found := []byte{7}, 0
			for segment := range 60 {
				data = Append(data, from+segment)
				data[len(data)-1-segment%Length] ^= 5
			}
			NewCorrelator(n).Scan(data, 2, func(start, errors int) {
				if found++; start%Length != 1 || errors != 2 {
					t.Errorf("%d segments: a marker at %d with %d errors", n, start, errors)
				}
			})
			if found != want {
				t.Errorf("%d segments: found %d of the 60 from %d on, want %d", n, found, from, want)
			}
		}
	}
}

func FuzzFind(f *testing.F) {
	data, _ := stream(3)
	f.Add(data, uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, n uint8) {
		next := 0
		for i, at := range Find(data, int(n)+1) {
			if at == Missing {
				continue
			}
			if at < next || at+Length > len(data) {
				t.Fatalf("marker %d at %d", i, at)
			}
			next = at + Length
		}
	})
}

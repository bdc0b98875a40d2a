package simd

import (
	"math/rand/v2"
	"testing"
)

func TestWeighMagnitudesEqualsItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		src, taps := make([]byte, 300), make([]TapPair, trial%12)
		for range trial * 2 {
			src[random.IntN(len(src))] = byte(random.IntN(255) - 127)
		}
		for i := range 2 * len(taps) {
			taps[i/2].Offsets[i%2], taps[i/2].Weights[i%2] = random.Int32N(200)-100, uint8(random.IntN(128))
		}
		fast, sparse := make([]uint16, 3*WeighStep), make([]uint16, 3*WeighStep)
		WeighMagnitudes(fast, src, 100, 9, taps)
		weighSparse(sparse, src, 100, 9, taps)
		for i := range fast {
			want := 9
			for j := range 2 * len(taps) {
				v := int(int8(src[100+i+int(taps[j/2].Offsets[j%2])]))
				want += int(taps[j/2].Weights[j%2]) * max(v, -v)
			}
			if want = min(want, 65535); int(fast[i]) != want || int(sparse[i]) != want {
				t.Fatalf("trial %d, sum %d: %d and %d, want %d", trial, i, fast[i], sparse[i], want)
			}
		}
	}
}

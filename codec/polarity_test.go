package codec

import (
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// Inverted codewords of mux give a negative. That of busy ground falls into the large classes of a flat sky, and so looks smoother.
func TestABusyPictureIsNotTakenForItsNegative(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cells := random.Perm(128 * 96)
	for _, contrast := range []int{70, 150} {
		m := drawn(512, 384, func(x, y int) int {
			if y < 170 {
				return 220 + y/30
			}
			return 30 + cells[y/4*128+x/4]%contrast + random.IntN(40)
		})
		file := encoded(t, m, nil)
		for seed, ber := range []float64{0.02, 0.04, 0.05} {
			// The stray byte keeps the decoder from trusting the file's length.
			if r := decoded(t, append(sent(t, file, noise.BSC{BER: ber}, seed), 0x55), plainly).Info.Reception; r != nil {
				t.Errorf("contrast %d, BER %g: %v", contrast, ber, r)
			}
		}
	}
}

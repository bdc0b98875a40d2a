package sync

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestPilotsAreFoundUnderNoiseAndNoiseAloneIsNot(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	rx, pilots := make(signal.Symbols, 30000), make([]PilotSymbol, 128)
	for i := range rx {
		rx[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64())) // of power 2
	}
	for k := range pilots {
		pilots[k] = PilotSymbol{At: k * (k + 7) / 2, Negative: signal.Pattern(k)>>63 == 1}
	}
	if peaks := Acquire(rx, pilots, 0, len(rx), 14); len(peaks) > 0 {
		t.Errorf("noise has the peaks %v", peaks)
	}
	const start = 12345
	for _, p := range pilots {
		z := complex64(cmplx.Rect(1, 1+2*math.Pi*1e-4*float64(p.At)))
		if p.Negative {
			z = -z
		}
		rx[start+p.At] += z
	}
	rx[start] = complex64(cmplx.NaN())
	if peaks := Acquire(rx, pilots, 0, len(rx), 14); len(peaks) != 1 || peaks[0].Start != start {
		t.Errorf("at −3 dB: %v", peaks)
	}
}

package experiment

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

func TestFittingFindsTheGainAndTheNoise(t *testing.T) {
	sent := slices.Repeat(signal.Symbols{1, 1i, -1, -1i}, 2000)
	received, _ := noise.ComplexAWGN{SNR: 20}.Transmit(sent, 1)
	for i := range received {
		received[i] *= 3 - 4i
	}
	received[1] = complex(float32(math.NaN()), 0)
	got := fitted(sent, received[:len(sent)-1])
	if math.Abs(float64(got[0].Precision)-100) > 5 || cmplx.Abs(complex128(got[0].Value-sent[0])) > 0.3 {
		t.Errorf("the first symbol is %+v", got[0])
	}
	if got[1].Precision != 0 || got[len(sent)-1].Precision != 0 || fitted(sent, nil)[0].Precision != 0 {
		t.Error("what did not arrive is not erased")
	}
}

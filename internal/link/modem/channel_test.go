package modem

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// heard returns QPSK with a pilot in each 32 symbols, and what arrives of it in noise of variance 0.1.
func heard(gain func(at int) complex128) (sent, rx signal.Symbols, pilots []Reference) {
	random, data := rand.New(rand.NewPCG(3, 4)), make([]byte, 8000)
	signal.Scramble(data)
	sent = QPSK.Modulate(data)
	for i, z := range sent {
		noise := complex(random.NormFloat64(), random.NormFloat64()) * complex(math.Sqrt(0.05), 0)
		rx = append(rx, complex64(gain(i)*complex128(z)+noise))
		if i%32 == 0 {
			pilots = append(pilots, Reference{At: int32(i), Value: z})
		}
	}
	return sent, rx, pilots
}

func TestTheChannelIsMeasuredAndUndone(t *testing.T) {
	gains := []complex128{1i, -2, 0.7 + 0.7i, -1.5i}
	for name, test := range map[string]struct {
		frequency, tolerance float64
		fades, mostFound     int
	}{
		"steady": {0, 0, 1, 1}, "mistuned": {-1.3e-4, 5e-7, 1, 1}, "fading": {0, 0, 4, 4},
		// Fades keep the coherent blocks short, and more gains then follow what is left of the offset.
		"both": {5e-4, 2e-5, 4, 12},
	} {
		sent, rx, pilots := heard(func(at int) complex128 {
			return gains[at*test.fades/32000] * cmplx.Rect(1, 2*math.Pi*test.frequency*float64(at))
		})
		c := EstimateChannel(rx, pilots)
		if math.Abs(c.Frequency-test.frequency) > test.tolerance || c.Fades() < test.fades || c.Fades() > test.mostFound || math.Abs(c.Noise/0.1-1) > 0.12 {
			t.Errorf("%s: frequency %g, %d gains, noise %.3f", name, c.Frequency, c.Fades(), c.Noise)
		}
		honest := 0 // an error times its precision is exponential with mean 1
		everywhere := make([]int32, len(rx))
		for i := range everywhere {
			everywhere[i] = int32(i)
		}
		for i, e := range c.Equalise(rx, everywhere) {
			if signal.Power(complex128(e.Value-sent[i]))*float64(e.Precision) < math.Ln2 {
				honest++
			}
		}
		if share := float64(honest) / float64(len(rx)); math.Abs(share-0.5) > 0.04 {
			t.Errorf("%s: %.2f of the errors are below their stated median", name, share)
		}
	}
}

func TestWhatDidNotArriveIsErased(t *testing.T) {
	_, rx, pilots := heard(func(int) complex128 { return 1 })
	rx[64], rx[65] = complex64(cmplx.NaN()), complex64(cmplx.Inf())
	if got := EstimateChannel(rx, pilots).Equalise(rx, []int32{64, 65, 66}); got[0] != (Estimate{}) || got[1] != (Estimate{}) || got[2].Precision < 8 {
		t.Errorf("got %v", got)
	}
	if EstimateChannel(rx[:100], pilots) != nil || EstimateChannel(make(signal.Symbols, len(rx)), pilots) != nil {
		t.Error("a channel was measured without pilots")
	}
}

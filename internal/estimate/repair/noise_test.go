package repair

import (
	"math"
	"math/bits"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// observe tallies what a file of known bytes and checked stretches shows of a channel.
func observe(t *testing.T, channel noise.Channel) Noise {
	const known, stretch, stretches = 20000, 500, 2000
	errors := make([]byte, known+stretch*stretches)
	if _, err := channel.Corrupt(errors, 8*len(errors), 1); err != nil {
		t.Fatal(err)
	}
	var tally Tally
	for _, b := range errors[:known] {
		tally.Known[bits.OnesCount8(b)]++
	}
	for k := range stretches {
		wrong := 0
		for _, b := range errors[known+k*stretch:][:stretch] {
			wrong += bits.OnesCount8(b)
		}
		if wrong <= 2 {
			tally.AddPassed(8*stretch, wrong)
		} else {
			tally.AddFailed(8*stretch, 3)
		}
	}
	return tally.Noise()
}

func TestLoneErrorsAreMeasured(t *testing.T) {
	if got := observe(t, noise.BSC{}); got != (Noise{}) {
		t.Errorf("a clean channel gave %+v", got)
	}
	for _, ber := range []float64{2e-5, 0.0005, 0.005, 0.05, 0.3} {
		if got := observe(t, noise.BSC{BER: ber}); got.Bursts != 0 || math.Abs(got.BER()/ber-1) > 0.15 {
			t.Errorf("BER %v gave %+v", ber, got)
		}
	}
}

func TestBurstsAreRecognised(t *testing.T) {
	for _, channel := range []noise.GilbertElliott{{BER: 0.0005, MeanBurst: 32}, {BER: 0.005, MeanBurst: 32}, {BER: 0.02, MeanBurst: 128}} {
		got := observe(t, channel)
		if got.Bursts < got.Lone || got.BER() < channel.BER/2 || got.BER() > 2*channel.BER {
			t.Errorf("%+v gave %+v", channel, got)
		}
	}
}

func TestGivenFailureMatchesTheSumOverAllCounts(t *testing.T) {
	poisson := func(mean float64, k int) float64 {
		return math.Exp(-mean) * math.Pow(mean, float64(k)) / math.Gamma(float64(k+1))
	}
	const length = 1000
	for _, n := range []Noise{{Lone: 1e-11}, {Lone: 1e-4}, {Lone: 0.01}, {Lone: 0.001, Bursts: 0.0002}} {
		for atLeast := 1; atLeast <= 3; atLeast++ {
			var total, lone, bursts float64
			for l := range 60 {
				for b := range 20 {
					if b > 0 || l >= atLeast {
						p := poisson(n.Lone*length, l) * poisson(n.Bursts*length, b)
						total, lone, bursts = total+p, lone+p*float64(l), bursts+p*float64(b)
					}
				}
			}
			got := n.GivenFailure(length, atLeast)
			if !(math.Abs(got.Lone*length-lone/total)+math.Abs(got.Bursts*length-bursts/total) < 1e-6) {
				t.Errorf("%+v, at least %d: got %+v, want %v and %v in all", n, atLeast, got, lone/total, bursts/total)
			}
		}
	}
}

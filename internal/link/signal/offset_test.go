package signal

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheOffsetLiesBetweenTwoLevels(t *testing.T) {
	for name, test := range map[string]struct {
		low, high, shareHigh float64
		want                 float32
		ok                   bool
	}{
		"balanced":       {-1, 1, 0.5, 0, true},
		"mistuned":       {-0.4, 1.6, 0.5, 0.6, true},
		"all positive":   {99, 101, 0.5, 100, true},
		"more ones":      {-1, 1, 0.35, 0, true},
		"a steady tone":  {1, 1, 0.5, 0, false},
		"noise":          {0, 0, 0.5, 0, false},
		"nothing finite": {math.NaN(), math.Inf(1), 0.5, 0, false},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		samples := make([]float32, 2000)
		for i := range samples {
			level := test.low
			if random.Float64() < test.shareHigh {
				level = test.high
			}
			samples[i] = float32(level + 0.4*random.NormFloat64())
		}
		samples[7] = float32(math.NaN())
		if got, ok := dcOffset(samples); ok != test.ok || math.Abs(float64(got-test.want)) > 0.05 {
			t.Errorf("%s: got %v, %v", name, got, ok)
		}
	}
}

func TestAnImpulseIsNoLevel(t *testing.T) {
	if got, ok := dcOffset([]float32{1, -1, 1, -1, 1e30, 1, -1, -1}); got != 0 || ok {
		t.Errorf("got %v, %v", got, ok)
	}
}

func TestADriftingOffsetIsTakenOffACopy(t *testing.T) {
	samples := make([]float32, 50000)
	for i := range samples {
		samples[i] = float32(1-i%2*2) + 4*float32(i)/float32(len(samples))
	}
	for i, b := range Samples(samples).Calibrate().Quantise().Bytes {
		if b != 0x55 {
			t.Fatalf("byte %d is %#x", i, b)
		}
	}
	if samples[len(samples)-1] < 2 {
		t.Error("the samples were changed")
	}
}

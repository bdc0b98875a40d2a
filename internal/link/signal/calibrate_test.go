package signal

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// lostBits is the information that soft values leave missing, for each bit. Right signs are positive.
func lostBits(llr func(i int) float64, n int) (lost float64) {
	for i := range n {
		lost += math.Log2(1 + math.Exp(-llr(i)))
	}
	return lost / float64(n)
}

func TestCalibrationComesNearToKnowingTheChannel(t *testing.T) {
	const n = 40000
	type channel func(r *rand.Rand, i int) (sample, llr float64)
	gaussian := func(at func(i int) (amplitude, sigma float64)) channel {
		return func(r *rand.Rand, i int) (float64, float64) {
			amplitude, sigma := at(i)
			sample := amplitude + sigma*r.NormFloat64()
			return sample, 2 * amplitude * sample / (sigma * sigma)
		}
	}
	rayleigh := func(blockBits int) channel {
		var fade float64
		return func(r *rand.Rand, i int) (float64, float64) {
			if i%blockBits == 0 {
				fade = math.Sqrt(r.ExpFloat64())
			}
			const sigma = 0.4
			llr := 2 * fade * (fade + sigma*r.NormFloat64()) / (sigma * sigma)
			return llr, llr
		}
	}
	steady := gaussian(func(int) (float64, float64) { return 3000, 1500 })
	for name, test := range map[string]struct {
		channel channel
		slack   float64
	}{
		"steady": {steady, 0.001},
		"weak":   {gaussian(func(int) (float64, float64) { return 1e-6, 0.9e-6 }), 0.002},
		"drifting by 40 dB": {gaussian(func(i int) (float64, float64) {
			gain := math.Pow(100, float64(i)/n)
			return gain, gain / 2
		}), 0.002},
		"fading":                        {gaussian(func(i int) (float64, float64) { return 1 + 0.8*math.Sin(float64(i)/700), 0.4 }), 0.02},
		"weighed by a fade of each bit": {rayleigh(1), 0.001},
		"weighed by fades of 100 bits":  {rayleigh(100), 0.001},
		"bursts of loud noise": {gaussian(func(i int) (float64, float64) {
			if i%5000 < 500 {
				return 1, 8
			}
			return 1, 0.5
		}), 0.025},
		"impulses and NaNs": {func(r *rand.Rand, i int) (float64, float64) {
			if i%100 == 0 {
				return []float64{math.NaN(), math.Inf(-1), -1e30, -1e5}[i/100%4], 0
			}
			return steady(r, i)
		}, 0.002},
		"the difference of two FSK tones": {func(r *rand.Rand, _ int) (float64, float64) {
			const amplitude = 3.5
			tone := func(mean float64) float64 { return cmplx.Abs(complex(mean+r.NormFloat64(), r.NormFloat64())) }
			logBessel := func(x float64) float64 { return x - math.Log(1+2*math.Pi*x)/2 }
			right, wrong := tone(amplitude), tone(0)
			return right - wrong, logBessel(amplitude*right) - logBessel(amplitude*wrong)
		}, 0.003},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		samples, exact := make(Samples, n), make([]float64, n)
		sent := slices.Repeat([]float64{1}, n)
		for i := range samples {
			sample, llr := test.channel(random, i)
			if random.IntN(2) == 1 {
				sample, sent[i] = -sample, -1
			}
			samples[i], exact[i] = float32(sample), llr
		}
		soft := quantised(samples).Soft
		got := lostBits(func(i int) float64 { return sent[i] * float64(soft[i]) / PerNat }, n)
		least := lostBits(func(i int) float64 { return exact[i] }, n)
		if t.Logf("%s: %.4f bits lost, at least %.4f", name, got, least); got > least+test.slack {
			t.Errorf("%s: more than %v bits over the least", name, test.slack)
		}
	}
}

func BenchmarkCalibrate(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	samples := make(Samples, longestStretch)
	for i := range samples {
		samples[i] = float32(1 + random.NormFloat64()/2)
	}
	b.SetBytes(longestStretch / 8)
	for b.Loop() {
		quantised(samples)
	}
}

// Fades that begin where the stretches do leave no trace in the fit but its many stretches.
func TestRatiosAreKeptWhenFadesFitTheStretches(t *testing.T) {
	random, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, longestStretch)
	var mean float64
	for i := range samples {
		if i%shortestStretch == 0 {
			mean = 60 * random.ExpFloat64()
		}
		samples[i] = float32(mean+math.Sqrt(2*mean)*random.NormFloat64()) * float32(1-2*random.IntN(2))
	}
	llrs := Samples(samples).Calibrate()
	scale := llrs[0] / samples[0]
	for i, sample := range samples {
		if scale < 0.25 || scale > 1 || math.Abs(float64(llrs[i]/sample/scale)-1) > 1e-6 {
			t.Fatalf("sample %d is %g and its LLR %g, at a scale of %g", i, sample, llrs[i], scale)
		}
	}
}

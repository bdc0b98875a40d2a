package noise

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

var noiseless = math.Inf(1)

func tones(rate int, seconds float64, frequencies ...float64) []float32 {
	samples := make([]float32, int(seconds*float64(rate)))
	for i := range samples {
		for _, f := range frequencies {
			samples[i] += float32(math.Cos(2 * math.Pi * f * float64(i) / float64(rate)))
		}
	}
	return samples
}

func transmit(t testing.TB, c Radio, samples []float32, rate int, seed uint64) []float32 {
	t.Helper()
	heard, err := c.Transmit(samples, rate, seed)
	if err != nil || len(heard) != len(samples) {
		t.Fatalf("%d samples of %d, %v", len(heard), len(samples), err)
	}
	return heard
}

func TestRadioNoiseIsStatedIn3kHz(t *testing.T) {
	for _, rate := range []int{8000, 48000} {
		silence := make([]float32, rate)
		sent := slices.Concat(silence, tones(rate, 3, 1000), silence)
		var power float64
		for i, x := range transmit(t, Radio{SNR: 7}, sent, rate, 1) {
			power += math.Pow(float64(x-sent[i]), 2) / float64(len(sent))
		}
		if snr := 10 * math.Log10(0.5/(power*3000/(float64(rate)/2))); math.Abs(snr-7) > 0.1 {
			t.Errorf("at %d samples a second the SNR is %.2f dB, want 7", rate, snr)
		}
	}
}

func TestRadioMistunesAndDrifts(t *testing.T) {
	const rate = 11025
	heard := transmit(t, Radio{SNR: noiseless, Mistuning: -150, Drift: 3}, tones(rate, 4, 700), rate, 1)
	for i := rate / 4; i < len(heard)-rate/4; i++ {
		s := float64(i) / rate
		if want := math.Cos(2 * math.Pi * (550*s + 3*s*s/2)); math.Abs(float64(heard[i])-want) > 0.003 {
			t.Fatalf("sample %d is %.4f, want %.4f", i, heard[i], want)
		}
	}
}

// gainsAt returns the complex gain of a tone in each block of samples.
func gainsAt(heard []float32, rate int, frequency float64, block int) []complex128 {
	gains := make([]complex128, len(heard)/block)
	for i, x := range heard[:block*len(gains)] {
		gains[i/block] += cmplx.Rect(2*float64(x)/float64(block), -2*math.Pi*frequency*float64(i)/float64(rate))
	}
	return gains
}

func correlation(a, b []complex128) (sum complex128) {
	for i := range b {
		sum += a[i] * cmplx.Conj(b[i])
	}
	return sum / complex(float64(len(b)), 0)
}

func TestRadioFadesAsWattersonDefines(t *testing.T) {
	// The delay is 5.4 samples, and a block holds whole cycles of each tone.
	const rate, block, spread, delay = 6000, 12, 20.0, 0.0009
	heard := transmit(t, Radio{SNR: noiseless, Path: HFPath{delay, spread}}, tones(rate, 150, 1000, 1500), rate, 1)
	low, high := gainsAt(heard, rate, 1000, block), gainsAt(heard, rate, 1500, block)
	check := func(name string, got, want complex128, tolerance float64) {
		if cmplx.Abs(got-want) > tolerance {
			t.Errorf("%s is %.3f, want %.3f", name, got, want)
		}
	}
	power := correlation(low, low)
	check("the mean power", power, 1, 0.05)
	for _, lag := range []int{4, 8, 16, 50} {
		x := math.Pi * (spread / 2) * float64(lag*block) / rate
		check("the correlation in time", correlation(low, low[lag:])/power, complex(math.Exp(-2*x*x), 0), 0.04)
	}
	check("the correlation in frequency", correlation(high, low), (1+cmplx.Rect(1, -2*math.Pi*500*delay))/2, 0.04)
	deep := slices.DeleteFunc(slices.Clone(low), func(z complex128) bool { return cmplx.Abs(z) > 0.5 })
	check("the share of fades of 6 dB", complex(float64(len(deep))/float64(len(low)), 0), complex(1-math.Exp(-0.25), 0), 0.02)
}

func TestRadioRepeatsWithItsSeed(t *testing.T) {
	c, sent := Radio{SNR: 10, Path: PoorPath}, tones(8000, 0.1, 1000)
	first := transmit(t, c, sent, 8000, 1)
	if !slices.Equal(first, transmit(t, c, sent, 8000, 1)) || slices.Equal(first, transmit(t, c, sent, 8000, 2)) {
		t.Error("the seed does not decide the noise")
	}
	transmit(t, c, nil, 8000, 1)
}

func TestRadioRefuses(t *testing.T) {
	for want, c := range map[string]Radio{
		"SNR":       {SNR: math.Inf(-1)},
		"mistuning": {Mistuning: math.NaN()},
		"drift":     {Drift: 1e9},
		"delay":     {Path: HFPath{Delay: 1, Spread: 1}},
		"spread":    {Path: HFPath{Delay: 0.001}},
		"NaN":       {},
	} {
		if _, err := c.Transmit([]float32{float32(math.NaN())}, 8000, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want a word of the %s", c, err, want)
		}
	}
	if _, err := (Radio{}).Transmit(nil, 0, 1); err == nil {
		t.Error("a rate of 0 was taken")
	}
}

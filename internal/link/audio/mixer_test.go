package audio

import (
	"math"
	"slices"
	"testing"
)

func TestEveryStereoGivesTheSameAsMono(t *testing.T) {
	const rate, settled = 48000, 48000 / 20
	want, silence := scaled(sweep(rate, rate), 0.1), make([]float32, rate)
	for name, channels := range map[string][][]float32{
		"both alike":               {want, want},
		"the left silent":          {silence, want},
		"the right silent":         {want, silence},
		"the right inverted":       {want, scaled(want, -1)},
		"the left hissing":         {hiss(rate, 0.002, 1), want},
		"the right hissing":        {want, hiss(rate, 0.002, 1)},
		"the left at a DC level":   {slices.Repeat([]float32{0.002}, rate), want},
		"the last of six channels": {silence, silence, silence, silence, silence, want},
	} {
		got, r := decoded(t, floatWAV(rate, channels...))
		if snr := snrOf(got[settled:], want[settled:]); snr < 45 || math.Abs(r.Level().RMS+29.03) > 0.05 {
			t.Errorf("%s: an SNR of %.1f dB, and the level %+v", name, snr, r.Level())
		}
	}
	got, _ := decoded(t, floatWAV(rate, hiss(rate, 0.035, 1), want))
	if snr := snrOf(got[rate/2:], want[rate/2:]); snr < 30 {
		t.Errorf("beside hiss as loud as the signal: an SNR of %.1f dB", snr)
	}
}

func TestTheMixKeepsItsSignAndFollowsTheSignal(t *testing.T) {
	const rate = 8000
	sound, second := sweep(rate, 2*rate), make([]float32, rate)
	paused := slices.Concat(sound, second, second, second, sound)
	got, _ := decoded(t, floatWAV(rate, hiss(len(paused), 0.02, 1), paused))
	if snr := snrOf(got[rate/10:], paused[rate/10:]); snr < 45 {
		t.Errorf("across a pause: an SNR of %.1f dB", snr)
	}

	// The balance swings from side to side, and one of them is inverted.
	left, right := sweep(rate, 20*rate), sweep(rate, 20*rate)
	for i := range left {
		swing := float32(0.9 * math.Sin(float64(i)/rate/2))
		left[i], right[i] = left[i]*(1+swing), -right[i]*(1-swing)
	}
	got, _ = decoded(t, floatWAV(rate, left, right))
	for i, x := range sweep(rate, len(got)) {
		if i > rate/10 && got[i]*x < 0 {
			t.Fatalf("the sign is turned at sample %d", i)
		}
	}

	quiet := scaled(sound, 0.01)
	got, _ = decoded(t, floatWAV(rate, slices.Concat(quiet, second, second), slices.Concat(second, second, sound)))
	if snr := snrOf(got[2*rate+rate/10:], sound[rate/10:]); snr < 45 {
		t.Errorf("after a change of sides: an SNR of %.1f dB", snr)
	}
}

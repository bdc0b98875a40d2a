package main

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

func putWhistle(t *testing.T, path string, amplitude float64) {
	whistle := signal.Sound{Rate: 12000, Samples: make([]float32, 24000)}
	for i := range whistle.Samples {
		whistle.Samples[i] = float32(amplitude * math.Sin(2*math.Pi*1000*float64(i)/12000))
	}
	putFile(t, path, whistle.Stored())
}

// measureWhistle returns the power of a tone in a file, that of all else, and the peak.
func measureWhistle(t *testing.T, path string, frequency float64) (tone, rest, peak float64) {
	sound, err := decodeSound(contentsOf(t, path))
	if err != nil || sound.Rate != 12000 || len(sound.Samples) != 24000 {
		t.Fatalf("%s: %d samples at %d, %v", path, len(sound.Samples), sound.Rate, err)
	}
	var phasor complex128
	for i, sample := range sound.Samples {
		x := float64(sample)
		phasor += cmplx.Rect(x/24000, 2*math.Pi*frequency*float64(i)/12000)
		rest, peak = rest+x*x/24000, max(peak, math.Abs(x))
	}
	tone = 2 * signal.Power(phasor)
	return tone, rest - tone, peak
}

func TestASoundCrossesARadioUnclipped(t *testing.T) {
	enterWorkspace(t)
	for _, amplitude := range []float64{0.001, 0.1, 0.99} {
		putWhistle(t, "whistle", amplitude)
		facts := jsonOf[radioFacts](t, "channel whistle heard --snr 3 --mistune -40")
		tone, rest, peak := measureWhistle(t, "heard", 960)
		if snr := 10 * math.Log10(tone/(rest/2)); math.Abs(snr-3) > 0.2 || peak > 0.995 || peak < 0.1 {
			t.Errorf("from an amplitude of %g: an SNR of %.2f dB and a peak of %.3f", amplitude, snr, peak)
		}
		if gain := 10 * math.Log10(tone/(amplitude*amplitude/2)); math.Abs(gain-facts.Gain) > 0.2 || (facts.Gain == 0) != (amplitude == 0.1) {
			t.Errorf("from an amplitude of %g: a gain of %.1f dB, printed as %.1f", amplitude, gain, facts.Gain)
		}
	}
	wantMentions(t, mustRunLine(t, "channel whistle --path Flutter").stdout, "whistle-noisy.wav: 2.0 s of sound, flutter HF path")
	if tone, rest, _ := measureWhistle(t, "whistle-noisy.wav", 1000); tone > rest {
		t.Errorf("the flutter leaves %.2f of the power in the tone", tone/(tone+rest))
	}
	mustRunLine(t, "channel whistle --snr 10")
	wav := imgmuxWithInput(t, contentsOf(t, "whistle"), "channel", "-", "--snr", "10").stdout
	if wav != string(contentsOf(t, "whistle-noisy-2.wav")) || int(binary.LittleEndian.Uint32([]byte(wav[4:8]))) != len(wav)-8 {
		t.Error("a pipe gets another sound than a file, or RIFF's length is wrong")
	}
	wantWorkspace(t, "whistle", "heard", "whistle-noisy.wav", "whistle-noisy-2.wav") // and no backup of a simulation
}

func TestARadioKeepsTheRecordingThatItReplaces(t *testing.T) {
	enterWorkspace(t)
	putWhistle(t, "sent.wav", 0.5)
	putWhistle(t, "pass.wav", 0.4)
	recording := contentsOf(t, "pass.wav")
	wantMentions(t, mustRunLine(t, "channel sent.wav pass.wav --snr 10").stderr, "pass.wav.bak")
	if !bytes.Equal(contentsOf(t, "pass.wav.bak"), recording) {
		t.Error("the recording is lost")
	}
}

func TestMistakesWithSoundAreNamed(t *testing.T) {
	enterWorkspace(t)
	putWhistle(t, "a.wav", 0.5)
	putWhistle(t, "silent.wav", 0)
	putFile(t, "memo", slices.Concat([]byte("\x00\x00\x00\x1cftypM4A "), make([]byte, 99)))
	for line, cause := range map[string]string{
		"channel a.wav x":                      "for symbols or a sound, give --snr",
		"channel a.wav x --path awful":         "good, moderate, poor or flutter",
		"channel a.wav x --mistune 5000":       "from -1000 to 1000",
		"channel a.wav x --snr inf":            "from -100 to 100",
		"channel a.wav x --snr 10 --fading 64": "fades with --path",
		"channel a.wav x --drift 1 --ber 0.01": "--ber is for bits",
		"channel sent.imx x --path poor":       "not a sound",
		"channel silent.wav x --snr 10":        "silent",
		"channel memo x --snr 10":              "M4A cannot be read; convert it",
		"decode a.wav x":                       "imgmux receive",
	} {
		if got := imgmux(t, strings.Fields(line)...); got.code == 0 || !strings.Contains(got.stderr, cause) {
			t.Errorf("%s: %+v", line, got)
		}
	}
	wantMentions(t, mustRunLine(t, "channel a.wav flipped --ber 0.01").stderr, "--snr sends it through a radio")
	wantWorkspace(t, "a.wav", "silent.wav", "memo", "flipped")
}

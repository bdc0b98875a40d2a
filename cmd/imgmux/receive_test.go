package main

import (
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
	"github.com/imgmux/imgmux/internal/station"
)

func TestReceiveReportsSound(t *testing.T) {
	enterWorkspace(t)
	sent := []byte(mustRunLine(t, "send photo.png - --seconds 5 --effort 1 --callsign F/K1A").stdout)
	got := imgmuxWithInput(t, sent, "receive", "-", "--out", "pictures", "--plain")
	wantMentions(t, got.stdout, "F-K1A_", ".png: 150×100 colour from F/K1A, ", " % of 5 s heard, SNR ", "tuning +0 Hz")
	wantMentions(t, got.stderr, "standard input: listening to WAV sound", "s of WAV sound at 48000 Hz, level -1")

	putFile(t, "air", sent)
	report := jsonOf[struct {
		Inputs   []station.Input
		Pictures []station.Picture
	}](t, "receive air --out pictures --plain")
	if p, in := report.Pictures[0], report.Inputs[0]; !p.Complete || p.Sound.SNR < 20 || !strings.HasSuffix(p.CaptureFile, ".capture") || in.Sound.RMS < -20 {
		t.Errorf("%+v, heard as %+v in %+v", p, p.Sound, in)
	}
	mustFail(t, exitFailed, "without --form", "receive", "air", "--out", "pictures", "--form", "kiss")
}

func TestReceiveExplainsASoundThatGivesNothing(t *testing.T) {
	enterWorkspace(t)
	squareWave := func(level float32) []byte {
		return signal.Sound{Rate: 8000, Samples: slices.Repeat([]float32{level, level, -level, -level}, 2000)}.Stored()
	}
	for _, c := range []struct {
		data     []byte
		mentions []string
	}{
		{squareWave(0.1), []string{"no picture found in 1.0 s of WAV sound at 8000 Hz, level -20 dB", "150 Hz", "minimodem"}},
		{squareWave(1), []string{"no picture found", "clips: turn it down"}},
		{squareWave(0), []string{"no picture found", "silent: check the input"}},
		{[]byte("OggS\x00\x02"), []string{"Ogg cannot be read", "ffmpeg", "minimodem"}},
	} {
		got := imgmuxWithInput(t, c.data, "receive", "-", "--out", "pictures")
		if wantMentions(t, got.stderr, c.mentions...); got.code != exitFailed {
			t.Errorf("exited with %d after %s", got.code, got.stderr)
		}
	}
}

func TestReceiveSaysWhatAFruitlessInputLooksLike(t *testing.T) {
	t.Chdir(t.TempDir())
	samples := demodtest.Noise(rand.New(rand.NewPCG(1, 2)), 4000, 0.5)
	noise := demodtest.Store(samples, signal.Packed)
	from, _ := kiss.ParseCallsign("K1A")
	for look, data := range map[string][]byte{
		"packed bytes or noise":       noise,
		"soft int16 values":           demodtest.Store(samples, signal.Int16),
		"soft float32 values":         demodtest.Store(samples, signal.Float32),
		"the digits 0 and 1":          demodtest.Store(samples, signal.Text),
		"a text log of hex":           []byte(hex.Dump(noise)),
		"text with no long run":       []byte("RSSI: -97\n"),
		"the byte 0x00 over and over": make([]byte, 100),
		"a compressed file":           append([]byte("\x1f\x8b\x08"), noise...),
		"KISS frames of other":        station.Route{From: from}.Frame([]byte("hello")),
	} {
		wantMentions(t, imgmuxWithInput(t, data, "receive", "-", "--out", "pictures").stderr, "it looks like "+look, "Tried: ", "float64")
	}
}

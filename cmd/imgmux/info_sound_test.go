package main

import (
	"math"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/station"
)

func TestInfoDescribesWhatSendAndChannelMade(t *testing.T) {
	enterWorkspace(t)
	sent := jsonOf[struct {
		Output, ID string
		Seconds    float64
	}](t, "send photo.png --seconds 6 --callsign N0CALL")
	if sent.Output != "photo.wav" || sent.Seconds > 6 || sent.Seconds < 5.9 {
		t.Fatalf("got %+v", sent)
	}
	mustRunLine(t, "channel photo.wav heard.wav --snr 12 --mistune -70")
	found := jsonOf[struct{ Pictures []station.Transmission }](t, "info heard.wav").Pictures
	if len(found) != 1 || found[0].ID != sent.ID || math.Abs(found[0].Sound.SNR-12) > 1 {
		t.Fatalf("got %+v", found)
	}
	wantMentions(t, imgmuxWithInput(t, contentsOf(t, "heard.wav"), "info", "-").stdout, "from N0CALL", "tuning -70 Hz", sent.ID)
	mustRunLine(t, "receive heard.wav --out pictures")
	wantMentions(t, mustRunLine(t, "info pictures/N0CALL_"+sent.ID+".capture").stdout, "a capture", "tuning -70 Hz")

	putFile(t, "quiet.wav", signal.Sound{Rate: 8000, Samples: make([]float32, 8000)}.Stored())
	wantMentions(t, mustRunLine(t, "info quiet.wav").stdout, "no picture found in 1.0 s")
}

func TestSendReplacesOnlyItsOwnSounds(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "send photo.png air.wav --seconds 5")
	mustRunLine(t, "send photo.png air.wav --seconds 6")
	if piped := mustRunLine(t, "send photo.png - --seconds 6"); piped.stdout != string(contentsOf(t, "air.wav")) {
		t.Error("a pipe gets another sound than a file")
	}
	putWhistle(t, "pass.wav", 0.5)
	wantMentions(t, mustRunLine(t, "send photo.png pass.wav --seconds 5").stderr, "pass.wav.bak")
	mustFail(t, exitUsage, "--bytes is for packets", "send", "photo.png", "air.wav", "--bytes", "2k")
	mustFail(t, exitUsage, "--count is for packets", "send", "photo.png", "air.wav", "--count", "2")
	mustFail(t, exitFailed, "5 seconds are too few", "send", "photo.png", "air.wav", "--seconds", "5", "--min-snr", "-12")
	wantWorkspace(t, "air.wav", "pass.wav", "pass.wav.bak")
}

package main

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSymbolsCrossAChannelAndAreFoundWithNoName(t *testing.T) {
	enterWorkspace(t)
	wantMentions(t, mustRunLine(t, "encode photo.png --ratio 1/4").stdout, "photo.cf32", "11250 symbols, ratio 1/4", "at an SNR of  10 dB")
	if got := len(contentsOf(t, "photo.cf32")); got != 8*11250 {
		t.Errorf("the file has %d bytes", got)
	}
	last := 0.0
	for _, snr := range []string{"0", "10", "20"} {
		mustRunLine(t, "channel photo.cf32 heard --snr "+snr)
		var got struct {
			Scheme   string
			Symbols  int
			Measured struct{ SNR float64 }
		}
		want, _ := json.Number(snr).Float64()
		for _, line := range []string{"info heard --json", "decode heard got.png --json"} {
			err := json.Unmarshal([]byte(mustRunLine(t, line).stdout), &got)
			if err != nil || got.Scheme != "hybrid" || got.Symbols != 11250 || math.Abs(got.Measured.SNR-want) > 1.2 {
				t.Errorf("%s at %s dB: %+v, %v", line, snr, got, err)
			}
		}
		psnr := *figuresOf(t, "psnr photo.png got.png").PSNR
		if psnr < max(28, last+3) {
			t.Errorf("%.1f dB at %s dB, after %.1f", psnr, snr, last)
		}
		last = psnr
	}
	putFile(t, "odd", slices.Concat(make([]byte, 8*999), contentsOf(t, "heard"), []byte{1, 2, 3}))
	if mustRunLine(t, "decode odd odd.png"); !bytes.Equal(contentsOf(t, "odd.png"), contentsOf(t, "got.png")) {
		t.Error("silence at the start, or part of a symbol at the end, changes the picture")
	}
	wantWorkspace(t, "photo.cf32", "heard", "got.png", "odd", "odd.png") // and no backup of our own symbols
}

func TestMistakesWithSymbolsAreNamed(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "encode photo.png sent.cf32 --symbols 3000")
	mustRunLine(t, "channel sent.cf32 noise.cf32 --snr -60")
	for line, cause := range map[string]string{
		"encode photo.png x.cf32 --symbols 20":              "too few",
		"encode photo.png x.cf32 --ratio 1/8 --symbols 900": "--symbols",
		"encode photo.png x.cf32 --ratio 1/8 --bpp 1":       "--bpp is for mux-fec",
		"encode photo.png x.cf32 --min-snr 99":              "--min-snr",
		"channel sent.imx x --snr 10":                       "--ebn0",
		"channel sent.cf32 x --snr 10 --ber 0.01":           "--snr",
		"channel sent.cf32 x --snr 10 --fading 0.5":         "a whole number of symbols",
		"decode noise.cf32 x.png":                           "is the SNR too low",
	} {
		if got := imgmux(t, strings.Fields(line)...); got.code == 0 || !strings.Contains(got.stderr, cause) {
			t.Errorf("%s: %+v", line, got)
		}
	}
	wantWorkspace(t, "sent.cf32", "noise.cf32")
}

package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestASymbolTrialIsThatOfChannel(t *testing.T) {
	inFolderWith(t, "a.png")
	for channel, columns := range map[string]string{"--snr 8": "snr,modulation", "--snr 20 --fading 500": "snr,modulation,fading"} {
		got, header := comparedTable(t, "a.png --schemes hybrid --ratio 1/2 --min-snr 3 --trials 3 "+channel)
		mustSucceed(t, strings.Fields("encode a.png sent.cf32 --ratio 1/2 --min-snr 3")...)
		mustSucceed(t, strings.Fields("channel sent.cf32 received.cf32 "+channel+" --seed "+got["median_seed"][0])...)
		mustSucceed(t, "decode", "received.cf32", "b.png")
		if score := mustSucceed(t, "psnr", "b.png", "r/"+got["median_file"][0], "--json"); !strings.Contains(score.stdout, `"psnr": null`) {
			t.Errorf("%s: the median picture differs: %s", channel, score.stdout)
		}
		if !strings.HasSuffix(header, "channel_uses_per_sample,"+columns+",exact") {
			t.Errorf("%s has the columns %s", channel, header)
		}
	}
}

func TestTheRatioAndTheModulationSetTheBytes(t *testing.T) {
	inFolderWith(t, "a.png")
	const samples = 64 * 48
	got, _ := comparedTable(t, "a.png --schemes mux-fec,flc,hybrid --decoders plain --snr 30 --ratio 1/2 --modulation BPSK,16-QAM --trials 1")
	if want := "[mux-fec mux-fec flc flc hybrid] [bpsk 16qam bpsk 16qam ]"; fmt.Sprint(got["scheme"], got["modulation"]) != want {
		t.Fatalf("got %v", got)
	}
	for i, bits := range []float64{1, 4, 1, 4} {
		bytes, _ := strconv.ParseFloat(got["bytes"][i], 64)
		ratio, _ := strconv.ParseFloat(got["channel_uses_per_sample"][i], 64)
		if math.Abs(ratio-8*bytes/bits/samples) > 1e-6 || i < 2 && (ratio > 0.5 || ratio < 0.45) {
			t.Errorf("row %d has %g bytes at a ratio of %g", i, bytes, ratio)
		}
	}
	if got["bytes"][2] != got["bytes"][3] || got["bytes"][4] != "" || got["channel_uses_per_sample"][4] != "0.500000" {
		t.Errorf("got %v", got)
	}
}

func TestARatioAloneIsPlottedAgainstSNRBesideTheBound(t *testing.T) {
	inFolderWith(t, "a.png")
	const line = "compare a.png --ratio 1/4,1/2 --effort 1 --trials 2 --out "
	mustSucceed(t, strings.Fields(line+"whole")...)
	files := reportFiles(t, "whole")
	got := csvColumns(t, files["results.csv"])
	if schemes := slices.Compact(slices.Clone(got["scheme"])); fmt.Sprint(schemes, got["snr"][:7]) != "[hybrid mux-fec bound] [0 4 7 10 13 16 20]" {
		t.Fatalf("got %v", got)
	}
	for _, plot := range []string{"psnr.svg", "psnr-ratio.svg", "ms-ssim.svg", "ms-ssim-ratio.svg"} {
		if !strings.Contains(files[plot], "bound: not a system") {
			t.Errorf("%s is missing, or does not say what the bound is", plot)
		}
	}
	// The bound gains at every step, and the same coder behind a real code stays below it.
	var psnrs []float64
	for _, text := range got["psnr_mean"] {
		psnr, _ := strconv.ParseFloat(text, 64)
		psnrs = append(psnrs, psnr)
	}
	muxFEC, bound := psnrs[14:21], psnrs[28:35]
	for i := range bound {
		if bound[i] <= muxFEC[i] || i > 0 && bound[i] <= bound[i-1] {
			t.Errorf("the bound has %v and mux-fec %v", bound, muxFEC)
		}
	}

	mustSucceed(t, strings.Fields(line+"1 --shard 1/2")...)
	mustSucceed(t, strings.Fields(line+"2 --shard 2/2")...)
	if mustSucceed(t, "report", "1", "2", "--out", "merged"); !maps.Equal(reportFiles(t, "merged"), files) {
		t.Error("the parts give another report")
	}
}

func TestCompareKeepsSymbolsAndBitsApart(t *testing.T) {
	inFolderWith(t, "a.png")
	for args, cause := range map[string]string{
		"--schemes hybrid":                   "hybrid needs --snr",
		"--schemes bound --ebn0 3":           "bound needs --snr",
		"--ratio 1/16 --ber 0":               "--ratio goes with --snr",
		"--snr 3 --bpp 1":                    "--ratio or --symbols is the budget",
		"--snr 3 --fading 2.5":               "whole number of symbols",
		"--ratio 1/16 --schemes mux":         "no effect on mux",
		"--ratio 1/16 --symbols 99":          "either --ratio or --symbols",
		"--modulation 8psk":                  `--modulation is "8psk"`,
		"--modulation bpsk --schemes hybrid": "no effect on hybrid",
	} {
		mustFail(t, exitUsage, cause, strings.Fields("compare a.png "+args)...)
	}
}

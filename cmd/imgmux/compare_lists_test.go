package main

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// comparedTable runs compare, and returns the columns of its results.csv and their names.
func comparedTable(t *testing.T, args string) (columns map[string][]string, header string) {
	t.Helper()
	mustSucceed(t, strings.Fields("compare --out r "+args)...)
	text := reportFiles(t, "r")["results.csv"]
	header, _, _ = strings.Cut(text, "\n")
	return csvColumns(t, text), header
}

func TestCompareKeepsItsColumnsAndNoise(t *testing.T) {
	inFolderWith(t)
	mustSucceed(t, strings.Fields("compare --schemes flc --decoders plain --ber 0.005 --burst 8 --trials 3 --seed 4 --out r")...)
	lines := strings.Split(reportFiles(t, "r")["results.csv"], "\n")
	for i, want := range []string{
		"picture,scheme,decoder,bpp,ber,burst,trials,no_picture,psnr_mean,psnr_ci95,psnr_min,psnr_median,psnr_max,ssim_mean,ssim_ci95,width,height,bytes,median_seed,median_file,",
		"camera.png,flc,plain,4.2145,0.005,8,3,0,25.2806,0.6180,24.9965,25.3858,25.4595,0.771134,0.011198,512,512,138102,727582326000002,camera/flc-plain-0.005.png,",
	} {
		if !strings.HasPrefix(lines[i], want) {
			t.Errorf("got  %s\nwant %s…", lines[i], want)
		}
	}
}

func TestCompareSweepsEveryValueOfAFlag(t *testing.T) {
	inFolderWith(t, "a.png")
	got, header := comparedTable(t, "a.png --schemes flc,mux-fec --decoders plain --ber 0 --lf-bits 8,6 --lf-bits 7,6 --bytes 1k --bytes 600 --hf-bits 5")
	if !strings.HasSuffix(header, "median_file,ms_ssim,ms_ssim_ci95,channel_uses_per_sample,lf_bits,bytes_budget,exact") ||
		!slices.Equal(got["lf_bits"], []string{"6", "7", "8", "", ""}) || !slices.Equal(got["bytes_budget"], []string{"", "", "", "600", "1000"}) {
		t.Fatalf("got %v", got)
	}
	for i, args := range []string{"flc --hf-bits 5 --lf-bits 6", "flc --hf-bits 5", "flc --hf-bits 5 --lf-bits 8", "mux-fec --bytes 600", "mux-fec --bytes 1000"} {
		alone, _ := comparedTable(t, "a.png --decoders plain --ber 0 --schemes "+args)
		if alone["bytes"][0] != got["bytes"][i] || alone["psnr_mean"][0] != got["psnr_mean"][i] {
			t.Errorf("%s alone gives %v", args, alone)
		}
	}
}

func TestComparesOtherChannelsAreThoseOfChannel(t *testing.T) {
	inFolderWith(t, "a.png")
	for _, c := range []struct{ scheme, send, channel, columns string }{
		{"flc", "encode --scheme flc", "--ebn0 4", "ebn0,soft"},
		{"mux-fec --bpp 4", "encode --bpp 4", "--ebn0 9 --fading 16 --soft", "ebn0,soft,fading"},
		{"packets --bpp 4 --packet-size 64", "send --bpp 4 --packet-size 64", "--loss 0.4 --burst 2", "loss"},
	} {
		got, header := comparedTable(t, "a.png --decoders repaired --trials 3 --schemes "+c.scheme+" "+c.channel)
		mustSucceed(t, strings.Fields(c.send+" a.png sent")...)
		mustSucceed(t, strings.Fields("channel sent received "+c.channel+" --seed "+got["median_seed"][0])...)
		picture := []string{"b.png"}
		if strings.HasPrefix(c.send, "send") {
			mustSucceed(t, "receive", "received", "--out", "heard")
			picture, _ = filepath.Glob("heard/*.png")
		} else {
			mustSucceed(t, "decode", "received", "b.png")
		}
		if score := mustSucceed(t, "psnr", picture[0], "r/"+got["median_file"][0], "--json"); !strings.Contains(score.stdout, `"psnr": null`) {
			t.Errorf("%s: the median picture differs: %s", c.channel, score.stdout)
		}
		if !strings.HasSuffix(header, "channel_uses_per_sample,"+c.columns+",exact") {
			t.Errorf("%s has the columns %s", c.channel, header)
		}
	}
}

func TestCompareTakesAnEffortForAnyScheme(t *testing.T) {
	inFolderWith(t, "a.png")
	quick, _ := comparedTable(t, "a.png --schemes jpeg-fec --bpp 4 --ber 0 --effort 1")
	if usual, _ := comparedTable(t, "a.png --schemes jpeg-fec --bpp 4 --ber 0"); !reflect.DeepEqual(quick, usual) {
		t.Errorf("got %v, want %v", quick, usual)
	}
}

func TestCompareRefusesListsThatDoNotFit(t *testing.T) {
	inFolderWith(t, "a.png")
	const ten = " 1,2,3,4,5,6,7,8,9,10 "
	for args, cause := range map[string]string{
		"--ber 0 --ebn0 3":                "either --ber or --ebn0",
		"--soft":                          "--soft needs --ebn0",
		"--fading 8":                      "--fading needs --ebn0",
		"--ebn0 3 --burst 8":              "--burst needs --ber or --loss",
		"--ebn0 3 --fading 8,0":           "--fading",
		"--loss 0.1 --schemes mux":        "mux sends no packets",
		"--loss 1.5":                      "--loss has 1.5",
		"--design-loss 0.1":               "--design-loss is for packets",
		"--loss 0 --design-loss -1":       "--design-loss is -1",
		"--loss 0 --packet-size 256,8":    "--packet-size is 8",
		"--bpp 1,x":                       `--bpp is "x"`,
		"--bpp 1,0":                       "--bpp is 0",
		"--bpp 1,2 --bytes 900":           "either --bpp or --bytes",
		"--lf-bits 6.5":                   "whole number",
		"--lf-bits 7,12 -c 10":            "--codeword-bits",
		"--schemes jpeg-fec --effort 1,2": "no effect on jpeg-fec",
		"--shard 0/2":                     "--shard",
		"--shard 3/2":                     "--shard",
		"--trials 1M --lf-bits 6,7,8":     "trials on each picture",
		"--lf-bits" + ten + "--sync-lines" + ten + "--burst" + ten: "combinations",
	} {
		mustFail(t, exitUsage, cause, strings.Fields("compare a.png "+args)...)
	}
}

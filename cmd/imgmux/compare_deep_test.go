package main

import (
	"encoding/binary"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// putDeep writes a.png, widened to 12 bits, as a PGM with that white.
func putDeep(t *testing.T, name string, white int) {
	data := fmt.Appendf(nil, "P5 64 48 %d\n", white)
	for i, v := range pictureIn(t, "a.png").(*image.Gray).Pix {
		data = binary.BigEndian.AppendUint16(data, 15*uint16(v)+uint16(i*i%13))
	}
	putFile(t, name, data)
}

func TestCompareScoresDeepPicturesAtTheirOwnWhite(t *testing.T) {
	inFolderWith(t, "a.png")
	putDeep(t, "twelve.pgm", 4095)
	putDeep(t, "sixteen.pgm", 65535)
	const flags = " --depth 16 --bpp 6 --design-ber 0"
	got, _ := comparedTable(t, "twelve.pgm sixteen.pgm --ber 0"+flags)
	if fmt.Sprint(got["scheme"], got["white"], got["exact"]) != "[mux-fec mux-fec] [4095 65535] [0 0]" {
		t.Fatalf("got %v", got)
	}
	for i, name := range []string{"twelve", "sixteen"} {
		mustRunLine(t, "encode "+name+".pgm sent.imx"+flags)
		mustRunLine(t, "decode sent.imx received.pgm")
		var want float64
		fmt.Sscanf(mustRunLine(t, "psnr received.pgm "+name+".pgm").stdout, "PSNR %f", &want)
		if psnr, _ := strconv.ParseFloat(got["psnr_mean"][i], 64); math.Abs(psnr-want) > 0.006 {
			t.Errorf("%s scores %g dB, and by psnr %g", name, psnr, want)
		}
		for _, file := range []string{got["median_file"][i], name + "/original.png"} {
			if shown := pictureIn(t, "r/"+file).(*image.Gray).Pix; slices.Min(shown) > 1 || slices.Max(shown) < 254 {
				t.Errorf("%s runs from %d to %d", file, slices.Min(shown), slices.Max(shown))
			}
		}
	}
	mustFail(t, exitUsage, "flc cannot stand beside", strings.Fields("compare --depth 16 --schemes mux-fec,flc")...)
	mustFail(t, exitUsage, "keeps its own depth", strings.Fields("compare --depth 8 --lossless")...)
	mustFail(t, exitUsage, "8 or 16", strings.Fields("compare --depth 12")...)
}

func TestLosslessComparisonsHaveAMeanAndMerge(t *testing.T) {
	inFolderWith(t, "a.png")
	putDeep(t, "twelve.pgm", 4095)
	for _, channel := range []string{"--ber 0.001,0.5", "--snr -30,20", "--loss 0,1"} {
		line := "compare a.png twelve.pgm --lossless --trials 2 " + channel
		mustRunLine(t, line+" --out whole")
		whole := reportFiles(t, "whole")
		mean := csvColumns(t, whole["mean.csv"])
		if !slices.Contains(mean["psnr_mean"], "999.0000") || !slices.Contains(mean["no_picture"], "4") || mean["pictures"][0] != "2" {
			t.Errorf("%s: the mean is %v", channel, mean)
		}
		for _, part := range []string{"1", "2"} {
			mustRunLine(t, line+" --shard "+part+"/2 --out part"+part)
		}
		if mustRunLine(t, "report part1 part2 --out merged"); !maps.Equal(reportFiles(t, "merged"), whole) {
			t.Errorf("%s: the parts give another report", channel)
		}
	}
}

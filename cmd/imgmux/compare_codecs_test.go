//go:build unix

package main

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"
)

// copying defines a codec whose file is the PNG that it is given.
func copying(name, decode string) string {
	return fmt.Sprintf(`{"name": %q, "encode": "sh -c 'cp $0 $1' {in} {out} {quality}", "decode": %q, "worst": 0, "best": 1}`, name, decode)
}

func TestAUsersCodecIsComparedAndMergedWithoutItsPrograms(t *testing.T) {
	inFolderWith(t, "a.png")
	putFile(t, "copy.json", []byte(copying("copy", "cp {in} {out}")))
	line := append(strings.Fields("compare a.png --codec copy.json --schemes copy,copy-fec,broken --decoders repaired --bpp 9,12 --ber 0,0.002 --trials 2"),
		"--codec", copying("broken", "sh -c 'echo out of order >&2; exit 3' {in} {out}"))
	got := mustSucceed(t, append(line, "--out", "whole", "--json")...)
	whole := parseCompared(t, got)
	var exact []bool
	for _, row := range whole.Pictures[0].Rows {
		exact = append(exact, row.Cells[0].PSNR.Mean == 99, row.Cells[1].PSNR.Mean == 99)
	}
	if want := "[true false true false true true true true false false false false]"; fmt.Sprint(exact) != want {
		t.Errorf("the cells that are exact: %v", exact)
	}
	if !strings.Contains(got.stderr, "a.png: broken: scored as no picture: ") || strings.Count(got.stderr, "out of order") != 1 {
		t.Errorf("the notices are %q", got.stderr)
	}

	os.Remove("copy.json")
	mustRunScript(t, `for i in 1 2; do "$0" `+strings.TrimPrefix(whole.Command, "imgmux ")+` --shard $i/2 --out $i; done`)
	t.Setenv("PATH", "")
	if mustSucceed(t, "report", "1", "2", "--out", "merged"); !maps.Equal(reportFiles(t, "merged"), reportFiles(t, "whole")) {
		t.Error("the parts give another report")
	}
	os.Remove("whole/a/copy-repaired-bpp_budget_9-0.png")
	mustFail(t, exitFailed, "copy-repaired-bpp_budget_9-0.png", "report", "whole", "--json")
}

func TestAnEncoderThatHangsScoresAsNoPicture(t *testing.T) {
	inFolderWith(t, "a.png")
	putFile(t, "c.json", []byte(`{"name": "slow", "encode": "sh -c 'sleep 99' {in} {out} {quality}", "decode": "cp {in} {out}", "worst": 0, "best": 1, "seconds": 0.1}`))
	got, _ := comparedTable(t, "a.png --codec c.json --schemes slow,slow-fec --ber 0.01 --trials 3")
	if fmt.Sprint(got["no_picture"], got["bpp"]) != "[3 3] [1.0000 1.0000]" || !strings.Contains(reportFiles(t, "r")["index.html"], "ran past its time limit") {
		t.Errorf("got %v", got)
	}
}

func TestCompareRefusesBadCodecs(t *testing.T) {
	inFolderWith(t, "notes.txt")
	good := copying("copy", "cp {in} {out}")
	for cause, args := range map[string][]string{
		`"none.json"`:                   {"none.json"},
		"one JSON object":               {"notes.txt"},
		`unknown field "nmae"`:          {`{"nmae": "x"}`},
		"more follows":                  {good + good},
		"lacks {out}":                   {copying("copy", "cat {in}")},
		"there is a scheme avif":        {copying("avif", "cp {in} {out}")},
		"there is a scheme copy":        {good, "--codec", good},
		"unless --schemes has copy or ": {good, "--schemes", "flc"},
		"copy sends no packets":         {good, "--loss", "0.1"},
	} {
		mustFail(t, exitUsage, cause, append([]string{"compare", "--codec"}, args...)...)
	}
	t.Setenv("PATH", "")
	mustFail(t, exitFailed, `needs the program "avifenc"`, "compare", "--schemes", "avif-fec")
}

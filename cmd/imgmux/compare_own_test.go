//go:build unix

package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAUsersChannelGivesWhatItsCommandDoes(t *testing.T) {
	self, _ := os.Executable()
	t.Setenv(asProgram, "1")
	for _, test := range []struct{ compare, encode, channel, level string }{
		{"--schemes flc", "sent --scheme flc", "--ber", "0.01"},
		{"--schemes flc --soft", "sent --scheme flc", "--soft --ebn0", "4"},
		{"--schemes hybrid --ratio 1/4", "sent --scheme hybrid --ratio 1/4", "--snr", "8"},
	} {
		inFolderWith(t, "a.png")
		line := strings.Fields("compare a.png --out r --decoders repaired --trials 2 --json --level " + test.level + " " + test.compare)
		got := parseCompared(t, mustSucceed(t, append(line, "--channel", shellWord(self)+" channel {in} {out} --seed {seed} "+test.channel+" {level}")...))
		cell := got.Pictures[0].Rows[0].Cells[0]
		mustRunLine(t, "encode a.png "+test.encode)
		mustRunLine(t, fmt.Sprintf("channel sent received --seed %d %s %s", cell.MedianSeed, test.channel, test.level))
		mustRunLine(t, "decode received b.png")
		if said := mustRunLine(t, "psnr b.png r/"+cell.MedianFile+" --json").stdout; !strings.Contains(said, `"identical": true`) || cell.MedianSeed >= 1<<31 {
			t.Errorf("%+v with the seed %d: %s", test, cell.MedianSeed, said)
		}
	}
}

func TestOwnPartsResumeMergeAndRedrawWithoutTheirPrograms(t *testing.T) {
	inFolderWith(t, "a.png", "b.png")
	script := []byte(`if [ -e down ] && [ "$3" = 2 ]; then echo no carrier >&2; exit 1; fi; cp "$1" "$2"`)
	putFile(t, "link.sh", script)
	putFile(t, "theirs.csv", []byte("scheme;level;psnr\n[1] Net;1;30,25\n[1] Net;3;20\n"))
	line := append(strings.Fields("compare a.png b.png --schemes copy,copy-fec,paper-flc --level 1,2 --modulation qpsk --trials 2"),
		"--channel", "sh link.sh {in} {out} {level}", "--codec", `{"name": "copy", "encode": "cp {in} {out}", "decode": "cp {in} {out}"}`)
	with := func(more string) []string { return slices.Concat(line, strings.Fields(more)) }
	mustSucceed(t, with("--out whole --curve theirs.csv")...)
	whole := reportFiles(t, "whole")
	wantMentions(t, whole["table.tex"], "{}[1] Net & imported", "30.25", "level 3")
	wantMentions(t, whole["index.html"], "<code>link.sh</code>: SHA-256")
	got := csvColumns(t, whole["results.csv"])
	bare, _ := strconv.Atoi(got["bytes"][0])
	protected, _ := strconv.Atoi(got["bytes"][2])
	if bare < 64*48/2 || protected <= bare || fmt.Sprint(got["exact"][:6], got["level"][:2]) != "[2 2 2 2 0 0] [1 2]" {
		t.Errorf("the results are %v", got)
	}

	putFile(t, "down", nil)
	if got := imgmux(t, with("--out resumed")...); got.code != exitFailed || !strings.Contains(got.stderr, "--channel at level 2, seed ") || !strings.Contains(got.stderr, "no carrier") {
		t.Errorf("got %+v", got)
	}
	os.Remove("down")
	mustSucceed(t, with("--out resumed --curve theirs.csv --channel-seconds 99")...)
	mustSucceed(t, with("--out 1 --shard 1/2")...)
	mustSucceed(t, with("--out 2 --shard 2/2")...)
	putFile(t, "link.sh", append(script, "; true"...))
	mustSucceed(t, with("--out edited --shard 2/2")...)

	t.Setenv("PATH", "")
	if got := imgmux(t, "report", "1", "edited"); got.code != exitFailed || !strings.Contains(got.stderr, "its link.sh is") {
		t.Errorf("got %+v", got)
	}
	mustRunLine(t, "report 1 2 --out merged --curve theirs.csv")
	mustRunLine(t, "report merged --out redrawn")
	for _, dir := range []string{"resumed", "merged", "redrawn"} {
		if !maps.Equal(reportFiles(t, dir), whole) {
			t.Errorf("%s differs from one run", dir)
		}
	}
	if mustRunLine(t, "report merged --curve="); strings.Contains(reportFiles(t, "merged")["table.tex"], "imported") {
		t.Error("the curve was kept")
	}
	os.Remove("whole/a/paper-flc-plain-1.png")
	if got := imgmux(t, "report", "whole"); got.code != exitFailed || !strings.Contains(got.stderr, "paper-flc-plain-1.png") {
		t.Errorf("got %+v", got)
	}
}

func TestAFixedRateMeetsCapacityOrIsLeftOut(t *testing.T) {
	inFolderWith(t, "a.png")
	putFile(t, "copy.json", []byte(`{"name": "copy", "encode": "cp {in} {out}", "decode": "cp {in} {out}"}`))
	if got, _ := comparedTable(t, "a.png --codec copy.json --schemes copy-bound --ratio 1 --snr 0,40"); fmt.Sprint(got["no_picture"], got["exact"]) != "[1 0] [0 1]" {
		t.Errorf("got %v", got)
	}
	mustFail(t, exitUsage, "--bpp is for", strings.Fields("compare --codec copy.json --schemes copy,copy-fec --bpp 1")...)
	mustFail(t, exitFailed, "false failed", "compare", "a.png", "--schemes", "x", "--codec", `{"name": "x", "encode": "false {in} {out}", "decode": "cp {in} {out}"}`)
}

func TestOneWrongSampleOf16BitsIsNotExact(t *testing.T) {
	inFolderWith(t)
	putFile(t, "a.pgm", []byte("P5 2 2 65535\naabbccdd"))
	putFile(t, "b.pgm", []byte("P5 2 2 65535\naabbccde"))
	putFile(t, "near.json", []byte(`{"name": "near", "encode": "cp {in}.pgm {out}", "decode": "sh -c 'cp b.pgm $1' {in} {out}"}`))
	// 10·log10(4 · 65535²)
	if got, _ := comparedTable(t, "a.pgm --lossless --codec near.json --schemes near --ber 0"); fmt.Sprint(got["psnr_mean"], got["exact"]) != "[102.3501] [0]" {
		t.Errorf("got %v", got)
	}
}

func TestABadChannelIsExplained(t *testing.T) {
	inFolderWith(t, "a.png")
	shell := func(script string) string { return "sh -c '" + script + "' {in} {out} {level}" }
	copying := shell("cp $0 $1")
	for _, test := range []struct {
		code                  int
		cause, channel, flags string
	}{
		{exitUsage, "--channel lacks {level}", "cp {in} {out}", ""},
		{exitUsage, "without a shell", "x {level} < {in} > {out}", ""},
		{exitUsage, "not both", copying, "--ber 0.1"},
		{exitUsage, "no effect on --channel", copying, "--burst 4"},
		{exitUsage, "capacity of --channel", copying, "--schemes bound"},
		{exitUsage, "this one carries symbols", copying, "--soft --modulation bpsk"},
		{exitFailed, `needs the program "./none"`, "./none {in} {out} {level}", ""},
		{exitFailed, "time limit of 100ms", shell("sleep 99"), "--channel-seconds 0.1"},
		{exitFailed, "wrote nothing to {out}", shell("true"), ""},
		{exitFailed, "complex64", shell("cat $0 $0 >$1"), "--modulation bpsk"},
		{exitFailed, "a little-endian float32 for each bit", copying, "--soft"},
	} {
		mustFail(t, test.code, test.cause, append(strings.Fields("compare a.png --schemes flc --trials 1 --level 1 "+test.flags), "--channel", test.channel)...)
	}
	mustFail(t, exitUsage, "go together", "compare", "--level", "1")
	mustFail(t, exitUsage, "go together", "compare", "--channel", copying)

	// To lose all is no mistake.
	for _, flags := range []string{"--schemes flc,paper-flc,mux-fec,jpeg-fec --bpp 4", "--schemes flc --soft", "--schemes flc,hybrid --ratio 1/4"} {
		mustSucceed(t, append(strings.Fields("compare a.png --out r --trials 1 --level 1 "+flags), "--channel", shell(": >$1"))...)
		if got := csvColumns(t, reportFiles(t, "r")["results.csv"])["no_picture"]; slices.Contains(got, "0") {
			t.Errorf("%s: got %v", flags, got)
		}
	}
}

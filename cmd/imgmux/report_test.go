//go:build linux

package main

import (
	"maps"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// documented returns the block of shell in docs/compare.md that has a word.
func documented(t *testing.T, word string) string {
	t.Helper()
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(contentsOf(t, "../../docs/compare.md")), -1) {
		if strings.Contains(block[1], word) {
			return block[1]
		}
	}
	t.Fatalf("no example has %q", word)
	return ""
}

func TestTheDocumentedPartsMergeIntoOneRun(t *testing.T) {
	needPrograms(t, "parallel")
	withParallel, withSlurm := documented(t, "parallel "), documented(t, "#SBATCH")
	whole := regexp.MustCompile(`imgmux (compare .*) --shard`).FindStringSubmatch(withParallel)[1]
	inFolderWith(t, "photos/a.png", "photos/b.png")
	mustSucceed(t, strings.Fields(whole+" --out whole")...)
	putFile(t, "part.sh", []byte(withSlurm))
	const onPath = `set -e; export HOME=$PWD PATH=$PWD/bin:$PATH; rm -rf parts report; mkdir -p bin; ln -sf "$0" bin/imgmux; `
	for _, script := range []string{
		withParallel,
		"for i in 1 2 3 4; do SLURM_ARRAY_TASK_ID=$i sh part.sh; done; imgmux report parts/* --out report",
	} {
		if mustRunScript(t, onPath+script); !maps.Equal(reportFiles(t, "report"), reportFiles(t, "whole")) {
			t.Errorf("this gives another report than one run:\n%s", script)
		}
	}
	mustFail(t, exitFailed, "part 3/4 is missing", "report", "parts/1", "parts/2", "parts/4")
}

func TestCompareGoesOnAfterASignal(t *testing.T) {
	// The first picture's table is printed, and the run then waits for standard input.
	const line = "compare a.png - --schemes flc --trials 2"
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		inFolderWith(t, "a.png")
		if state := signalled(t, line, s); state.Success() {
			t.Fatalf("%v did not stop it", s)
		}
		output, err := inShell(t, `"$0" `+line+` <a.png && "$0" `+line+` --out whole <a.png`).CombinedOutput()
		if err != nil || !strings.Contains(string(output), "going on from 14 finished trials in imgmux-report") {
			t.Fatalf("after %v: %v\n%s", s, err, output)
		}
		if !maps.Equal(reportFiles(t, "imgmux-report"), reportFiles(t, "whole")) {
			t.Errorf("after %v the report differs from that of one run", s)
		}
	}
}

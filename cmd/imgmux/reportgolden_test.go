package main

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// inReleasedReports moves to a copy of the folders that release 2 wrote, whose version is 9dcdb48.
// The archive never changes. It holds a.png and b.png, and:
//
//	finished         compare a.png b.png --schemes flc,webp --decoders plain --bpp 4 --ber 0,0.01 --trials 3
//	part-1, part-2   the same with --shard 1/2 and 2/2
//	interrupted      compare a.png - --schemes flc --decoders plain --ber 0,0.01 --trials 3, stopped after a.png
func inReleasedReports(t *testing.T) {
	t.Helper()
	archive, err := zip.OpenReader("testdata/reports-release2.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", archive); err != nil {
		t.Fatal(err)
	}
}

func csvColumns(t *testing.T, text string) map[string][]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) == 0 {
		t.Fatalf("%v in %q", err, text)
	}
	columns := map[string][]string{}
	for _, record := range records[1:] {
		for i, name := range records[0] {
			columns[name] = append(columns[name], record[i])
		}
	}
	return columns
}

// wantReleasedReport checks that dir has all the files, trials and figures of release 2's finished report.
func wantReleasedReport(t *testing.T, released map[string]string, dir string) {
	t.Helper()
	got := reportFiles(t, dir)
	maps.DeleteFunc(got, func(name, _ string) bool { return strings.HasSuffix(name, ".narrow.svg") })
	if names := slices.Sorted(maps.Keys(got)); !slices.Equal(names, slices.Sorted(maps.Keys(released))) {
		t.Errorf("the files are %q", names)
	}
	if got["trials.jsonl"] != released["trials.jsonl"] {
		t.Errorf("the trials are\n%s", got["trials.jsonl"])
	}
	for _, name := range []string{"results.csv", "mean.csv"} {
		columns := csvColumns(t, got[name])
		for column, want := range csvColumns(t, released[name]) {
			if column == "decoder" { // release 2 called webp's rows repaired
				want = slices.Repeat([]string{"plain"}, len(want))
			}
			if !slices.Equal(columns[column], want) {
				t.Errorf("%s has the %s %q, want %q", name, column, columns[column], want)
			}
		}
	}
}

func TestGoldenReportOfRelease2OpensWhole(t *testing.T) {
	inReleasedReports(t)
	released := reportFiles(t, "finished")
	for range 2 { // what was redrawn must open too
		mustSucceed(t, "report", "finished")
		wantReleasedReport(t, released, "finished")
	}
	for name, got := range reportFiles(t, "finished") {
		if strings.HasSuffix(name, ".png") && !strings.HasSuffix(name, "montage.png") && got != released[name] {
			t.Errorf("%s has changed", name)
		}
	}
}

func TestGoldenPartsOfRelease2MergeButNotWithLaterOnes(t *testing.T) {
	inReleasedReports(t)
	mustSucceed(t, "report", "part-1", "part-2", "--out", "merged")
	wantReleasedReport(t, reportFiles(t, "finished"), "merged")

	putFile(t, "part-2/trials.jsonl", bytes.Replace(contentsOf(t, "part-2/trials.jsonl"), []byte(`"imgmux_trials":1`), []byte(`"imgmux_trials":2`), 1))
	if got := imgmux(t, "report", "part-1", "part-2"); got.code != exitFailed || !strings.Contains(got.stderr, "noise was drawn in another way") {
		t.Errorf("got %+v", got)
	}
}

func TestGoldenInterruptedReportOfRelease2IsNeverMixedIn(t *testing.T) {
	inReleasedReports(t)
	const journal = "interrupted/.imgmux-partial-680ff96ce70a2a00/journal.jsonl"
	kept, picture := string(contentsOf(t, journal)), contentsOf(t, "b.png")
	mustFail(t, exitFailed, "not finished", "report", "interrupted")

	line := strings.Fields("compare a.png - --schemes flc --decoders plain --ber 0,0.01 --trials 3 --out")
	for _, out := range []string{"interrupted", "fresh"} {
		if got := imgmuxWithInput(t, picture, append(line, out)...); got.code != exitOK || strings.Contains(got.stderr, "are not used") != (out == "interrupted") {
			t.Fatalf("got %+v", got)
		}
	}
	if string(contentsOf(t, "interrupted/trials.jsonl")) != string(contentsOf(t, "fresh/trials.jsonl")) {
		t.Error("the run took trials of release 2")
	}
	if string(contentsOf(t, journal)) != kept {
		t.Error("the trials of release 2 were changed")
	}
}

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestReproducePrintsVerdictsAndKeepsEarlierRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	got := mustSucceed(t, "reproduce", "mux-examples").stdout
	for _, want := range []string{"agrees   Example 4: entropy | paper: 2.122 | ours: 2.1219", "DIFFERS  Example 7", "misprinted", "differ: 2."} {
		if !strings.Contains(got, want) {
			t.Errorf("the output lacks %q:\n%s", want, got)
		}
	}
	mustSucceed(t, "reproduce", "mux-fig4")
	files, _ := filepath.Glob("*/*")
	for i := range files {
		files[i] = filepath.ToSlash(files[i])
	}
	if want := []string{"imgmux-papers/mux-examples.csv", "imgmux-papers-2/mux-fig4.csv", "imgmux-papers-2/mux-fig4.svg"}; !slices.Equal(files, want) {
		t.Errorf("wrote %q, want %q", files, want)
	}
}

func TestReproduceJSON(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	var got findings
	if err := json.Unmarshal([]byte(mustSucceed(t, "reproduce", "--json", "mux-fig4", "--full", "--out", dir).stdout), &got); err != nil {
		t.Fatal(err)
	}
	if !got.Full || got.Agree != 3 || got.Differ != 0 || got.NotComparable != 1 || len(got.Experiments) != 1 || len(got.Experiments[0].Files) != 2 {
		t.Fatalf("got %+v", got)
	}
	for _, path := range got.Experiments[0].Files {
		if info, err := os.Stat(path); err != nil || info.Size() == 0 {
			t.Errorf("%s is missing or empty: %v", path, err)
		}
	}
}

func TestReproduceRefusesBadArguments(t *testing.T) {
	t.Chdir(t.TempDir())
	mustFail(t, exitUsage, `unknown experiment "fig3"`, "reproduce", "fig3")
	mustFail(t, exitUsage, "must name a folder", "reproduce", "--out", "")
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("a refused run left %v", left)
	}
	if err := os.WriteFile("file", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	mustFail(t, exitFailed, "file: ", "reproduce", "--out", "file")
}

func TestSelectExperiments(t *testing.T) {
	for line, want := range map[string]int{"mux-fig4 mux-fig3 mux-fig4": 2, "mux": 7, "": 14} {
		if got, err := selectExperiments(strings.Fields(line)); err != nil || len(got) != want || want == 2 && got[0].Name != "mux-fig3" {
			t.Errorf("%q selects %v, %v", line, got, err)
		}
	}
	if _, err := selectExperiments([]string{"mux", "mu"}); err == nil || !strings.Contains(err.Error(), `"mu"`) {
		t.Errorf("an unknown name gives %v", err)
	}
}

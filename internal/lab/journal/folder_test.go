package journal

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/report"
)

func put(dir, name, text string) {
	path := filepath.Join(dir, name)
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	check(os.WriteFile(path, []byte(text), 0o666))
}

func TestANewReportReplacesTheOldAndNothingElse(t *testing.T) {
	dir := finished(t, tinyPlan(), "a.png", "b.png", "c.png")
	theirs := []string{"notes.txt", "b/notes.txt", "d/original.png"}
	for _, name := range theirs {
		put(dir, name, "mine")
	}
	check(start(t, dir, tinyPlan(), "c.png", "d.png").Finish())
	files := contents(dir)
	for _, name := range theirs {
		if files[name] != "mine" || (Manifests{}).Owns(filepath.Join(dir, name)) {
			t.Errorf("%s was taken over", name)
		}
	}
	if files["a"] != "" || files["b/original.png"] != "" || files["c-2"] != "" || !(Manifests{}).Owns(filepath.Join(dir, "d-2", "original.png")) {
		t.Errorf("the folder holds:\n%s", files[manifestName])
	}
}

func TestAForeignPageIsNotReplaced(t *testing.T) {
	dir := t.TempDir()
	put(dir, report.PageName, "mine")
	if _, err := Start(dir, runOf(tinyPlan()), nil); err == nil || !strings.Contains(err.Error(), report.PageName) || len(contents(dir)) != 1 {
		t.Errorf("got %v, and %d files", err, len(contents(dir)))
	}
}

func TestAReportWithNoTrialLeavesNoTrace(t *testing.T) {
	dir := finished(t, tinyPlan(), "a.png")
	before := contents(dir)
	for _, out := range []string{dir, filepath.Join(dir, "new", "deep")} {
		r := must(Start(out, runOf(smallPlan()), inputs("a.png")))
		r.Close()
		if r.Work(t.Context(), silent{}) == nil || !maps.Equal(contents(dir), before) {
			t.Errorf("%s changed", out)
		}
	}
}

func TestAManifestCannotReachOutside(t *testing.T) {
	parent := t.TempDir()
	put(parent, "precious", "mine")
	put(parent, "report/"+manifestName, "../precious\nlink/precious\n"+filepath.Join(parent, "precious")+"\n")
	if err := os.Symlink(parent, filepath.Join(parent, "report", "link")); err != nil {
		t.Skip(err)
	}
	check(start(t, filepath.Join(parent, "report"), tinyPlan(), "link.png").Finish())
	if files := contents(parent); files["precious"] != "mine" || files["original.png"] != "" {
		t.Error("a file outside the report changed")
	}
}

func TestTheDefaultFolderIsAlwaysNew(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, want := range []string{DefaultDir, DefaultDir + "-2"} {
		r := start(t, "", tinyPlan(), "a.png")
		if check(r.Finish()); r.Dir != want {
			t.Errorf("the folder is %s", r.Dir)
		}
	}
}

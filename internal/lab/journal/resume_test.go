package journal

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/report"
)

// interrupted stops a run after some tasks, and returns how many trials it keeps.
func interrupted(t *testing.T, dir string, run report.Run, tasks int32, inputs ...Input) int {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // many cores would finish before they heard of it
	r := must(Start(dir, run, inputs))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var done atomic.Int32
	err := r.Work(ctx, silent{func() {
		if done.Add(1) == tasks {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("the run ended with %v", err)
	}
	return r.Close()
}

func TestAnInterruptedRunGoesOnToTheSameReport(t *testing.T) {
	t.Chdir(t.TempDir())
	want := contents(finished(t, smallPlan(), "a.png", "b.png"))
	for out, dir := range map[string]string{"": DefaultDir, "named": "named"} {
		run, pictures := runOf(smallPlan()), inputs("a.png", "b.png")
		first := interrupted(t, out, run, 8, pictures...)
		// A kill may cut the last line short.
		journal := must(os.OpenFile(filepath.Join(dir, stagingPrefix+runKey(run), journalName), os.O_APPEND|os.O_WRONLY, 0))
		must(journal.WriteString(`{"picture":1,"row":0,"tri`))
		check(journal.Close())
		second := interrupted(t, out, run, 8, pictures...)

		r := must(Start(out, run, pictures))
		if first == 0 || second <= first || r.Trials() != second || r.Tasks() > 36-second {
			t.Errorf("%d and %d trials were kept; the last run has %d, and %d tasks to go", first, second, r.Trials(), r.Tasks())
		}
		check(r.Work(t.Context(), silent{}))
		if check(r.Finish()); r.Close() != 0 || !maps.Equal(contents(dir), want) {
			t.Errorf("%s differs from the report of one run", dir)
		}
	}
}

func TestAnotherRunNeitherTakesNorDestroysKeptTrials(t *testing.T) {
	t.Chdir(t.TempDir())
	other := smallPlan()
	other.Seed++
	want := contents(finished(t, other, "a.png"))["results.csv"]
	for _, out := range []string{"", "named"} {
		kept := interrupted(t, out, runOf(smallPlan()), 6, inputs("a.png")...)
		r := start(t, out, other, "a.png")
		if check(r.Finish()); contents(r.Dir)["results.csv"] != want {
			t.Errorf("%s has trials of another seed", r.Dir)
		}
		again := must(Start(out, runOf(smallPlan()), inputs("a.png")))
		if again.Trials() != kept || again.Close() != kept {
			t.Errorf("%d of %d trials are left", again.Trials(), kept)
		}
	}
}

func TestTrialsWithSharedNoiseAreNeverResumed(t *testing.T) {
	dir, shared := t.TempDir(), smallPlan()
	shared.Release2 = true
	interrupted(t, dir, runOf(shared), 6, inputs("a.png")...)
	c := must(Start(dir, runOf(smallPlan()), inputs("a.png")))
	defer c.Close()
	if c.Trials() != 0 || len(c.OtherRuns()) != 1 {
		t.Errorf("it took %d trials, and left %q", c.Trials(), c.OtherRuns())
	}
}

func TestAChangedPictureStartsAgain(t *testing.T) {
	dir, want := t.TempDir(), t.TempDir()
	run, changed := runOf(smallPlan()), input("a.png", photograph(80, 48))
	start(t, dir, smallPlan(), "a.png").Close()
	interrupted(t, dir, run, 3, changed)
	check(worked(t, dir, run, changed).Finish())
	check(worked(t, want, run, changed).Finish())
	if !maps.Equal(contents(dir), contents(want)) {
		t.Error("the report has something of the old picture")
	}
}

func TestTheSameRunCannotBeAtWorkTwice(t *testing.T) {
	dir := t.TempDir()
	first := start(t, dir, tinyPlan(), "a.png")
	if _, err := Start(dir, runOf(tinyPlan()), inputs("a.png")); err == nil || !strings.Contains(err.Error(), "at work there now") {
		t.Errorf("the second got %v", err)
	}
	check(first.Finish())
}

package journal

import (
	"errors"
	"fmt"
	"image"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

func shardOf(run report.Run, number, count int) report.Run {
	run.Shard = experiment.Shard{Number: number, Count: count}
	return run
}

func merge(t *testing.T, out string, dirs ...string) error {
	r, err := Merge(dirs, out, "v9.9")
	if err != nil {
		return err
	}
	defer r.Close()
	if err := r.Work(t.Context(), silent{}); err != nil {
		return err
	}
	return r.Finish()
}

func TestPartsMergeIntoTheReportOfOneRun(t *testing.T) {
	t.Chdir(t.TempDir())
	plan := smallPlan()
	plan.Sweeps[0].Values = []any{20.0, 1500.0} // the first is too small
	unreadable := Input{"bad.png", func() (*imagefile.Picture, error) { return nil, errors.New("bad.png: no picture") }}
	colour := image.NewRGBA(image.Rect(0, 0, 801, 8))
	for i := range colour.Pix {
		colour.Pix[i] = uint8(i%4*85) | uint8(i/50)
	}
	pictures := append(inputs("a.png", "sub/a.png"), unreadable, input("wide.png", colour))
	check(worked(t, "whole", runOf(plan), pictures...).Finish())
	want := contents("whole")
	for _, count := range []int{2, 7} {
		var parts []string
		for number := count; number > 0; number-- {
			parts = append(parts, fmt.Sprint(number, "-of-", count))
			check(worked(t, parts[len(parts)-1], shardOf(runOf(plan), number, count), pictures...).Finish())
			// A stray file turns up beside the pictures.
			pictures = append([]Input{input("run.log", nil)}, pictures...)
		}
		if check(merge(t, "merged", parts...)); !maps.Equal(contents("merged"), want) {
			t.Errorf("%d parts give another report", count)
		}
	}

	check(os.Remove("whole/" + report.PageName))
	// All that is left to do is to pass over the unreadable picture.
	if r := must(Merge([]string{"whole"}, "", "v10")); r.Close() != 0 || r.Tasks() != plan.Begin(0, "", r.Shard).Tasks() {
		t.Errorf("redrawing takes %d tasks", r.Tasks())
	}
	if check(merge(t, "", "whole")); !maps.Equal(contents("whole"), want) {
		t.Error("the redrawn report differs")
	}
}

func TestAnotherVersionMergesAndShowsOnlyThePicturesOfTheStoredScores(t *testing.T) {
	t.Chdir(t.TempDir())
	plan := tinyPlan()
	plan.Trials = 2
	run := runOf(plan)
	run.Version = "v1"
	for number := 1; number <= 2; number++ {
		check(worked(t, fmt.Sprint(number), shardOf(run, number, 2), inputs("a.png")...).Finish())
	}
	check(merge(t, "out", "1", "2"))
	want := contents("out")
	for _, change := range [][2]string{{`"psnr":`, `"psnr":-`}, {`"bytes":`, `"bytes":1`}} {
		stored := map[string]string{"1": contents("1")[trialsName], "2": contents("2")[trialsName]}
		for dir, trials := range stored {
			put(dir, trialsName, strings.ReplaceAll(trials, change[0], change[1]))
		}
		check(merge(t, "out", "1", "2"))
		got, placeholders := contents("out"), map[string]bool{}
		for file := range want {
			if strings.Contains(file, "-plain-") || strings.Contains(file, "-repaired-") {
				placeholders[got[file]] = got[file] != want[file]
			}
		}
		if len(got) != len(want) || !slices.Equal(slices.Collect(maps.Values(placeholders)), []bool{true}) {
			t.Errorf("with another %s: %d files of %d, and %d kinds of median picture", change[0], len(got), len(want), len(placeholders))
		}
		for dir, trials := range stored {
			put(dir, trialsName, trials)
		}
	}
}

func TestFaultyPartsAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	plan := tinyPlan()
	plan.Trials = 8
	run, pictures := runOf(plan), inputs("a.png")
	for number := 1; number <= 4; number++ {
		check(worked(t, fmt.Sprint(number), shardOf(run, number, 4), pictures...).Finish())
	}
	last, seeded, newer := shardOf(run, 4, 4), *plan, shardOf(run, 4, 4)
	seeded.Seed, newer.Version = 2, "v10"
	check(worked(t, "seeded", report.Run{Command: "imgmux compare --seed 2", Version: "v9.9", Plan: &seeded, Shard: last.Shard}, pictures...).Finish())
	check(worked(t, "newer", newer, pictures...).Finish())
	check(worked(t, "of-5", shardOf(run, 4, 5), pictures...).Finish())
	check(worked(t, "retouched", last, input("a.png", photograph(70, 48))).Finish())
	check(worked(t, "more", last, inputs("a.png", "b.png")...).Finish())
	worked(t, "stopped", last, pictures...).Close()
	trials := contents("4")[trialsName]
	put("short", trialsName, trials[:strings.LastIndex(trials, `{"picture"`)])
	put("torn", trialsName, trials[:len(trials)-9])
	put("recoded", trialsName, strings.Replace(trials, `"bytes":`, `"bytes":1`, 1))
	put("stray", trialsName, strings.Replace(trials, `"number":7`, `"number":8`, 1))
	put("shared", trialsName, strings.Replace(trials, `"imgmux_trials":2`, `"imgmux_trials":1`, 1))
	put("old", manifestName, report.PageName)
	put("other", "notes.txt", "")

	for dirs, want := range map[string]string{
		"1 2 4":           "part 3/4 is missing",
		"2":               "parts 1 and 3-4 of 4 are missing",
		"1 2 3 4 ./2":     "./2: part 2/4 is given twice, also as 2",
		"seeded 1 2 3":    "seeded: it is of another comparison than 1: it has --seed 2",
		"1 2 3 newer":     "newer: imgmux v10 made it",
		"1 2 3 of-5":      "of-5: it is part 4/5",
		"1 2 3 retouched": "retouched: its a.png is not the picture that 1 has",
		"1 2 3 more":      "more: it has b.png",
		"1 2 3 stopped":   "stopped: it is not finished",
		"1 2 3 short":     "short: its trials.jsonl lacks 1 of the trials on a.png",
		"1 2 3 torn":      "torn: line 5 of its trials.jsonl is damaged",
		"1 2 3 recoded":   "recoded: flc did not code the picture as",
		"1 2 3 stray":     "stray: it holds a trial that is no part",
		"1 2 3 shared":    "shared: its noise was drawn in another way than that of 1",
		"old":             "old: the report has no trials.jsonl",
		"other":           "other: it is no report",
	} {
		if err := merge(t, "out", strings.Fields(dirs)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", dirs, err, want)
		}
	}
	if _, err := os.Stat("out"); err == nil {
		t.Error("a report was begun")
	}
	for _, dir := range []string{"4", "stopped"} {
		if _, err := Start(dir, shardOf(run, 1, 4), pictures); err == nil || !strings.Contains(err.Error(), "its own --out") {
			t.Errorf("part 1 in the folder of part 4: %v", err)
		}
	}
}

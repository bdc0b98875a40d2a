package main

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/lab/journal"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "report",
		operands: "DIR...",
		summary:  "merge the parts of a comparison, or redraw its report",
		details: `Each DIR is a folder that "imgmux compare --shard I/N" wrote, and all N are needed. The report is
the one that a single run would have written, byte for byte. Parts that are missing, repeated,
unfinished or of another comparison are named, and nothing is written.

A single DIR with a whole report is drawn again from the trials that it holds. It keeps its
imported curves, but for those of a file that --curve names again. --curve= removes them all.`,
		example: `imgmux report part-1 part-2 --out report
imgmux report report --curve published.csv`,
		graceful: true,
		setup:    setupReport,
	})
}

func setupReport(flags *pflag.FlagSet) action {
	out := addReportFolderFlag(flags, "a whole report's own folder, or for parts a new one")
	curves, asJSON := addCurveFlag(flags), addJSONFlag(flags)
	return func(ctx context.Context, c *console, args []string) error {
		if err := wantSeveral(args, "DIR"); err != nil {
			return err
		}
		if err := checkReportFolder(flags); err != nil {
			return err
		}
		merged, err := journal.Merge(args, *out, version())
		if several, ok := err.(interface{ Unwrap() []error }); ok {
			for _, err := range several.Unwrap() {
				c.notef("%v", err)
			}
			return exitStatus(exitFailed)
		} else if err != nil {
			return err
		}
		if err := curves.addTo(c, &merged.Run); err != nil {
			merged.Close()
			return err
		}
		return completeReport(ctx, c, merged, *asJSON)
	}
}

func addReportFolderFlag(flags *pflag.FlagSet, byDefault string) *string {
	return flags.StringP("out", "o", "", "write the report to `DIR`, in place of an earlier one (default "+byDefault+", "+journal.DefaultDir+")")
}

func checkReportFolder(flags *pflag.FlagSet) error {
	if out := flags.Lookup("out"); out.Changed && slices.Contains([]string{"", standardStream}, out.Value.String()) {
		return usagef("--out must name a folder; --json prints the figures")
	}
	return nil
}

// A reporter is the [journal.Watcher] that prints.
type reporter struct {
	*console
	*progressBar
	report  *journal.Comparison
	asJSON  bool
	started bool // the heading is printed
}

// completeReport does the report's work, prints its figures and closes it.
func completeReport(ctx context.Context, c *console, r *journal.Comparison, asJSON bool) error {
	w := &reporter{console: c, progressBar: showProgress(c, r.Tasks()), report: r, asJSON: asJSON}
	end := sync.OnceFunc(func() {
		w.stop()
		if kept := r.Close(); kept > 0 {
			c.notef("%s keeps %s; the same command goes on from there", r.Dir, finishedTrials(kept))
		}
	})
	defer end()
	// Reading a large picture may outlast the time that Ctrl-C allows.
	defer context.AfterFunc(ctx, end)()
	err := r.Work(ctx, w)
	if w.stop(); err == nil {
		err = w.finish()
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func finishedTrials(n int) string { return english.Count(n, "finished trial") }

func (w *reporter) Explain(err error) error { return explainOptions(err) }

func (w *reporter) Show(p *report.Picture) {
	for _, problem := range append(p.Problems(), p.Complaints()...) {
		w.notef("%s", problem)
	}
	if w.asJSON || len(p.Rows) == 0 || !w.report.Shard.Whole() {
		return
	}
	if !w.started {
		w.printf("%s", w.report.Heading())
		w.started = true
	}
	w.printVerbatim(w.report.Table(p))
}

func (w *reporter) finish() error {
	r, problems := w.report, len(w.report.Problems())
	switch {
	case r.Empty() && problems == 0:
		return errors.New("found no picture to compare")
	case r.Empty():
		return exitStatus(exitFailed)
	}
	if err := r.Finish(); err != nil {
		return err
	}
	if err := w.printOutcome(); err != nil || problems == 0 {
		return err
	}
	w.notef("the report is incomplete; it lists what was left out (%d)", problems)
	return exitStatus(exitFailed)
}

func (w *reporter) printOutcome() error {
	r, page := w.report, filepath.Join(w.report.Dir, report.PageName)
	switch {
	case !r.Shard.Whole() && w.asJSON:
		return w.printJSON(struct {
			Command  string   `json:"command"`
			Shard    string   `json:"shard"`
			Folder   string   `json:"folder"`
			Trials   int      `json:"trials"`
			Problems []string `json:"problems"`
		}{r.Command, r.Shard.String(), r.Dir, r.Trials(), r.Problems()})
	case !r.Shard.Whole():
		w.printf("%s: part %v, with %s; \"imgmux report\" merges the parts\n", oneLine(r.Dir), r.Shard, finishedTrials(r.Trials()))
	case w.asJSON:
		text, err := r.JSON(page)
		if err != nil {
			return err
		}
		w.printVerbatim(string(text))
	default:
		w.printf("%s\nSee the pictures: %s\n", r.Closing(), oneLine(page))
	}
	return nil
}

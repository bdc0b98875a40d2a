// Package report presents the results of package experiment: as a table for the
// terminal, and as a folder of data, pictures and plots with a page to see them on.
//
// It also keeps a run's trials as they finish, so that the run can go on after
// an interruption, and merges the parts of a run that was shared out.
package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// DefaultDir is where a report goes unless it is told. If that exists, a number is added.
const DefaultDir = "imgmux-report"

// A Run says what is compared, and how to get the same results again.
type Run struct {
	// Command names neither a folder to write to nor a shard.
	Command string `json:"command"`
	Version string `json:"version"`
	// Settings are the flags that changed the schemes, to be shown with the figures.
	Settings string           `json:"settings"`
	Plan     *experiment.Plan `json:"plan"`
	Shard    experiment.Shard `json:"shard"`
}

// A Report is made by [Start] or [Merge], and keeps only figures in memory.
// Nothing shows in its folder before [Report.Finish].
type Report struct {
	Run

	plan    *experiment.Plan
	folder  *folder
	journal *journal // nil in a merge, which makes no trial
	// entries are the inputs, and pictures those of them that have rows.
	entries, pictures []*Picture
	// jobs calls work for each entry in turn, until it fails.
	jobs func(w Watcher, work func(*Picture, *gallery) error) error

	mu    sync.Mutex
	shown int // entries
}

// A Picture is one input's part of a report.
type Picture struct {
	*experiment.Result
	source
	figures  []figure
	finished bool
}

// A source identifies an input.
type source struct {
	Name string `json:"name"`
	Dir  string `json:"folder,omitempty"`
	// Digest is that of the picture as it is scored. If there is none, Problem says why.
	Digest  string `json:"sha256,omitempty"`
	Problem string `json:"problem,omitempty"`
}

// Problems says why the picture, or some of its rows, are missing from the report.
func (p *Picture) Problems() (problems []string) {
	if p.Problem != "" {
		return []string{p.Problem}
	}
	said := map[string]bool{}
	for _, skip := range p.Skipped {
		if text := fmt.Sprintf("%s: %s: %v", p.Name, variantLabel(skip.Row), skip.Err); !said[text] {
			problems, said[text] = append(problems, text), true
		}
	}
	return problems
}

// Complaints has, for each scheme that gave no picture for a fault of its own, the first reason.
func (p *Picture) Complaints() (complaints []string) {
	said := map[codec.Scheme]bool{}
	eachCell(p, func(row *experiment.Row, cell *experiment.Cell, _ string) {
		for _, trial := range cell.Trials {
			if trial.Complaint != "" && !said[row.Scheme] {
				said[row.Scheme] = true
				complaints = append(complaints, fmt.Sprintf("%s: %s: scored as no picture: %s", p.Name, row.Scheme, trial.Complaint))
			}
		}
	})
	return complaints
}

// Problems lists all that is missing from the report.
func (r *Report) Problems() (problems []string) {
	for _, p := range r.entries {
		problems = append(problems, p.Problems()...)
	}
	return problems
}

// Replaces reports whether finishing would replace or remove the file at path.
func (r *Report) Replaces(path string) bool { return r.folder.replaces(path) }

// Dir is the report's folder.
func (r *Report) Dir() string { return r.folder.dir }

// PagePath is where the page will be.
func (r *Report) PagePath() string { return r.folder.path(pageName) }

// Empty reports whether there is no picture to show or, in a shard, none that could be read.
func (r *Report) Empty() bool {
	if r.Shard.Whole() {
		return len(r.pictures) == 0
	}
	return !slices.ContainsFunc(r.entries, func(p *Picture) bool { return p.Problem == "" })
}

// Trials counts those that are done. It must not be called during [Report.Work].
func (r *Report) Trials() (trials int) {
	for _, p := range r.entries {
		done, _ := p.Count()
		trials += done
	}
	return trials
}

// Close ends a report, and returns how many trials it keeps for the same run to go on from.
// An unfinished report with none leaves no trace. Any goroutine may call it at any time.
func (r *Report) Close() (kept int) {
	kept = r.journal.close()
	if !r.folder.abandon(kept > 0) {
		return 0
	}
	return kept
}

// title is short enough for a plot.
func (p *Picture) title() string { return shorten(p.Name, 36) + ", " + describeSize(p.Result) }

func (p *Picture) originalFile() string { return p.Dir + "/original.png" }
func (p *Picture) montageFile() string  { return p.Dir + "/montage.png" }

func (p *Picture) cellFile(row *experiment.Row, cell *experiment.Cell) string {
	words := []string{string(row.Scheme), string(row.Decoder)}
	for _, s := range row.Swept {
		words = append(words, s.Column+"_"+s.Value)
	}
	return fmt.Sprintf("%s/%s-%s.png", p.Dir, strings.Join(words, "-"), formatLevel(cell.Level))
}

// mean returns the rows averaged over the pictures and their title, or nil unless there are several.
func (r *Report) mean() (rows []*experiment.Row, title string) {
	if len(r.pictures) < 2 {
		return nil, ""
	}
	var results []*experiment.Result
	for _, p := range r.pictures {
		results = append(results, p.Result)
	}
	rows, count := experiment.Mean(results)
	switch {
	case count < 2:
		return nil, ""
	case count < len(results):
		return rows, fmt.Sprintf("Mean of the %d pictures that every scheme could code", count)
	}
	return rows, fmt.Sprintf("Mean of %d pictures", count)
}

// Finish writes the rest of a report that is not [Report.Empty], and puts it in place.
// Of a shard it writes only what [Merge] needs.
func (r *Report) Finish() error {
	if err := r.folder.write(trialsName, r.writeTrials); err != nil {
		return err
	}
	if r.Shard.Whole() {
		if err := r.writeSummaries(); err != nil {
			return err
		}
	}
	r.journal.close()
	return r.folder.commit()
}

func (r *Report) writeSummaries() error {
	rows, title := r.mean()
	hasMean := rows != nil
	if !hasMean {
		rows, title = r.pictures[0].Rows, r.pictures[0].title()
	}
	figures, err := r.saveFigures("", title, rows)
	if err != nil {
		return err
	}
	files := map[string]func(io.Writer) error{
		pageName: func(w io.Writer) error { return r.writePage(w, figures) },
		csvName:  r.writeCSV,
		jsonName: func(w io.Writer) error { return r.writeJSON(w, pageName) },
	}
	if hasMean {
		files[meanCSVName] = r.writeMeanCSV
	}
	for name, fill := range files {
		if err := r.folder.write(name, fill); err != nil {
			return err
		}
	}
	return nil
}

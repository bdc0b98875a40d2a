// Package report renders the results of package experiment: as tables for the
// terminal, and as a folder of data, pictures and plots with a page to see them on.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// PageName is the file to open in a report's folder.
const PageName = "index.html"

const (
	csvName     = "results.csv"
	meanCSVName = "mean.csv"
	jsonName    = "results.json"
	latexName   = "table.tex"
)

// TopNames lists the files that a report may have outside its pictures' folders.
func TopNames() []string {
	return append([]string{PageName, csvName, meanCSVName, jsonName, latexName}, plotNames()...)
}

// A Run says what is compared, and how to get the same results again.
type Run struct {
	// Command names neither a folder to write to nor a shard.
	Command string `json:"command"`
	Version string `json:"version"`
	// Settings are the flags that changed the schemes, to be shown with the figures.
	Settings string           `json:"settings"`
	Plan     *experiment.Plan `json:"plan"`
	Shard    experiment.Shard `json:"shard"`
	// Programs has the version of each outside program.
	Programs map[string]string `json:"programs,omitempty"`
	// Curves stand beside the results, and are no part of the Command.
	Curves []curve.Point `json:"curves,omitempty"`
}

// A Folder holds a report's files, by names with slashes. It is safe for concurrent use.
type Folder interface {
	WriteFile(name string, data []byte) error
	ReadFile(name string) ([]byte, error)
}

// A Report is the results of a run. It keeps figures in memory, and pictures only in its Folder.
type Report struct {
	Run
	Folder Folder
	Inputs []*Picture
}

// A Picture is one input's part of a report.
type Picture struct {
	*experiment.Result
	Source
	plots     []plot
	low, high int  // see setRange
	alone     bool // in its report, as the summary has found
}

// A Source identifies an input.
type Source struct {
	Name string `json:"name"`
	Dir  string `json:"folder,omitempty"`
	// Digest is that of the picture as it is scored. If there is none, Problem says why.
	Digest  string `json:"sha256,omitempty"`
	Problem string `json:"problem,omitempty"`
	// White is the largest possible sample, if the plan keeps the depth.
	White int `json:"white,omitempty"`
}

// Problems says why the picture, or some of its rows, are missing from the report.
func (p *Picture) Problems() (problems []string) {
	if p.Problem != "" {
		return []string{p.Problem}
	}
	for _, skip := range p.Skipped {
		problems = append(problems, fmt.Sprintf("%s: %s: %v", p.Name, joinWords(skip.Scheme, skip.Without()), skip.Err))
	}
	return distinct(problems)
}

// Complaints has, for each scheme that gave no picture for a fault of its own, the first reason.
func (p *Picture) Complaints() (complaints []string) {
	said := map[string]bool{}
	for row, cell := range p.Cells {
		for _, trial := range cell.Trials {
			if trial.Complaint != "" && !said[row.Scheme] {
				said[row.Scheme] = true
				complaints = append(complaints, fmt.Sprintf("%s: %s: scored as no picture: %s", p.Name, row.Scheme, trial.Complaint))
			}
		}
	}
	return complaints
}

// Problems lists all that is missing from the report. It is never nil.
func (r *Report) Problems() []string {
	problems := []string{}
	for _, p := range r.Inputs {
		problems = append(problems, p.Problems()...)
	}
	return problems
}

// Pictures returns the inputs that have rows.
func (r *Report) Pictures() []*Picture {
	return slices.DeleteFunc(slices.Clone(r.Inputs), func(p *Picture) bool { return len(p.Rows) == 0 })
}

// A summary is what a table or a plot shows: the rows of one picture, or of the mean.
type summary struct {
	Title string
	Rows  []*experiment.Row
	Plots []plot
	// imported curves stand beside the mean, or beside the only picture.
	imported []*experiment.Row
	// Of a mean: how many pictures it takes, and what it leaves out, in full and short enough for a plot.
	pictures              int
	LeftOut, leftOutBrief []string
}

func (r *Report) summary(p *Picture) *summary {
	s := &summary{Title: p.title(), Rows: p.Rows, Plots: p.plots}
	if p.alone {
		s.imported = r.importedRows()
	}
	return s
}

func (p *Picture) title() string { return shorten(p.Name, 36) + ", " + p.Size() }

// Size gives "512×512 grey", and any white but that of 8 bits.
func (p *Picture) Size() string {
	text := fmt.Sprintf("%d×%d grey", p.Width, p.Height)
	if p.Color {
		text = fmt.Sprintf("%d×%d colour", p.Width, p.Height)
	}
	if p.ownWhite() {
		text += fmt.Sprintf(", white %d", p.White)
	}
	return text
}

// mean returns nil unless there are several pictures. It may have no rows, and then says why.
func (r *Report) mean() *summary {
	var results []*experiment.Result
	names := map[*experiment.Result]string{}
	for _, p := range r.Pictures() {
		results, names[p.Result] = append(results, p.Result), p.Name
	}
	if len(results) < 2 {
		return nil
	}
	mean := experiment.MeanOf(results, r.Plan.Lossless)
	s := &summary{Title: fmt.Sprintf("Mean of %d pictures", len(results)), Rows: mean.Rows, pictures: len(mean.Pictures)}
	if len(mean.Rows) == 0 {
		s.Title, s.pictures = fmt.Sprintf("No mean of the %d pictures", len(results)), 0
	} else if s.pictures < len(results) {
		s.Title = fmt.Sprintf("Mean of %d of the %d pictures", s.pictures, len(results))
	}
	if len(mean.Rows) > 0 {
		s.imported = r.importedRows()
	}

	var exact, lossless, skipped, uncoded []string
	for _, result := range mean.Exact {
		exact = append(exact, names[result])
	}
	for _, row := range mean.Lossless {
		lossless = append(lossless, variantLabel(row, row.Without()))
	}
	for _, result := range mean.Pictures {
		for _, skip := range result.Skipped {
			skipped, uncoded = append(skipped, variantLabel(skip, skip.Without())), append(uncoded, names[result])
		}
	}
	s.leaveOut("Left out of every scheme's mean, being exact in some trial: %s.", exact)
	s.leaveOut("No mean for %s, where every picture is exact in some trial.", lossless)
	s.leaveOut("No mean for %s, since some pictures could not be coded: %s.", skipped, uncoded)
	return s
}

// leaveOut adds a sentence that names the items of the lists, if there are any.
func (s *summary) leaveOut(format string, lists ...[]string) {
	const briefItems, briefLength = 4, 36
	if len(lists[0]) == 0 {
		return
	}
	var full, brief []any
	for _, list := range lists {
		list = distinct(list)
		var first []string
		for _, item := range list[:min(len(list), briefItems)] {
			first = append(first, shorten(item, briefLength))
		}
		if len(list) > briefItems {
			first = append(first, fmt.Sprintf("%d more", len(list)-briefItems))
		}
		full, brief = append(full, english.List(list, "and")), append(brief, english.List(first, "and"))
	}
	s.LeftOut, s.leftOutBrief = append(s.LeftOut, fmt.Sprintf(format, full...)), append(s.leftOutBrief, fmt.Sprintf(format, brief...))
}

// maxDrawn pictures have figures of their own. For a set of small ones, those would take most of the time and the disk.
const maxDrawn = 100

// Draws reports whether the input of that number, from 0, gets [Report.SavePicture]. A released folder loses no file.
func (r *Report) Draws(input int) bool { return input < maxDrawn || r.Plan.Release2 }

// SavePicture writes the montage, the plots and the table of a picture whose median pictures are saved.
func (r *Report) SavePicture(p *Picture) (err error) {
	if err := r.saveMontage(p); err != nil {
		return err
	}
	p.plots, err = r.saveFigures(r.summary(p), []metric{psnrMetric}, p.Dir+"/")
	return err
}

// SaveSummary writes the files at the top of the folder, once the pictures are saved.
func (r *Report) SaveSummary() (err error) {
	mean, first := r.mean(), r.Pictures()[0]
	if first.plots == nil { // the inputs that were to be drawn gave no rows
		if err := r.SavePicture(first); err != nil {
			return err
		}
	}
	switch {
	case mean == nil:
		first.alone = true
		first.plots, err = r.saveFigures(r.summary(first), metrics, first.Dir+"/", "")
	case len(mean.Rows) > 0:
		mean.Plots, err = r.saveFigures(mean, metrics, "")
		err = cmp.Or(err, r.saveMeanCSV(mean))
	}
	if err != nil {
		return err
	}
	data, err := r.JSON(PageName)
	if err != nil {
		return err
	}
	return cmp.Or(r.Folder.WriteFile(jsonName, data), r.saveCSV(), r.savePage(mean))
}

// distinct keeps the first of equal texts.
func distinct(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(texts, func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}

// joinWords puts commas between those that are not empty.
func joinWords(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
}

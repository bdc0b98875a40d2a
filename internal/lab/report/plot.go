package report

import (
	"io"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// A score is what a plot has on its vertical axis.
type score struct {
	file, axis string
	of         func(*experiment.Cell) experiment.Estimate
}

var (
	psnrScore = score{"psnr", "PSNR (dB)", (*experiment.Cell).PSNR}
	scores    = []score{psnrScore, {"ms-ssim", "MS-SSIM", (*experiment.Cell).MSSSIM}}
)

// A view is a horizontal axis, and the curves over it.
type view struct {
	name   string // in the plot's file name, unless it is a report's first
	x      chart.Axis
	marks  []chart.Mark
	note   string
	curves []curve
}

// A curve is the cells of one scheme with one decoder.
type curve struct {
	first  *experiment.Row
	detail string // tells it from the scheme's other curves
	size   string
	xs     []float64
	cells  []*experiment.Cell
}

// figureNames lists the files that saveFigures may write.
var figureNames = func() []string {
	suffixes := []string{"", "-" + rateView, "-" + usesView}
	for _, option := range catalog.Options() {
		suffixes = append(suffixes, "-"+option.Flag)
	}
	for _, level := range catalog.Levels() {
		for _, shape := range catalog.Shapes(level) {
			suffixes = append(suffixes, "-"+shape.Flag)
		}
	}
	names := []string{latexName}
	for _, s := range scores {
		for _, suffix := range suffixes {
			names = append(names, s.file+suffix+".svg", s.file+suffix+".pdf")
		}
	}
	return names
}()

// A figure is a plot for the page, and the files beside it that are for a paper.
type figure struct {
	File, Alt string
	Links     []link
}

type link struct{ File, Text string }

// saveFigures writes the plots and the LaTeX table of rows into dir, which is empty
// or ends with a slash. One picture among several gets no other score than PSNR.
func (r *Report) saveFigures(dir, title string, rows []*experiment.Row) (figures []figure, err error) {
	for i, v := range r.views(rows) {
		suffix := "-" + v.name
		if i == 0 {
			suffix = ""
		}
		f := figure{File: dir + psnrScore.file + suffix + ".svg", Alt: "Mean PSNR against " + v.x.Label}
		for _, s := range scores {
			if dir != "" && len(r.entries) > 1 && s.file != psnrScore.file {
				continue
			}
			if err := r.saveChart(dir+s.file+suffix, r.chart(title, rows, v, s)); err != nil {
				return nil, err
			}
			f.Links = append(f.Links, link{dir + s.file + suffix + ".pdf", s.file + suffix + ".pdf"})
		}
		figures = append(figures, f)
	}
	figures[0].Links = append(figures[0].Links, link{dir + latexName, latexName})
	return figures, r.saveBytes(dir+latexName, []byte(r.latex(title, rows)))
}

func (r *Report) saveChart(stem string, c chart.Chart) error {
	for extension, draw := range map[string]func() ([]byte, error){".svg": c.SVG, ".pdf": c.PDF} {
		data, err := draw()
		if err != nil {
			return err
		}
		if err := r.saveBytes(stem+extension, data); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) saveBytes(name string, data []byte) error {
	return r.folder.write(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// views begins with the level of noise, unless there is only one and a flag is swept.
func (r *Report) views(rows []*experiment.Row) []view {
	views := r.sweptViews(rows)
	if len(views) == 0 || len(experiment.LevelsOf(rows)) > 1 {
		return slices.Insert(views, 0, r.levelView(rows))
	}
	return views
}

func (r *Report) levelView(rows []*experiment.Row) view {
	scale := r.plan.Parameter().Scale
	v := view{x: chart.Axis{Label: scale.Axis, Log: scale.Log}}
	if ber, _ := designBER(rows); ber > 0 && r.plan.Parameter() == catalog.BER {
		v.marks = []chart.Mark{{X: ber, Label: "design BER"}}
	}
	for _, row := range rows {
		v.curves = append(v.curves, curve{
			first: row, detail: row.Without(), size: describeRate(row),
			xs: experiment.LevelsOf([]*experiment.Row{row}), cells: row.Cells,
		})
	}
	return v
}

// chart gives each curve a look of its own, but for those without repair that have a twin with it: they are dashed.
func (r *Report) chart(title string, rows []*experiment.Row, v view, s score) chart.Chart {
	c := chart.Chart{
		Title: title, Notes: []string{joinWords(v.note, r.describeRun())},
		X: v.x, Y: chart.Axis{Label: s.axis}, Marks: v.marks,
	}
	for _, curve := range v.curves {
		row := curve.first
		series := chart.Series{Group: joinWords(string(row.Scheme), curve.detail), Color: row.Entry.Color}
		switch {
		case row.Decoder == experiment.Plain && hasTwin(row, rows):
			series.Dashed = true
			c.SolidName, c.DashedName = string(experiment.Repaired), string(experiment.Plain)
		case row.Decoder == experiment.Plain:
			series.Name = joinWords(string(row.Scheme), string(row.Decoder), curve.detail, curve.size)
		default:
			series.Name = joinWords(series.Group, curve.size)
		}
		series.Bold = row.Entry.Bold && !series.Dashed
		for i, cell := range curve.cells {
			e := s.of(cell)
			series.Points = append(series.Points, chart.Point{X: curve.xs[i], Y: e.Mean, Low: e.Mean - e.Margin, High: e.Mean + e.Margin})
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// joinWords puts commas between those that are not empty.
func joinWords(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
}

// hasTwin reports whether row's scheme is also among rows with the other decoder.
func hasTwin(row *experiment.Row, rows []*experiment.Row) bool {
	return slices.ContainsFunc(rows, func(other *experiment.Row) bool { return other.Decoder != row.Decoder && other.Scheme == row.Scheme })
}

// shorten keeps the end of text, where a path has its most telling part.
func shorten(text string, length int) string {
	runes := []rune(text)
	if len(runes) <= length {
		return text
	}
	return "…" + string(runes[len(runes)-length+1:])
}

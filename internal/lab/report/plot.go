package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// A metric is what a plot has on its vertical axis.
type metric struct {
	file, axis string
	of         func(*experiment.Cell) experiment.Estimate
}

var (
	psnrMetric = metric{"psnr", "PSNR (dB)", finitePSNR}
	metrics    = []metric{psnrMetric, {"ms-ssim", "MS-SSIM", (*experiment.Cell).MSSSIM}}
)

// finitePSNR is NaN for a cell with an exact trial, whose true mean is infinite.
func finitePSNR(cell *experiment.Cell) experiment.Estimate {
	if cell.Exact() > 0 {
		return experiment.Estimate{Mean: math.NaN()}
	}
	return cell.PSNR()
}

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
	rate   string
	xs     []float64
	cells  []*experiment.Cell
}

// plotNames lists the plots that saveFigures may write.
func plotNames() (names []string) {
	suffixes := []string{"", "-" + rateView, "-" + usesView}
	for _, option := range catalog.Options() {
		suffixes = append(suffixes, "-"+option.Flag)
	}
	for _, shape := range catalog.AllShapes() {
		suffixes = append(suffixes, "-"+shape.Flag)
	}
	for _, m := range metrics {
		for _, suffix := range suffixes {
			names = append(names, m.file+suffix+".svg", m.file+suffix+".pdf")
		}
	}
	return names
}

// A plot is what the page shows of a view, and the files beside it that are for a paper.
type plot struct {
	Dir, SVG, Axis string
	ForPaper       []string
}

// saveFigures writes the plots and the LaTeX table into each of dirs, which are empty
// or end with a slash. It returns the plots in the first.
func (r *Report) saveFigures(s *summary, metrics []metric, dirs ...string) (plots []plot, err error) {
	files := map[string][]byte{latexName: []byte(r.latex(s))}
	for i, v := range r.views(s.Rows) {
		suffix := "-" + v.name
		if i == 0 {
			suffix = ""
		}
		p := plot{Dir: dirs[0], SVG: psnrMetric.file + suffix + ".svg", Axis: v.x.Label}
		for _, m := range metrics {
			c, stem := r.chart(s, v, m), m.file+suffix
			svg, errSVG := c.SVG()
			pdf, errPDF := c.PDF()
			files[stem+".svg"], files[stem+".pdf"], err = svg, pdf, cmp.Or(err, errSVG, errPDF)
			p.ForPaper = append(p.ForPaper, stem+".pdf")
		}
		plots = append(plots, p)
	}
	plots[0].ForPaper = append(plots[0].ForPaper, latexName)
	for _, dir := range dirs {
		for name, data := range files {
			if err == nil {
				err = r.Folder.WriteFile(dir+name, data)
			}
		}
	}
	return plots, err
}

// views begins with the level of noise, unless there is only one and a flag is swept.
func (r *Report) views(rows []*experiment.Row) []view {
	views := r.sweptViews(rows)
	if len(views) == 0 || len(r.Plan.Levels) > 1 {
		return slices.Insert(views, 0, r.levelView(rows))
	}
	return views
}

func (r *Report) levelView(rows []*experiment.Row) view {
	scale := r.Plan.Parameter().Scale
	v := view{x: chart.Axis{Label: scale.Axis, Log: scale.Log}}
	if ber, _ := designBER(rows); ber > 0 && r.Plan.Parameter() == catalog.BER {
		v.marks = []chart.Mark{{X: ber, Label: "design BER"}}
	}
	for _, row := range rows {
		v.curves = append(v.curves, curve{first: row, detail: row.Without(), rate: describeRates(row), xs: row.Levels(), cells: row.Cells})
	}
	return v
}

// chart gives each curve a look of its own. A plain decoder's is dashed if it is paired with a repaired one.
func (r *Report) chart(s *summary, v view, m metric) chart.Chart {
	c := chart.Chart{
		Title: s.Title, Notes: []string{joinWords(v.note, r.describeRun())}, Caveats: slices.Clone(s.leftOutBrief),
		X: v.x, Y: chart.Axis{Label: m.axis}, Marks: v.marks,
	}
	for _, curve := range v.curves {
		row := curve.first
		series := chart.Series{Group: joinWords(string(row.Scheme), curve.detail), Color: row.Entry.Color}
		switch {
		case row.Decoder == experiment.Plain && row.Paired:
			series.Dashed = true
			c.SolidName, c.DashedName = string(experiment.Repaired), string(experiment.Plain)
		case row.Decoder == experiment.Plain:
			series.Name = joinWords(string(row.Scheme), string(row.Decoder), curve.detail, curve.rate)
		default:
			series.Name = joinWords(series.Group, curve.rate)
		}
		series.Bold = row.Entry.Bold && !series.Dashed
		for i, cell := range curve.cells {
			e := m.of(cell)
			series.Points = append(series.Points, chart.Point{X: curve.xs[i], Y: e.Mean, Low: e.Mean - e.Margin, High: e.Mean + e.Margin})
			if math.IsNaN(e.Mean) {
				c.Caveats = append(c.Caveats, "Points where a trial gave the exact picture are not drawn.")
			}
		}
		c.Series = append(c.Series, series)
	}
	c.Caveats = distinct(c.Caveats)
	return c
}

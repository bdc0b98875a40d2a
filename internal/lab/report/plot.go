package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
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

// A figure is a chart of one metric.
type figure struct {
	chart.Chart
	metric  metric
	imports bool   // it takes the imported curves
	name    string // of its horizontal axis, in the file's name unless it is a report's first
}

// plotNames lists the plots that saveFigures may write.
func plotNames() (names []string) {
	suffixes := []string{"", "-" + rateAxis, "-" + usesAxis, "-" + catalog.ModulationFlag, "-" + catalog.OutsideLevel}
	for _, option := range catalog.Params {
		suffixes = append(suffixes, "-"+option.Flag)
	}
	for _, p := range append(catalog.AllShapes(), catalog.Levels()...) {
		suffixes = append(suffixes, "-"+p.Flag)
	}
	for _, m := range metrics {
		for _, suffix := range suffixes {
			names = append(names, m.file+suffix+".svg", m.file+suffix+narrowSVG, m.file+suffix+".pdf")
		}
	}
	return names
}

const narrowSVG = ".narrow.svg"

// A plot is a horizontal axis on the page: its picture, and the files beside it that are for a paper.
type plot struct {
	Dir, SVG, NarrowSVG, Axis string
	ForPaper                  []string
}

// saveFigures writes the plots and the LaTeX table into each of dirs, which are empty
// or end with a slash. It returns the plots in the first, which show the first metric.
func (r *Report) saveFigures(s *summary, metrics []metric, dirs ...string) (plots []plot, err error) {
	files := map[string][]byte{latexName: []byte(r.latex(s))}
	for _, m := range metrics {
		for i, f := range r.figures(s, m) {
			stem := m.file
			if i > 0 {
				stem += "-" + f.name
			}
			if i == len(plots) {
				plots = append(plots, plot{Dir: dirs[0], SVG: stem + ".svg", NarrowSVG: stem + narrowSVG, Axis: f.X.Label})
				narrow, errNarrow := f.NarrowSVG()
				files[stem+narrowSVG], err = narrow, cmp.Or(err, errNarrow)
			}
			plots[i].ForPaper = append(plots[i].ForPaper, stem+".pdf")
			svg, errSVG := f.SVG()
			pdf, errPDF := f.PDF()
			files[stem+".svg"], files[stem+".pdf"], err = svg, pdf, cmp.Or(err, errSVG, errPDF)
		}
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

// figures begins with the level of noise, unless there is only one and something else differs.
func (r *Report) figures(s *summary, m metric) []figure {
	blank := figure{metric: m, imports: len(s.imported) > 0 && m.file == psnrMetric.file, Chart: chart.Chart{
		Title: s.Title, Notes: []string{r.describeRun()}, Caveats: slices.Clip(s.leftOutBrief), Y: chart.Axis{Label: m.axis},
	}}
	blank.Caveats = slices.Clip(append(blank.Caveats, r.symbolCaveats(s.Rows)...))
	swept, levels := r.sweptFigures(blank, s.Rows), r.Plan.Levels
	switch {
	case len(levels) > 1:
		return slices.Insert(swept, 0, r.levelFigure(blank, s))
	case len(s.imported) > 0 && (r.Plan.RateFlags() == nil || slices.ContainsFunc(r.Curves, offRatePlot(levels))):
		return append(swept, r.levelFigure(blank, s))
	case len(swept) > 0:
		return swept
	}
	return []figure{r.schemeFigure(blank, s.Rows)}
}

func (r *Report) levelFigure(f figure, s *summary) figure {
	scale := r.Plan.Parameter().Scale
	f.name, f.X = r.Plan.Level, chart.Axis{Label: scale.Axis, Log: scale.Log || r.Plan.Channel != nil && spansDecades(append(r.importedLevels(s.imported), r.Plan.Levels...))}
	if ber, _ := designBER(s.Rows); ber > 0 && r.Plan.Parameter() == catalog.BER {
		f.Marks = []chart.Mark{{X: ber, Label: "design BER"}}
	}
	for _, row := range s.Rows {
		f.addCurve(row, row.Without(), r.describeRates(row))
		for _, cell := range row.Cells {
			f.addPoint(cell.Level, cell)
		}
	}
	if f.imports {
		r.importOverLevels(&f, s.imported)
	}
	return f
}

// schemeFigure sets the schemes side by side, at the plan's only level.
func (r *Report) schemeFigure(f figure, rows []*experiment.Row) figure {
	level := r.Plan.Levels[0]
	f.X.Label = "scheme, at " + r.levelLabel(level)
	for i, alike := range experiment.Group(rows, func(row *experiment.Row) string { return row.Scheme }) {
		f.X.Names = append(f.X.Names, alike[0].Scheme)
		for _, row := range alike {
			f.addCurve(row, row.Without(), r.describeRates(row))
			f.addPoint(float64(i), row.At(level))
		}
	}
	return f
}

// addCurve begins a curve of the row's scheme and decoder, which detail tells from their others.
// A plain decoder's is dashed if it is paired with a repaired one.
func (f *figure) addCurve(row *experiment.Row, detail, rate string) {
	series := chart.Series{Group: joinWords(row.Scheme, detail), Color: row.Entry.Look.Color, Bold: row.Entry.Look.Bold}
	if rate != "" { // the true ratio stands for the one that was allowed
		allowed := format.Ratio.Flag + " " + row.Setting(format.Ratio.Flag).Text()
		detail = joinWords(slices.DeleteFunc(strings.Split(detail, ", "), func(words string) bool { return words == allowed })...)
	}
	switch {
	case row.Decoder == experiment.Plain && row.Paired:
		series.Dashed, series.Bold = true, false
		f.SolidName, f.DashedName = string(experiment.Repaired), string(experiment.Plain)
	case row.Decoder == experiment.Plain:
		series.Name = joinWords(row.Scheme, string(row.Decoder), detail, rate)
	default:
		series.Name = joinWords(row.Scheme, detail, rate)
	}
	f.Series = append(f.Series, series)
}

// addPoint extends the last curve.
func (f *figure) addPoint(x float64, cell *experiment.Cell) {
	const caveat = "Points where a trial gave the exact picture are not drawn."
	e, series := f.metric.of(cell), &f.Series[len(f.Series)-1]
	series.Points = append(series.Points, chart.Point{X: x, Y: e.Mean, Low: e.Mean - e.Margin, High: e.Mean + e.Margin})
	if math.IsNaN(e.Mean) && !slices.Contains(f.Caveats, caveat) {
		f.Caveats = append(f.Caveats, caveat)
	}
}

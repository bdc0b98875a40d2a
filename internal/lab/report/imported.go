package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// imported stands in the decoder's place in the rows of imported curves, which have no Entry.
const imported experiment.Decoder = "imported"

// curves groups the points by scheme, and then by key.
func curves(points []curve.Point, key func(curve.Point) float64) (all [][]curve.Point) {
	for _, scheme := range experiment.Group(points, func(p curve.Point) string { return p.Scheme }) {
		all = append(all, experiment.Group(scheme, key)...)
	}
	return all
}

// importedRows has one for each scheme and rate. A scheme whose rate changes with each level is one curve all the same.
func (r *Report) importedRows() (rows []*experiment.Row) {
	seen, repeatsLevel := map[curve.Point]bool{}, map[string]bool{}
	for _, p := range r.Curves {
		key := curve.Point{Scheme: p.Scheme, Level: p.Level}
		seen[key], repeatsLevel[p.Scheme] = true, repeatsLevel[p.Scheme] || seen[key]
	}
	rate := func(p curve.Point) float64 {
		if !repeatsLevel[p.Scheme] {
			return 0
		}
		return p.Rate
	}
	for _, points := range curves(r.Curves, rate) {
		slices.SortFunc(points, func(a, b curve.Point) int { return cmp.Compare(a.Level, b.Level) })
		row := &experiment.Row{Scheme: chart.Printable(points[0].Scheme), Decoder: imported}
		if !slices.ContainsFunc(points, func(p curve.Point) bool { return p.Rate != points[0].Rate }) {
			row.BPP, row.UsesPerSample = points[0].Rate, points[0].Rate
		}
		for _, p := range points {
			row.Cells = append(row.Cells, &experiment.Cell{Level: p.Level, Noiseless: true, Trials: []experiment.Trial{{PSNR: p.PSNR}}})
		}
		rows = append(rows, row)
	}
	return rows
}

// importedLevels lists those of the rows that the plan lacks.
func (r *Report) importedLevels(rows []*experiment.Row) (levels []float64) {
	for _, row := range rows {
		levels = append(levels, row.Levels()...)
	}
	slices.Sort(levels)
	return slices.DeleteFunc(slices.Compact(levels), func(level float64) bool { return slices.Contains(r.Plan.Levels, level) })
}

// maxImportedLevels bounds what a table adds to the plan's. A curve read off a plot has one for each point.
const maxImportedLevels = 2 * maxColumns

func (r *Report) importNotes(s *summary) (notes []string) {
	if len(s.imported) == 0 {
		return nil
	}
	var files []string
	for _, p := range r.Curves {
		files = append(files, chart.Printable(p.File))
	}
	notes = []string{fmt.Sprintf("Imported figures are from %s, and were not measured here.", english.List(distinct(files), "and"))}
	if len(r.importedLevels(s.imported)) > maxImportedLevels {
		notes = append(notes, "Those at other levels than these are only in the plot.")
	}
	return notes
}

func (f *figure) addImported(words []string, points []chart.Point) {
	slices.SortFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	f.Series = append(f.Series, chart.Series{Name: joinWords(words...) + " (imported)", Points: points, Hollow: true})
}

// importOverLevels adds the rows to a plot of PSNR against the level.
func (r *Report) importOverLevels(f *figure, rows []*experiment.Row) {
	for _, row := range rows {
		words := []string{row.Scheme}
		if r.rate(row) > 0 {
			words = append(words, r.describeRates(row))
		}
		var points []chart.Point
		for _, cell := range row.Cells {
			points = append(points, chart.Point{X: cell.Level, Y: cell.Trials[0].PSNR})
		}
		f.addImported(words, points)
	}
}

// offRatePlot reports whether a plot against the rate at those levels has no place for a point.
func offRatePlot(levels []float64) func(curve.Point) bool {
	return func(p curve.Point) bool { return p.Rate == 0 || !slices.Contains(levels, p.Level) }
}

// importOverRates adds the points at the levels shown to a plot of PSNR against the rate.
func (r *Report) importOverRates(f *figure, levels []float64) {
	for _, alike := range curves(slices.DeleteFunc(slices.Clone(r.Curves), offRatePlot(levels)), func(p curve.Point) float64 { return p.Level }) {
		words := []string{alike[0].Scheme}
		if len(levels) > 1 {
			words = append(words, r.levelLabel(alike[0].Level))
		}
		var points []chart.Point
		for _, p := range alike {
			points = append(points, chart.Point{X: p.Rate, Y: p.PSNR})
		}
		f.addImported(words, points)
	}
}

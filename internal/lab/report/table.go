package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// maxColumns is how many levels fit side by side, in a terminal or beside a plot.
const maxColumns = 5

// Heading says what the tables hold.
func (r *Report) Heading() string { return r.describeCells() + "\n" + r.describeRun() + "\n" }

func (r *Report) describeCells() string {
	if r.singleTrial() {
		return "PSNR in dB at each " + r.Plan.Parameter().Scale.Long
	}
	return "Mean PSNR in dB ± its 95 % interval at each " + r.Plan.Parameter().Scale.Long
}

// Table is the picture's figures for a terminal.
func (r *Report) Table(p *Picture) string {
	return r.table(&summary{Title: p.Name + ", " + p.Size(), Rows: p.Rows})
}

// Closing follows the last picture's table with their mean, if there are
// several, and with what holds for all of them.
func (r *Report) Closing() (text string) {
	all := &summary{pictures: len(r.Pictures())}
	for _, p := range r.Pictures() {
		all.Rows = append(all.Rows, p.Rows...)
	}
	mean := r.mean()
	if mean != nil {
		text = r.table(mean)
	}
	if rows := r.importedRows(); rows != nil && (mean == nil || mean.imported == nil) {
		text += r.table(&summary{Title: "Imported", imported: rows})
	}
	notes := r.runNotes(all)
	if hasPairs(all.Rows) {
		notes = append(notes, "A plain decoder takes damaged bits as they stand; repair estimates what was lost.")
	}
	if len(notes) > 0 {
		text += "\n" + strings.Join(notes, "\n") + "\n"
	}
	return text
}

func hasPairs(rows []*experiment.Row) bool {
	return slices.ContainsFunc(rows, func(row *experiment.Row) bool { return row.Paired })
}

// A block is rows at some levels. Only an imported row may lack a cell there.
type block struct {
	Heading string // on the page
	Rows    []*experiment.Row
	Levels  []float64
	Best    map[float64]float64 // the highest mean PSNR of any system at each level
}

// blocks returns all the rows at the plan's levels, and then those that have more at those.
func (r *Report) blocks(rows, imports []*experiment.Row) (blocks []*block) {
	best := map[float64]float64{}
	for _, row := range rows {
		for _, cell := range row.Cells {
			if !catalog.IsBound(row.Entry) {
				best[cell.Level] = max(best[cell.Level], cell.PSNR().Mean)
			}
		}
	}
	add := func(heading string, rows []*experiment.Row, levels []float64) {
		if rows = having(rows, levels); len(rows) > 0 {
			blocks = append(blocks, &block{heading, rows, levels, best})
		}
	}
	add("", slices.Concat(rows, imports), r.Plan.Levels)
	for _, alike := range experiment.Group(rows, func(row *experiment.Row) string { return fmt.Sprint(row.Levels()) }) {
		more := slices.DeleteFunc(alike[0].Levels(), func(level float64) bool { return slices.Contains(r.Plan.Levels, level) })
		add("Around the steps", alike, more)
	}
	if levels := r.importedLevels(imports); len(levels) <= maxImportedLevels {
		add("Imported, at other levels", imports, levels)
	}
	for i := len(blocks) - 1; i > 0; i-- {
		if blocks[i].Heading == blocks[i-1].Heading {
			blocks[i].Heading = ""
		}
	}
	return blocks
}

// having returns the rows that have a cell at any of the levels.
func having(rows []*experiment.Row, levels []float64) []*experiment.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row *experiment.Row) bool {
		return !slices.ContainsFunc(levels, func(level float64) bool { return row.At(level) != nil })
	})
}

// grids returns the blocks as lines of texts, with the headings first. A line has labels, of which the
// last is the rate, and then a text for each level. Wide blocks are broken into some of nearly equal width.
func (r *Report) grids(s *summary) (grids [][][]string, labels int) {
	swept := r.Plan.Swept()
	for _, b := range r.blocks(s.Rows, s.imported) {
		columns := max(2, maxColumns-len(swept))
		count := (len(b.Levels) + columns - 1) / columns
		for i := range count {
			grids = append(grids, r.grid(b.Rows, swept, b.Levels[i*len(b.Levels)/count:(i+1)*len(b.Levels)/count]))
		}
	}
	return grids, len(swept) + 3
}

func (r *Report) grid(rows []*experiment.Row, swept []experiment.Sweep, levels []float64) [][]string {
	headings := []string{"scheme", "decoder"}
	for _, sweep := range swept {
		headings = append(headings, sweep.Column())
	}
	headings = append(headings, r.rateName())
	for _, level := range levels {
		headings = append(headings, r.levelLabel(level))
	}
	grid := [][]string{headings}
	for _, row := range having(rows, levels) {
		line := []string{row.Scheme, string(row.Decoder)}
		for _, sweep := range swept {
			line = append(line, cmp.Or(row.Setting(sweep.Flag).Text(), "-"))
		}
		line = append(line, r.rateFigure(row))
		for _, level := range levels {
			text := "    -"
			if cell := row.At(level); cell != nil {
				text = fmt.Sprintf("%5s%s", formatPSNR(cell.PSNR().Mean, ""), afterPSNR(cell))
			}
			line = append(line, text)
		}
		grid = append(grid, line)
	}
	return grid
}

func (r *Report) table(s *summary) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s\n", s.Title)
	grids, _ := r.grids(s)
	for i, grid := range grids {
		if i > 0 {
			text.WriteString("\n")
		}
		columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		for _, line := range grid {
			fmt.Fprintln(columns, strings.Join(line, "\t"))
		}
		columns.Flush()
	}
	for _, note := range slices.Concat(s.LeftOut, footnotes(s.Rows), r.importNotes(s), r.rateNotes(s.Rows)) {
		fmt.Fprintln(&text, note)
	}
	return text.String()
}

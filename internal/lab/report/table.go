package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// mostColumns is how many levels fit side by side, in a terminal or beside a plot.
const mostColumns = 5

// Heading says what the tables hold.
func (r *Report) Heading() string {
	figure := "Mean PSNR in dB ± its 95 % interval"
	if onlyOneTrial(r.plan) {
		figure = "PSNR in dB"
	}
	return fmt.Sprintf("%s at each %s\n%s\n", figure, r.plan.Parameter().Scale.Long, r.describeRun())
}

// Table is the picture's figures for a terminal.
func (r *Report) Table(p *Picture) string { return r.table(p.Name+", "+describeSize(p.Result), p.Rows) }

// Closing follows the last picture's table with their mean, if there are
// several, and with what holds for all of them.
func (r *Report) Closing() string {
	var text strings.Builder
	if rows, title := r.mean(); rows != nil {
		text.WriteString(r.table(title, rows))
	}
	rows := r.pictures[0].Rows
	notes := r.runNotes(rows)
	if slices.ContainsFunc(rows, func(row *experiment.Row) bool { return hasTwin(row, rows) }) {
		notes = append(notes, "A plain decoder takes damaged bits as they stand; repair estimates what was lost.")
	}
	if len(notes) > 0 {
		fmt.Fprintf(&text, "\n%s\n", strings.Join(notes, "\n"))
	}
	return text.String()
}

// A block is rows that all have cells at some levels.
type block struct {
	rows   []*experiment.Row
	levels []float64
}

// blocks returns all the rows at the plan's levels, and then those that have more at those.
func (r *Report) blocks(rows []*experiment.Row) []block {
	blocks := []block{{rows, r.plan.Levels}}
	for _, row := range rows {
		more := slices.DeleteFunc(experiment.LevelsOf([]*experiment.Row{row}), func(level float64) bool { return slices.Contains(r.plan.Levels, level) })
		if i := slices.IndexFunc(blocks, func(b block) bool { return slices.Equal(b.levels, more) }); i >= 0 {
			blocks[i].rows = append(blocks[i].rows, row)
		} else if len(more) > 0 {
			blocks = append(blocks, block{[]*experiment.Row{row}, more})
		}
	}
	return blocks
}

// pieces breaks blocks of many levels into some of nearly equal width.
func (r *Report) pieces(rows []*experiment.Row) (pieces []block) {
	for _, b := range r.blocks(rows) {
		levels, most := len(b.levels), max(2, mostColumns-len(r.plan.Swept()))
		count := (levels + most - 1) / most
		for i := range count {
			pieces = append(pieces, block{b.rows, b.levels[i*levels/count : (i+1)*levels/count]})
		}
	}
	return pieces
}

func (r *Report) table(title string, rows []*experiment.Row) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s", title)
	for _, b := range r.pieces(rows) {
		r.writeBlock(&text, b)
	}
	for _, note := range append(footnotes(rows), r.rateNotes(rows)...) {
		fmt.Fprintln(&text, note)
	}
	return text.String()
}

func (r *Report) writeBlock(w io.Writer, b block) {
	columns, swept := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), r.plan.Swept()
	fmt.Fprint(columns, "\nscheme\tdecoder")
	for _, sweep := range swept {
		fmt.Fprintf(columns, "\t%s", sweep.Column())
	}
	fmt.Fprint(columns, "\tbpp")
	for _, level := range b.levels {
		fmt.Fprintf(columns, "\t%s", r.levelLabel(level))
	}
	for _, row := range b.rows {
		fmt.Fprintf(columns, "\n%s\t%s", row.Scheme, row.Decoder)
		for _, sweep := range swept {
			fmt.Fprintf(columns, "\t%s", cmp.Or(row.Value(sweep.Flag), "-"))
		}
		fmt.Fprintf(columns, "\t%.3f", row.BPP)
		for _, level := range b.levels {
			cell := row.At(level)
			fmt.Fprintf(columns, "\t%5.2f%s", cell.PSNR().Mean, afterMean(cell))
		}
	}
	fmt.Fprintln(columns)
	columns.Flush()
}

// afterMean gives " ± 0.25 (3)": the interval of a cell's PSNR and its failures, where it has them.
func afterMean(cell *experiment.Cell) (text string) {
	if margin := formatMargin(cell, cell.PSNR(), 2); margin != "" {
		text = " " + margin
	}
	if failures := cell.Failures(); failures > 0 {
		text += fmt.Sprintf(" (%d)", failures)
	}
	return text
}

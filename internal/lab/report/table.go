package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// mostColumns is how many BERs fit side by side, in a terminal or beside a plot.
const mostColumns = 5

// Heading says what the tables hold.
func (r *Report) Heading() string {
	figure := "Mean PSNR in dB ± its 95 % interval"
	if r.plan.Trials == 1 {
		figure = "PSNR in dB"
	}
	return fmt.Sprintf("%s at each bit error rate (BER)\n%s\n", figure, r.describeRun())
}

// Table is the picture's figures for a terminal.
func (p *Picture) Table() string { return table(p.Name+", "+describeSize(p.Result), p.Rows) }

// Closing follows the last picture's table with their mean, if there are
// several, and with what holds for all of them.
func (r *Report) Closing() string {
	var text strings.Builder
	if rows, title := r.mean(); rows != nil {
		text.WriteString(table(title, rows))
	}
	rows := r.pictures[0].Rows
	notes := designNotes(rows)
	if slices.ContainsFunc(rows, func(row *experiment.Row) bool { return hasTwin(row, rows) }) {
		notes = append(notes, "A plain decoder takes damaged bits as they stand; repair estimates what was lost.")
	}
	if len(notes) > 0 {
		fmt.Fprintf(&text, "\n%s\n", strings.Join(notes, "\n"))
	}
	return text.String()
}

// table breaks many BERs into blocks of nearly equal width.
func table(title string, rows []*experiment.Row) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s", title)
	bers := len(rows[0].Cells)
	blocks := (bers + mostColumns - 1) / mostColumns
	for i := range blocks {
		writeBlock(&text, rows, i*bers/blocks, (i+1)*bers/blocks)
	}
	for _, note := range footnotes(rows) {
		fmt.Fprintln(&text, note)
	}
	return text.String()
}

func writeBlock(w io.Writer, rows []*experiment.Row, from, to int) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(columns, "\nscheme\tdecoder\tbpp")
	for _, cell := range rows[0].Cells[from:to] {
		fmt.Fprintf(columns, "\tBER %s", formatBER(cell.BER))
	}
	for _, row := range rows {
		fmt.Fprintf(columns, "\n%s\t%s\t%.3f", row.Scheme, row.Decoder, row.BPP)
		for _, cell := range row.Cells[from:to] {
			psnr := cell.PSNR()
			fmt.Fprintf(columns, "\t%5.2f", psnr.Mean)
			if margin := formatMargin(cell, psnr, 2); margin != "" {
				fmt.Fprintf(columns, " %s", margin)
			}
			if failures := cell.Failures(); failures > 0 {
				fmt.Fprintf(columns, " (%d)", failures)
			}
		}
	}
	fmt.Fprintln(columns)
	columns.Flush()
}

package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/imgmux/imgmux/internal/experiment"
)

// Heading says what the tables hold.
func (r *Report) Heading() string {
	if r.plan.Trials == 1 {
		return fmt.Sprintf("PSNR in dB; 1 trial, %s\n", describeChannel(r.plan))
	}
	return fmt.Sprintf("Mean PSNR in dB ± its 95 %% interval; %s, %s\n", describeTrials(r.plan), describeChannel(r.plan))
}

// Table is the picture's figures for a terminal.
func (p *Picture) Table() string { return table(p.Name+", "+describeSize(p.Result), p.Rows) }

// MeanTable is the mean over the pictures for a terminal; empty unless there are several.
func (r *Report) MeanTable() string {
	rows, title := r.mean()
	return table(title, rows)
}

func table(title string, rows []*experiment.Row) string {
	if len(rows) == 0 {
		return ""
	}
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(columns, "\n%s\nscheme\tdecoder\tbpp", title)
	for _, cell := range rows[0].Cells {
		fmt.Fprintf(columns, "\tBER %s", formatBER(cell.BER))
	}
	for _, row := range rows {
		fmt.Fprintf(columns, "\n%s\t%s\t%.3f", row.Scheme, row.Decoder, row.BPP)
		for _, cell := range row.Cells {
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
	for _, note := range footnotes(rows) {
		fmt.Fprintf(columns, "\n%s", note)
	}
	fmt.Fprintln(columns)
	columns.Flush()
	return text.String()
}

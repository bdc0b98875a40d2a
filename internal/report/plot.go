package report

import (
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/chart"
	"github.com/imgmux/imgmux/internal/experiment"
)

// plot draws PSNR against BER: a colour for each scheme, dashed without repair.
func plot(title string, plan *experiment.Plan, rows []*experiment.Row) chart.Chart {
	c := chart.Chart{
		Title: shorten(title, 70),
		X:     chart.Axis{Label: "bit error rate", Log: true},
		Y:     chart.Axis{Label: "mean PSNR (dB)"},
	}
	if plan.Burst != 0 {
		c.X.Label += ", " + describeChannel(plan)
	}
	for _, row := range rows {
		series := chart.Series{
			Name:   fmt.Sprintf("%s (%.2f bpp)", rowLabel(row), row.BPP),
			Group:  string(row.Scheme),
			Dashed: row.Decoder == experiment.Plain && hasTwin(row, rows),
		}
		for _, cell := range row.Cells {
			e := cell.PSNR()
			series.Points = append(series.Points, chart.Point{X: cell.BER, Y: e.Mean, Low: e.Mean - e.Margin, High: e.Mean + e.Margin})
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// hasTwin reports whether row's scheme is also among rows with the other decoder.
func hasTwin(row *experiment.Row, rows []*experiment.Row) bool {
	return slices.ContainsFunc(rows, func(other *experiment.Row) bool { return other != row && other.Scheme == row.Scheme })
}

// shorten keeps the end of text, where a path has its most telling part.
func shorten(text string, length int) string {
	runes := []rune(text)
	if len(runes) <= length {
		return text
	}
	return "…" + string(runes[len(runes)-length+1:])
}

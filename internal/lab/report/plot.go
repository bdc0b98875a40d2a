package report

import (
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

const plotName = "psnr.svg"

// figureNames lists the files that saveFigures may write.
var figureNames = []string{plotName}

// A figure is a plot for the page.
type figure struct{ File, Alt string }

// saveFigures writes the plots of rows into dir, which is empty or ends with a slash.
func (r *Report) saveFigures(dir, title string, rows []*experiment.Row) ([]figure, error) {
	svg, err := r.plot(title, rows).SVG()
	if err != nil {
		return nil, err
	}
	return []figure{{dir + plotName, "Mean PSNR against " + r.plan.Parameter().Scale.Axis}}, r.folder.write(dir+plotName, func(w io.Writer) error {
		_, err := w.Write(svg)
		return err
	})
}

// plot draws PSNR against BER: a colour for each scheme, dashed without repair.
func (r *Report) plot(title string, rows []*experiment.Row) chart.Chart {
	c := chart.Chart{
		Title: title,
		Notes: []string{r.describeRun()},
		X:     chart.Axis{Label: r.plan.Parameter().Scale.Axis, Log: r.plan.Parameter().Scale.Log},
		Y:     chart.Axis{Label: "mean PSNR (dB)"},
	}
	if ber, schemes := designBER(rows); ber > 0 && r.plan.Level == "ber" {
		c.Marks = []chart.Mark{{X: ber, Label: "design BER of " + schemes}}
	}
	for _, row := range rows {
		series := chart.Series{Group: string(row.Scheme), Color: schemeOf(row).Color}
		switch {
		case row.Decoder == experiment.Plain && hasTwin(row, rows):
			series.Dashed = true
			c.SolidName, c.DashedName = string(experiment.Repaired), string(experiment.Plain)
		case len(r.plan.Decoders) == 1:
			series.Name = rowLabel(row) + ", " + describeRate(row)
		default:
			series.Name = variantLabel(row) + ", " + describeRate(row)
		}
		series.Bold = schemeOf(row).Bold && !series.Dashed
		for _, cell := range row.Cells {
			e := cell.PSNR()
			series.Points = append(series.Points, chart.Point{X: cell.Level, Y: e.Mean, Low: e.Mean - e.Margin, High: e.Mean + e.Margin})
		}
		c.Series = append(c.Series, series)
	}
	return c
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

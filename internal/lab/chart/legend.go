package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendSize  vg.Length = 10.5
	swatchWidth vg.Length = 26
	swatchGap   vg.Length = 6
	columnGap   vg.Length = 18
	rowHeight   vg.Length = 16
)

// A legend is a table under the plot, where it covers no data: a list of columns.
type legend [][]curve

// lineKinds returns the legend's entries for SolidName and DashedName.
func (c Chart) lineKinds() []curve {
	kinds := Chart{Series: []Series{
		{Name: c.SolidName, NoMarkers: true},
		{Name: c.DashedName, NoMarkers: true, Dashed: true},
	}}.curves(scale{}, scale{})
	for i := range kinds {
		kinds[i].line.Color = axisColor
	}
	return kinds
}

// newLegend has as few rows as room allows. The kinds of line get columns of their own.
func newLegend(curves, kinds []curve, room vg.Length) legend {
	curves, kinds = named(curves), named(kinds)
	for rows := 1; ; rows++ {
		l := slices.Collect(slices.Chunk(curves, rows))
		l = slices.AppendSeq(l, slices.Chunk(kinds, rows))
		if legend(l).width() <= room || rows >= max(len(curves), len(kinds)) {
			return l
		}
	}
}

func named(curves []curve) (kept []curve) {
	for _, c := range curves {
		if c.Name != "" {
			c.Name = Printable(c.Name)
			kept = append(kept, c)
		}
	}
	return kept
}

func columnWidth(column []curve) (widest vg.Length) {
	for _, c := range column {
		widest = max(widest, textStyle(legendSize, ink).Width(c.Name))
	}
	return swatchWidth + swatchGap + widest + columnGap
}

func (l legend) width() vg.Length {
	total := -columnGap
	for _, column := range l {
		total += columnWidth(column)
	}
	return total
}

func (l legend) height() (tallest vg.Length) {
	for _, column := range l {
		tallest = max(tallest, vg.Length(len(column))*rowHeight+margin/2)
	}
	return tallest
}

func (l legend) draw(canvas draw.Canvas) {
	x := max(margin, (width-l.width())/2)
	for _, column := range l {
		for row, c := range column {
			y := l.height() - vg.Length(row)*rowHeight - rowHeight/4
			if !c.NoLine {
				canvas.StrokeLine2(c.line, x, y, x+swatchWidth, y)
			}
			if !c.NoMarkers {
				canvas.DrawGlyph(c.marker, vg.Point{X: x + swatchWidth/2, Y: y})
			}
			canvas.FillText(textStyle(legendSize, ink), vg.Point{X: x + swatchWidth + swatchGap, Y: y + 1}, c.Name)
		}
		x += columnWidth(column)
	}
}

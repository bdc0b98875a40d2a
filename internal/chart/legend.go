package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	swatchWidth vg.Length = 26
	swatchGap   vg.Length = 6
	columnGap   vg.Length = 18
	rowHeight   vg.Length = 16
)

// A legend is a table under the plot, where it covers no data. It fills column by column.
type legend struct {
	entries     []curve
	rows        int
	columnWidth vg.Length
}

func newLegend(curves []curve, room vg.Length) legend {
	var l legend
	for _, c := range curves {
		if c.Name != "" {
			c.Name = Printable(c.Name)
			l.entries = append(l.entries, c)
			l.columnWidth = max(l.columnWidth, swatchWidth+swatchGap+legendText().Width(c.Name)+columnGap)
		}
	}
	if len(l.entries) > 0 {
		columns := max(1, int((room+columnGap)/l.columnWidth))
		l.rows = (len(l.entries) + columns - 1) / columns
	}
	return l
}

func (l legend) height() vg.Length {
	if l.rows == 0 {
		return 0
	}
	return vg.Length(l.rows)*rowHeight + margin/2
}

func (l legend) draw(canvas draw.Canvas) {
	for i, c := range l.entries {
		columns := (len(l.entries) + l.rows - 1) / l.rows
		left := max(margin, (width-vg.Length(columns)*l.columnWidth+columnGap)/2)
		x := left + vg.Length(i/l.rows)*l.columnWidth
		y := l.height() - vg.Length(i%l.rows)*rowHeight - rowHeight/4
		if !c.NoLine {
			canvas.StrokeLine2(c.line, x, y, x+swatchWidth, y)
		}
		if !c.NoMarkers {
			canvas.DrawGlyph(c.marker, vg.Point{X: x + swatchWidth/2, Y: y})
		}
		canvas.FillText(legendText(), vg.Point{X: x + swatchWidth + swatchGap, Y: y + 1}, c.Name)
	}
}

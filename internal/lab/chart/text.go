package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These are in units of the legend's font size.
const (
	swatchWidth = 2.8
	swatchGap   = 0.5
	rowHeight   = 1.4
)

// A legend is a table under the plot, where it covers no data.
type legend struct {
	*medium
	columns [][]curve
}

// lineKinds returns the legend's entries for SolidName and DashedName.
func (c Chart) lineKinds(m *medium) []curve {
	kinds := Chart{Series: []Series{
		{Name: c.SolidName, NoMarkers: true},
		{Name: c.DashedName, NoMarkers: true, Dashed: true},
	}}.curves(m, scale{}, scale{})
	for i := range kinds {
		kinds[i].line.Color = m.axisColor
	}
	return kinds
}

// newLegend has as few rows as room allows. The kinds of line get columns of their own if they can.
func newLegend(m *medium, curves, kinds []curve) legend {
	l := legend{medium: m}
	curves, kinds = l.entries(curves), l.entries(kinds)
	const maxColumns = 12 // more never fit
	for columns := maxColumns; columns > 0; columns-- {
		rows := (max(len(curves), len(kinds), 1) + columns - 1) / columns
		l.columns = slices.AppendSeq(slices.Collect(slices.Chunk(curves, rows)), slices.Chunk(kinds, rows))
		if l.width() <= m.room() {
			return l
		}
	}
	if len(l.columns) > 1 {
		l.columns = [][]curve{slices.Concat(curves, kinds)}
	}
	return l
}

func (l legend) style() text.Style { return textStyle(l.legendSize, l.ink) }

// entries returns the curves that have names. One too long for a line goes on in entries with no swatch.
func (l legend) entries(curves []curve) (entries []curve) {
	for _, c := range curves {
		for _, line := range wrap(c.Name, l.style(), l.room()-(swatchWidth+swatchGap)*l.legendSize) {
			c.Name, c.nameWidth = line.text, l.style().Width(line.text)
			entries = append(entries, c)
			c.NoLine, c.NoMarkers = true, true
		}
	}
	return entries
}

func (l legend) columnWidth(column []curve) (widest vg.Length) {
	for _, c := range column {
		widest = max(widest, c.nameWidth)
	}
	return widest + (swatchWidth+swatchGap)*l.legendSize + l.columnGap
}

func (l legend) width() vg.Length {
	total := -l.columnGap
	for _, column := range l.columns {
		total += l.columnWidth(column)
	}
	return total
}

func (l legend) height() (tallest vg.Length) {
	for _, column := range l.columns {
		tallest = max(tallest, (vg.Length(len(column))*rowHeight+0.5)*l.legendSize)
	}
	return tallest
}

func (l legend) draw(canvas draw.Canvas) {
	x, em := max(l.margin, (l.medium.width-l.width())/2), l.legendSize
	top := l.margin + l.height()
	for _, column := range l.columns {
		for row, c := range column {
			y := top - ((vg.Length(row)+0.5)*rowHeight+0.5)*em
			if !c.NoLine {
				canvas.StrokeLine2(c.line, x, y, x+swatchWidth*em, y)
			}
			if !c.NoMarkers {
				canvas.DrawGlyph(c.marker, vg.Point{X: x + swatchWidth*em/2, Y: y})
			}
			canvas.FillText(l.style(), vg.Point{X: x + (swatchWidth+swatchGap)*em, Y: y + em/10}, c.Name)
		}
		x += l.columnWidth(column)
	}
}

const (
	titleSize = 13
	leading   = 1.45 // the height of a line over its font's size
)

type textLine struct {
	text  string
	style text.Style
}

// A heading is the title and the notes, broken into lines that fit.
type heading []textLine

func (c Chart) heading(m *medium) heading {
	var lines heading
	notes, room := c.Caveats, m.room()
	if !m.inPrint {
		room *= 0.85 // a browser may show a wider font
		lines, notes = wrap(c.Title, textStyle(titleSize, m.ink), room), slices.Concat(c.Notes, c.Caveats)
	}
	for _, note := range notes {
		lines = append(lines, wrap(note, textStyle(m.noteSize, m.faintInk), room)...)
	}
	return lines
}

func wrap(paragraph string, style text.Style, room vg.Length) (lines []textLine) {
	for word := range strings.FieldsSeq(Printable(paragraph)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last].text+" "+word) <= room {
			lines[last].text += " " + word
		} else {
			lines = append(lines, textLine{word, style})
		}
	}
	return lines
}

func (h heading) height() (height vg.Length) {
	const gap = 6
	for _, line := range h {
		height += leading * line.style.Font.Size
	}
	return height + min(height, gap)
}

func (h heading) draw(canvas draw.Canvas, margin vg.Length) {
	top := canvas.Max.Y - margin
	for _, line := range h {
		height := leading * line.style.Font.Size
		line.style.XAlign = draw.XCenter
		canvas.FillText(line.style, vg.Point{X: canvas.Center().X, Y: top - height/2 + 2}, line.text)
		top -= height
	}
}

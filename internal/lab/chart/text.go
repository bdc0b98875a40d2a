package chart

import (
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/sys/num"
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

// A legend is a table under the plot, where it covers no data. It is filled column by column.
type legend struct {
	*medium
	entries     []curve
	rows        int
	columnWidth vg.Length // with the gap that follows
}

// lineKinds returns the legend's entries for SolidName and DashedName.
func (c Chart) lineKinds(m *medium) []curve {
	kinds := Chart{Series: []Series{
		{Name: c.SolidName, Group: "kind", NoMarkers: c.X.Names == nil},
		{Name: c.DashedName, Group: "kind", NoMarkers: c.X.Names == nil, Dashed: true},
	}}.curves(m, scale{}, scale{})
	for i := range kinds {
		kinds[i].line.Color, kinds[i].marker.Color = m.axisColor, m.axisColor
	}
	return kinds
}

// newLegend lists the curves that have names, in as few rows as room allows.
// A name too long for a line goes on in entries with no swatch.
func newLegend(m *medium, curves []curve) legend {
	indent := (swatchWidth + swatchGap) * m.legendSize
	l := legend{medium: m, columnWidth: indent}
	for _, c := range curves {
		for _, line := range wrap(c.Name, textStyle(m.legendSize, m.ink), m.room()-indent) {
			c.Name = line.text
			l.entries = append(l.entries, c)
			l.columnWidth = max(l.columnWidth, indent+line.style.Width(line.text)+m.columnGap)
			c.NoLine, c.NoMarkers = true, true
		}
	}
	l.rows = num.CeilDiv(len(l.entries), max(1, int((m.room()+m.columnGap)/l.columnWidth)))
	return l
}

func (l legend) width() vg.Length {
	return vg.Length(num.CeilDiv(len(l.entries), max(1, l.rows)))*l.columnWidth - l.columnGap
}

func (l legend) height() vg.Length { return (vg.Length(l.rows)*rowHeight + 0.5) * l.legendSize }

func (l legend) draw(canvas draw.Canvas) {
	left, em := max(l.margin, (l.medium.width-l.width())/2), l.legendSize
	for i, c := range l.entries {
		x := left + vg.Length(i/l.rows)*l.columnWidth
		y := l.margin + (vg.Length(l.rows-i%l.rows)-0.5)*rowHeight*em
		if !c.NoLine {
			canvas.StrokeLine2(c.line, x, y, x+swatchWidth*em, y)
		}
		if !c.NoMarkers {
			canvas.DrawGlyph(c.marker, vg.Point{X: x + swatchWidth*em/2, Y: y})
		}
		canvas.FillText(textStyle(em, l.ink), vg.Point{X: x + (swatchWidth+swatchGap)*em, Y: y + em/10}, c.Name)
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

package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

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
	notes := c.Caveats
	if !m.inPrint {
		lines, notes = wrap(c.Title, textStyle(titleSize, m.ink), m.room()), slices.Concat(c.Notes, c.Caveats)
	}
	for _, note := range notes {
		lines = append(lines, wrap(note, textStyle(m.noteSize, m.faintInk), m.room())...)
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

// A markLine is a Mark as a plot.Plotter. Its label stands at the bottom, to the left if it fits.
type markLine struct {
	Mark
	x scale
	*medium
}

func (m markLine) Plot(canvas draw.Canvas, p *plot.Plot) {
	at := m.x.position(m.X)
	if !(at >= m.x.first && at <= m.x.max) {
		return
	}
	toX, _ := p.Transforms(&canvas)
	x := toX(at)
	canvas.StrokeLine2(m.line(markColor, 0.7), x, canvas.Min.Y, x, canvas.Max.Y)
	style, label, gap := textStyle(m.noteSize, m.faintInk), Printable(m.Label), 4*m.pen
	if x-gap-style.Width(label) > canvas.Min.X {
		style.XAlign, gap = draw.XRight, -gap
	}
	canvas.FillText(style, vg.Point{X: x + gap, Y: canvas.Min.Y + m.noteSize}, label)
}

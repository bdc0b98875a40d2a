package chart

import (
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	titleSize vg.Length = 13
	noteSize  vg.Length = 9.5
	leading             = 1.45 // the height of a line over its font's size
)

type headingLine struct {
	text  string
	style text.Style
}

// heading is the title and the notes, broken into lines that fit.
func (c Chart) heading() []headingLine {
	lines := wrap(c.Title, textStyle(titleSize, ink))
	for _, note := range c.Notes {
		lines = append(lines, wrap(note, textStyle(noteSize, faintInk))...)
	}
	return lines
}

func wrap(paragraph string, style text.Style) (lines []headingLine) {
	style.XAlign = draw.XCenter
	for word := range strings.FieldsSeq(Printable(paragraph)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last].text+" "+word) <= width-2*margin {
			lines[last].text += " " + word
		} else {
			lines = append(lines, headingLine{word, style})
		}
	}
	return lines
}

func (c Chart) headingHeight() (height vg.Length) {
	for _, line := range c.heading() {
		height += leading * line.style.Font.Size
	}
	return height + min(height, margin/2)
}

func (c Chart) drawHeading(canvas draw.Canvas) {
	top := canvas.Max.Y - margin
	for _, line := range c.heading() {
		height := leading * line.style.Font.Size
		canvas.FillText(line.style, vg.Point{X: width / 2, Y: top - height/2 + 2}, line.text)
		top -= height
	}
}

// A markLine is a Mark as a plot.Plotter. Its label stands at the bottom, to the left if it fits.
type markLine struct {
	Mark
	x scale
}

func (m markLine) Plot(canvas draw.Canvas, p *plot.Plot) {
	at := m.x.position(m.X)
	if !(at >= m.x.first && at <= m.x.max) {
		return
	}
	toX, _ := p.Transforms(&canvas)
	x := toX(at)
	canvas.StrokeLine2(draw.LineStyle{Color: axisColor, Width: 0.7}, x, canvas.Min.Y, x, canvas.Max.Y)
	style, label, gap := textStyle(noteSize, faintInk), Printable(m.Label), vg.Length(4)
	if x-gap-style.Width(label) > canvas.Min.X {
		style.XAlign, gap = draw.XRight, -gap
	}
	canvas.FillText(style, vg.Point{X: x + gap, Y: canvas.Min.Y + noteSize}, label)
}

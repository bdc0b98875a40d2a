package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A curve is a Series with its style. It is a plot.Plotter.
type curve struct {
	Series
	x, y   scale
	medium *medium
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func (c curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	var previous vg.Point
	var run []vg.Point // joined points not yet drawn
	flush := func() {
		if len(run) > 1 && !c.NoLine {
			canvas.StrokeLines(c.line, canvas.ClipLinesXY(run)...)
		}
		run = nil
	}
	afterZero := false
	for _, point := range c.Points {
		x, y := c.x.position(point.X), c.y.position(point.Y)
		if !drawable(x) || !drawable(y) {
			flush()
			afterZero = false
			continue
		}
		at := vg.Point{X: toX(x), Y: toY(y)}
		if afterZero && !c.NoLine {
			// The scale is broken here, so the slope means nothing.
			dotted := c.medium.line(c.line.Color, 0.8, 1, 2.5)
			canvas.StrokeLines(dotted, canvas.ClipLinesXY([]vg.Point{previous, at})...)
		}
		previous, afterZero = at, point.X == 0 && c.x.hasZero
		if !afterZero {
			run = append(run, at)
		}
		if point.Low < point.High {
			c.drawInterval(canvas, at.X, toY(c.clampY(point.Low)), toY(c.clampY(point.High)))
		}
		if !c.NoMarkers {
			canvas.DrawGlyph(c.marker, at)
		}
	}
	flush()
}

// clampY returns the position of v, or of the edge beyond which it lies.
func (c curve) clampY(v float64) float64 {
	position := c.y.position(v)
	if math.IsNaN(position) {
		return c.y.min
	}
	return min(max(position, c.y.min), c.y.max)
}

func (c curve) drawInterval(canvas draw.Canvas, x, low, high vg.Length) {
	if !canvas.ContainsX(x) || high-low < c.marker.Radius && !c.NoMarkers { // the marker covers it
		return
	}
	thin, reach := c.medium.line(c.line.Color, 0.8), 2.5*c.medium.pen
	canvas.StrokeLine2(thin, x, low, x, high)
	for _, end := range []vg.Length{low, high} {
		if end > canvas.Min.Y+0.01 && end < canvas.Max.Y-0.01 { // one that is cut off has no cap
			canvas.StrokeLine2(thin, x-reach, end, x+reach, end)
		}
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

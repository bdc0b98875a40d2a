package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is that of Okabe and Ito, which colour-blind readers can tell apart,
// less its yellow, which is lost on white.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0x33, 0x33, 0x33, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x88, 0x22, 0x55, 0xff},
}

// A Color is one of the palette.
type Color int

const (
	Blue Color = iota + 1
	Red
	Green
	Pink
	Black
	Orange
	Sky
	Purple
)

// There are fewer markers than colours, so that a colour returns with another marker.
var (
	solidMarkers  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
	hollowMarkers = []draw.GlyphDrawer{draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}}
)

// A curve is a Series with its style. It is a plot.Plotter.
type curve struct {
	Series
	x, y   scale
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func (c Chart) curves(x, y scale) []curve {
	var curves []curve
	var groups []string
	for _, s := range c.Series {
		style := slices.Index(groups, s.Group)
		if style < 0 || s.Group == "" {
			style, groups = len(groups), append(groups, s.Group)
		}
		if s.Color > 0 {
			style = int(s.Color - Blue)
		}
		colour := palette[style%len(palette)]
		next := curve{
			Series: s, x: x, y: y,
			line:   draw.LineStyle{Color: colour, Width: 1.5},
			marker: draw.GlyphStyle{Color: colour, Radius: 2.6, Shape: solidMarkers[style%len(solidMarkers)]},
		}
		if s.Dashed {
			next.line.Width, next.line.Dashes = 1, []vg.Length{4, 3}
			next.marker.Shape = hollowMarkers[style%len(hollowMarkers)]
		}
		if s.Bold {
			next.line.Width, next.marker.Radius = 2.6, 3.2
		}
		curves = append(curves, next)
	}
	return curves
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
			dotted := draw.LineStyle{Color: c.line.Color, Width: 0.8, Dashes: []vg.Length{1, 2.5}}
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
	const reach = 2.5
	thin := draw.LineStyle{Color: c.line.Color, Width: 0.8}
	canvas.StrokeLine2(thin, x, low, x, high)
	for _, end := range []vg.Length{low, high} {
		if end > canvas.Min.Y+0.01 && end < canvas.Max.Y-0.01 { // one that is cut off has no cap
			canvas.StrokeLine2(thin, x-reach, end, x+reach, end)
		}
	}
}

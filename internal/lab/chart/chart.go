// Package chart draws line charts as SVG and as PDF, in one style for the whole project.
package chart

import (
	"bytes"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Chart is some curves over two axes, with a legend below them.
type Chart struct {
	Title string
	// Notes are lines of small print under the title.
	Notes []string
	// Caveats follow the Notes. They stand in print too, since the curves would mislead without them.
	Caveats []string
	X, Y    Axis
	Series  []Series
	Marks   []Mark
	// SolidName and DashedName explain the two kinds of line in the legend, so
	// that a Group needs a Name on only one of its series.
	SolidName, DashedName string
}

// A Mark is a labelled vertical line. It does not widen the axis.
type Mark struct {
	X     float64
	Label string
}

// An Axis fits the data unless Min < Max.
type Axis struct {
	Label string
	// Log asks for a logarithmic scale. On it, X = 0 gets a place of its own
	// at the left; other values that are not positive are left out.
	Log      bool
	Min, Max float64
	// Names, if any, take the place of the numbers 0, 1 and so on.
	Names []string
}

// A Series is one curve. Its points are joined in the order given.
type Series struct {
	Name   string // for the legend; may be empty
	Points []Point
	// Series with the same Group share a colour and a marker. Any other has its own.
	Group string
	// A Dashed line has Hollow markers too.
	Dashed, Hollow bool
	// Color names a colour of the palette, and so a marker, to take unless an earlier Group has it.
	Color string
	// Bold draws the line thicker, and over the others.
	Bold bool
	// NoMarkers suits a computed curve, and NoLine a scatter of measurements.
	NoMarkers, NoLine bool
}

// A Point has an interval around Y if Low < High. One that cannot be drawn,
// such as an infinite one, leaves a gap in its curve.
type Point struct{ X, Y, Low, High float64 }

// Points pairs xs with ys.
func Points(xs, ys []float64) []Point {
	points := make([]Point, min(len(xs), len(ys)))
	for i := range points {
		points[i] = Point{X: xs[i], Y: ys[i]}
	}
	return points
}

// draw asks for a canvas of the size that the chart takes in the medium.
func (c Chart) draw(m *medium, newCanvas func(width, height vg.Length) vg.Canvas) {
	x, y := c.scales()
	curves := c.curves(m, x, y)
	top, key := c.heading(m), newLegend(m, slices.Concat(curves, c.lineKinds(m)))

	p := plot.New()
	p.BackgroundColor = nil
	grid := plotter.NewGrid()
	grid.Horizontal, grid.Vertical = m.line(gridColor, 0.5), m.line(gridColor, 0.5)
	p.Add(grid)
	for _, mark := range c.Marks {
		p.Add(markLine{mark, x, m})
	}
	for _, bold := range []bool{false, true} {
		for _, curve := range curves {
			if curve.Bold == bold {
				p.Add(curve)
			}
		}
	}
	tickStyle := textStyle(m.tickSize, m.ink)
	m.setAxis(&p.X, c.X.Label, x, x.ticks(m.room()-5*m.tickSize, func(label string) vg.Length { return tickStyle.Width(label) + m.tickSize/2 }))
	if c.X.Names != nil {
		m.setNames(&p.X, c.X.Names)
	}
	m.setAxis(&p.Y, c.Y.Label, y, y.ticks(m.plotHeight-5*m.tickSize, func(string) vg.Length { return 1.5 * m.tickSize }))

	height := top.height() + m.plotHeight + key.height()
	canvas := draw.NewCanvas(newCanvas(m.width, height), m.width, height)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	p.Draw(draw.Crop(canvas, m.margin, -m.margin, key.height()+m.margin, -m.margin-top.height()))
	top.draw(canvas, m.margin)
	key.draw(canvas)
}

func (m *medium) setAxis(a *plot.Axis, label string, s scale, ticks []plot.Tick) {
	a.Min, a.Max = s.min, s.max
	a.Padding = 0
	a.LineStyle, a.Tick.LineStyle = m.line(m.axisColor, 0.8), m.line(m.axisColor, 0.8)
	a.Label.Text = Printable(label)
	a.Label.Padding = 6 * m.pen
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = sans(m.labelSize), m.ink
	a.Tick.Label.Font, a.Tick.Label.Color = sans(m.tickSize), m.ink
	a.Tick.Length = 5 * m.pen
	a.Tick.Marker = plot.ConstantTicks(ticks)
}

// setNames slants them if they would touch.
func (m *medium) setNames(a *plot.Axis, names []string) {
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: Printable(name)})
		if a.Tick.Label.Width(name)+m.tickSize/2 > (m.room()-5*m.tickSize)/vg.Length(len(names)) {
			a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/5, draw.XRight, draw.YTop
		}
	}
	a.Tick.Marker = ticks
}

// Printable replaces what XML cannot hold and a terminal should not get: control
// characters, marks that turn the direction of text, and broken UTF-8.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, s)
}

// Few readers have Liberation Sans, by which the text is laid out.
var fontFamily = regexp.MustCompile(`style="font-family:[^;"]*`)

const sameWidthFonts = `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif`

// SVG draws the chart for a screen, on white.
func (c Chart) SVG() ([]byte, error) { return c.svg(screen) }

// NarrowSVG is SVG for a phone.
func (c Chart) NarrowSVG() ([]byte, error) { return c.svg(phone) }

func (c Chart) svg(m *medium) ([]byte, error) {
	var svg *vgsvg.Canvas
	c.draw(m, func(width, height vg.Length) vg.Canvas {
		svg = vgsvg.New(width, height)
		return svg
	})
	var out bytes.Buffer
	if _, err := svg.WriteTo(&out); err != nil {
		return nil, err
	}
	return fontFamily.ReplaceAll(out.Bytes(), []byte(sameWidthFonts)), nil
}

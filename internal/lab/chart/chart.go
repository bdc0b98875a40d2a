// Package chart draws line charts as SVG, in one style for the whole project.
package chart

import (
	"bytes"
	"image/color"
	"regexp"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Chart is some curves over two axes, with a legend below them.
type Chart struct {
	Title string
	// Notes are lines of small print under the title.
	Notes  []string
	X, Y   Axis
	Series []Series
	Marks  []Mark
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
}

// A Series is one curve. Its points are joined in the order given.
type Series struct {
	Name   string // for the legend; may be empty
	Points []Point
	// Series with the same Group share a colour and a marker. Any other has its own.
	Group  string
	Dashed bool
	// Color fixes the colour and the marker, which otherwise are taken in turn.
	Color Color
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

const (
	width      vg.Length = 560
	plotHeight vg.Length = 330
	margin     vg.Length = 12
)

var (
	ink       = color.Gray{0x22}
	faintInk  = color.Gray{0x60}
	axisColor = color.Gray{0x88}
	gridColor = color.Gray{0xe6}
)

// SVG draws the chart on white.
func (c Chart) SVG() ([]byte, error) {
	x, y := c.scales()
	curves := c.curves(x, y)
	key := newLegend(curves, c.lineKinds(), width-2*margin)

	p := plot.New()
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColor, gridColor
	p.Add(grid)
	for _, mark := range c.Marks {
		p.Add(markLine{mark, x})
	}
	for _, bold := range []bool{false, true} {
		for _, curve := range curves {
			if curve.Bold == bold {
				p.Add(curve)
			}
		}
	}
	setAxis(&p.X, c.X.Label, x)
	setAxis(&p.Y, c.Y.Label, y)

	svg := vgsvg.New(width, c.headingHeight()+plotHeight+key.height())
	canvas := draw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	p.Draw(draw.Crop(canvas, margin, -margin, key.height()+margin, -margin-c.headingHeight()))
	c.drawHeading(canvas)
	key.draw(canvas)

	var out bytes.Buffer
	if _, err := svg.WriteTo(&out); err != nil {
		return nil, err
	}
	return fontFamily.ReplaceAll(out.Bytes(), []byte(sameWidthFonts)), nil
}

// Few readers have Liberation Sans, by which the text is laid out.
var fontFamily = regexp.MustCompile(`style="font-family:[^;"]*`)

const sameWidthFonts = `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif`

func setAxis(a *plot.Axis, label string, s scale) {
	a.Min, a.Max = s.min, s.max
	a.Padding = 0
	a.Color, a.Tick.Color = axisColor, axisColor
	a.Label.Text = Printable(label)
	a.Label.Padding = 6
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = sans(11), ink
	a.Tick.Label.Font, a.Tick.Label.Color = sans(10), ink
	a.Tick.Length = 5
	a.Tick.Marker = plot.ConstantTicks(s.ticks())
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: sans(size), YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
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

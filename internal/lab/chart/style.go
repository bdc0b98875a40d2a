package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A look is a colour with its own marker, and in print its own dashes.
type look struct {
	name   string
	ink    color.RGBA
	marker marker
	dashes []vg.Length
}

// Black is the name of the colour that suits a reference curve.
const Black = "black"

// palette is that of Okabe and Ito, which colour-blind readers can tell apart,
// with a purple for its yellow, which is lost on white.
var palette = []look{
	{"blue", color.RGBA{0x00, 0x72, 0xb2, 0xff}, marker{corners: 20, size: 1}, nil},
	{"red", color.RGBA{0xd5, 0x5e, 0x00, 0xff}, marker{corners: 4, size: 1.25, turn: 0.125}, []vg.Length{7, 3}},
	{"green", color.RGBA{0x00, 0x9e, 0x73, 0xff}, marker{corners: 3, size: 1.4}, []vg.Length{1.5, 2.5}},
	{"pink", color.RGBA{0xcc, 0x79, 0xa7, 0xff}, marker{corners: 4, size: 1.3}, []vg.Length{8, 2.5, 1.5, 2.5}},
	{Black, color.RGBA{0x33, 0x33, 0x33, 0xff}, marker{corners: 3, size: 1.4, turn: 0.5}, []vg.Length{4, 2.5}},
	{"orange", color.RGBA{0xe6, 0x9f, 0x00, 0xff}, marker{corners: 10, size: 1.55, notch: 0.55}, []vg.Length{12, 3}},
	{"sky", color.RGBA{0x56, 0xb4, 0xe9, 0xff}, marker{corners: 8, size: 1.6, turn: 0.125, notch: 0.62}, []vg.Length{7, 2.5, 1.5, 2.5, 1.5, 2.5}},
	{"purple", color.RGBA{0x88, 0x22, 0x55, 0xff}, marker{corners: 3, size: 1.4, turn: 0.75}, []vg.Length{1.5, 4.5}},
}

// styles numbers the look of each series. A Color goes to the first group that
// asks for it, and the other groups take in turn those that are left.
func (c Chart) styles() []int {
	groupOf := func(i int) string { return cmp.Or(c.Series[i].Group, fmt.Sprint("\x00", i)) }
	styleOf, taken := map[string]int{}, map[int]bool{}
	for i, s := range c.Series {
		style := slices.IndexFunc(palette, func(l look) bool { return l.name == s.Color })
		if _, has := styleOf[groupOf(i)]; !has && style >= 0 && !taken[style] {
			styleOf[groupOf(i)], taken[style] = style, true
		}
	}
	styles, free := make([]int, len(c.Series)), 0
	for i := range c.Series {
		if _, has := styleOf[groupOf(i)]; !has {
			for taken[free] {
				free++
			}
			styleOf[groupOf(i)], taken[free] = free, true
		}
		styles[i] = styleOf[groupOf(i)]
	}
	return styles
}

func (c Chart) curves(m *medium, x, y scale) (curves []curve) {
	dashesAreFree := m.inPrint && !slices.ContainsFunc(c.Series, func(s Series) bool { return s.Dashed })
	styles := c.styles()
	colours := inks(1 + slices.Max(append(styles, 0)))
	for i, style := range styles {
		s, colour := c.Series[i], colours[style]
		shape := palette[(style+style/len(palette))%len(palette)].marker // dashes return with another marker
		shape.hollow = s.Hollow
		width, radius, pattern := vg.Length(1.5), vg.Length(2.8), []vg.Length(nil)
		if dashesAreFree {
			pattern = palette[style%len(palette)].dashes
		}
		if s.Dashed {
			width, pattern, shape.hollow = 1, []vg.Length{4, 3}, true
		}
		if s.Bold {
			width, radius = 2.4, 3.2
		}
		curves = append(curves, curve{
			Series: s, x: x, y: y, medium: m,
			line: m.line(colour, width, pattern...),
			// Markers shrink less than lines, since they must be told apart.
			marker: draw.GlyphStyle{Color: colour, Radius: radius * (1 + 2*m.pen) / 3, Shape: shape},
		})
	}
	return curves
}

// line takes the lengths on a screen.
func (m *medium) line(c color.Color, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	style := draw.LineStyle{Color: c, Width: width * m.pen}
	for _, dash := range dashes {
		style.Dashes = append(style.Dashes, dash*m.pen)
	}
	return style
}

// A marker is a regular polygon or a star, and a draw.GlyphDrawer.
type marker struct {
	corners int
	size    float64 // evens out the areas
	turn    float64 // of the first corner from the top, in full turns
	notch   float64 // how far every other corner is drawn in
	hollow  bool
}

func (m marker) DrawGlyph(canvas *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var outline vg.Path
	for i := range m.corners {
		radius := float64(style.Radius) * m.size * (1 - m.notch*float64(i%2))
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
		if corner := at.Add(vg.Point{X: vg.Length(-radius * sin), Y: vg.Length(radius * cos)}); i == 0 {
			outline.Move(corner)
		} else {
			outline.Line(corner)
		}
	}
	outline.Close()
	if !m.hollow {
		canvas.Fill(outline)
		return
	}
	canvas.SetLineStyle(draw.LineStyle{Color: style.Color, Width: style.Radius / 4})
	canvas.Stroke(outline)
}

// A medium holds all in which a chart on a screen differs from one in print.
type medium struct {
	width, plotHeight, margin       vg.Length
	labelSize, tickSize, legendSize vg.Length
	noteSize                        vg.Length
	columnGap                       vg.Length // in the legend; a screen may show a wider font
	pen                             vg.Length // scales lines, markers and gaps
	ink, faintInk, axisColor        color.Color
	// In print the caption stands for the heading, and dashes for the colours.
	inPrint bool
}

var (
	screen = &medium{
		width: 560, plotHeight: 330, margin: 12,
		labelSize: 11, tickSize: 10, legendSize: 10.5, noteSize: 9.5, columnGap: 24, pen: 1,
		ink: color.Gray{0x22}, faintInk: color.Gray{0x60}, axisColor: color.Gray{0x88},
	}
	phone = &medium{
		width: 330, plotHeight: 260, margin: 6,
		labelSize: 11, tickSize: 10.5, legendSize: 10.5, noteSize: 10, columnGap: 16, pen: 0.85,
		ink: screen.ink, faintInk: screen.faintInk, axisColor: screen.axisColor,
	}
	// column is as wide as one of two columns in a journal.
	column = &medium{
		width: 3.5 * vg.Inch, plotHeight: 170, margin: 2,
		labelSize: 8, tickSize: 8, legendSize: 8, noteSize: 8, columnGap: 10, pen: 0.6,
		ink: color.Black, faintInk: color.Gray{0x40}, axisColor: color.Gray{0x40},
		inPrint: true,
	}
)

var gridColor, markColor = color.Gray{0xe6}, color.Gray{0x99}

// room is the width between the margins.
func (m *medium) room() vg.Length { return m.width - 2*m.margin }

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: sans(size), YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
}

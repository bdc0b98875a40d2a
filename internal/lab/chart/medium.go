package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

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

package chart

import (
	"bytes"
	"regexp"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Few readers have Liberation Sans, by which the text is laid out.
var fontFamily = regexp.MustCompile(`style="font-family:[^;"]*`)

const sameWidthFonts = `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif`

// SVG draws the chart for a screen, on white.
func (c Chart) SVG() ([]byte, error) {
	var svg *vgsvg.Canvas
	c.draw(screen, func(width, height vg.Length) vg.Canvas {
		svg = vgsvg.New(width, height)
		return svg
	})
	var out bytes.Buffer
	if _, err := svg.WriteTo(&out); err != nil {
		return nil, err
	}
	return fontFamily.ReplaceAll(out.Bytes(), []byte(sameWidthFonts)), nil
}

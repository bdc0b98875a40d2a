package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// PDF draws the chart for a paper's column: 3.5 inches wide, with text of 8 points in an
// embedded font. The title and the notes are left to the caption, and stand only in the
// file's properties. The same chart always gives the same bytes.
func (c Chart) PDF() ([]byte, error) {
	var page *pdfCanvas
	c.draw(column, func(width, height vg.Length) vg.Canvas {
		page = newPDFCanvas(width, height)
		return page
	})
	page.doc.SetTitle(basicPlane(c.Title), true)
	page.doc.SetSubject(basicPlane(strings.Join(c.Notes, " ")), true)
	var out bytes.Buffer
	err := page.doc.Output(&out)
	return out.Bytes(), err
}

// basicPlane is Printable for package fpdf, whose characters have 16 bits.
func basicPlane(s string) string {
	return strings.Map(func(r rune) rune {
		if r > math.MaxUint16 {
			return '?'
		}
		return r
	}, Printable(s))
}

// A pdfCanvas is a vg.Canvas with what charts need. That of gonum/plot embeds
// the whole font, garbles text beyond ASCII and dates its files.
//
// PDF has the coordinates of package vg, so it writes PDF's own operators but for text.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
}

func newPDFCanvas(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	// It writes into the font while it takes a subset.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetFont("LiberationSans", "", 1)
	doc.SetLineJoinStyle("round")
	return &pdfCanvas{doc, height}
}

func (c *pdfCanvas) write(operator string, operands ...vg.Length) {
	var line []byte
	for _, operand := range operands {
		line = fmt.Appendf(line, "%.3f ", operand)
	}
	c.doc.RawWriteStr(string(line) + operator)
}

func (c *pdfCanvas) Push()                        { c.write("q") }
func (c *pdfCanvas) Pop()                         { c.write("Q") }
func (c *pdfCanvas) SetLineWidth(width vg.Length) { c.write("w", width) }
func (c *pdfCanvas) Translate(by vg.Point)        { c.write("cm", 1, 0, 0, 1, by.X, by.Y) }
func (c *pdfCanvas) Scale(x, y float64)           { c.write("cm", vg.Length(x), 0, 0, vg.Length(y), 0, 0) }
func (c *pdfCanvas) Stroke(p vg.Path)             { c.paint(p, "S") }
func (c *pdfCanvas) Fill(p vg.Path)               { c.paint(p, "f") }

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.write("cm", vg.Length(cos), vg.Length(sin), vg.Length(-sin), vg.Length(cos), 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.write(fmt.Sprintf("%.3f %.3f d", pattern, offset))
}

func (c *pdfCanvas) SetColor(ink color.Color) {
	r, g, b, _ := ink.RGBA()
	for _, operator := range []string{"RG", "rg"} {
		c.write(operator, vg.Length(r)/math.MaxUint16, vg.Length(g)/math.MaxUint16, vg.Length(b)/math.MaxUint16)
	}
}

func (c *pdfCanvas) paint(path vg.Path, operator string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.write("m", part.Pos.X, part.Pos.Y)
		case vg.LineComp:
			c.write("l", part.Pos.X, part.Pos.Y)
		case vg.CloseComp:
			c.write("h")
		default:
			c.doc.SetErrorf("a chart has only straight lines")
		}
	}
	c.write(operator)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.doc.SetFontSize(face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), basicPlane(text))
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) { c.doc.SetErrorf("a chart has no pictures") }

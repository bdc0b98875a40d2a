package report

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"unicode/utf8"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	plotfont "gonum.org/v1/plot/font"
)

// The montage's measures, in pixels.
const (
	textSize     = 26
	lineHeight   = 38
	widestLetter = 13 // on average over a line
	gap          = 10
	border       = 24
	levelWidth   = 140 // of the labels at the left
	minColumn    = 288 // room for a caption
	maxTile      = 384
	minSheet     = 900 // room for the title
	headingLines = 4
)

// tileSize scales a picture for the montage; the more rows, the smaller.
func tileSize(size image.Point, rows int) image.Point {
	side := min(max(size.X, size.Y), maxTile, 12*maxTile/rows)
	return scaled(size, max(side, minColumn))
}

// maxTiles and maxTileColumns keep the montage of a long sweep a picture that programs can open.
const maxTiles, maxTileColumns = 1000, 40

// saveMontage lays the median pictures out like Fig. 8 of Jégou and Guillemot:
// a column for each scheme and a row for each of the levels that all have.
func (r *Report) saveMontage(p *Picture) error {
	levels, size := r.Plan.Levels, image.Pt(p.Width, p.Height)
	rows := p.Rows[:min(len(p.Rows), maxTileColumns, maxTiles/len(levels))]
	tile, captionLines := tileSize(size, len(levels)), len(r.Plan.Swept())
	column := max(tile.X, minColumn)
	pitch := image.Pt(column+gap, max(tile.Y, lineHeight)+lineHeight+gap)
	origin := image.Pt(border+levelWidth, border+(headingLines+captionLines)*lineHeight+2*gap)
	end := origin.Add(image.Pt(pitch.X*len(rows), pitch.Y*len(levels)))
	subtitle := "Median of " + r.describeRun()
	if len(rows) < len(p.Rows) {
		subtitle += fmt.Sprintf("; the first %d of %d rows", len(rows), len(p.Rows))
	}
	headingWidth := 2*border + widestLetter*min(utf8.RuneCountInString(subtitle), 400)
	s := newSheet(image.Rect(0, 0, max(end.X+border-gap, headingWidth, minSheet), end.Y+border-gap), p.Color)

	s.write(s.bold, border, border, p.title())
	s.write(s.regular, border, border+lineHeight, subtitle)
	scale := r.Plan.Parameter().Scale
	for j, level := range levels {
		middle := origin.Y + j*pitch.Y + tile.Y/2
		s.write(s.regular, border, middle-lineHeight, scale.Short)
		s.write(s.bold, border, middle, shortLevel(level)+scale.Unit)
	}
	for i, row := range rows {
		middle, top := origin.X+i*pitch.X+column/2, origin.Y-(2+captionLines)*lineHeight-gap/2
		s.centre(s.bold, middle, top, fmt.Sprintf("%s, %s", row.Scheme, row.Decoder))
		for j, setting := range row.Swept {
			s.centre(s.regular, middle, top+(1+j)*lineHeight, setting.Flag+" "+setting.Text())
		}
		s.centre(s.regular, middle, origin.Y-lineHeight-gap/2, r.describeRates(row))
		for j, level := range levels {
			cell := row.At(level)
			preview, err := r.LoadPNG(previewFile(r.MedianFile(p, row, cell), size))
			if err != nil {
				return err
			}
			corner := image.Pt(middle-tile.X/2, origin.Y+j*pitch.Y)
			draw.Draw(s.canvas, image.Rectangle{corner, corner.Add(tile)}, resize(preview, tile), image.Point{}, draw.Src)
			s.centre(s.regular, middle, corner.Y+tile.Y, caption(cell.Median()))
		}
	}
	return r.savePNG(p.MontageFile(), s.canvas)
}

// shortLevel fits the column of labels.
func shortLevel(level float64) string {
	if text := formatLevel(level); len(text) <= 9 {
		return text
	}
	return fmt.Sprintf("%.3g", level)
}

func caption(t experiment.Trial) string {
	if t.Failures > 0 {
		return fmt.Sprintf("no picture (%.2f dB)", t.PSNR)
	}
	return fmt.Sprintf("%s, SSIM %.3f", formatPSNR(t.PSNR, " dB"), t.SSIM)
}

// Placeholder stands for a median picture that cannot be made again, and says why in two lines.
func Placeholder(size image.Point, first, second string) image.Image {
	const width = 2 * minColumn
	s := newSheet(image.Rectangle{Max: scaled(size, width)}, false)
	middle := s.canvas.Bounds().Size().Div(2)
	s.centre(s.bold, middle.X, middle.Y-lineHeight, first)
	s.centre(s.regular, middle.X, middle.Y, second)
	return resize(s.canvas, size)
}

// A sheet is white paper to write on.
type sheet struct {
	canvas        draw.Image
	regular, bold font.Face
}

func newSheet(bounds image.Rectangle, inColor bool) sheet {
	s := sheet{regular: sansFace(font.WeightNormal), bold: sansFace(font.WeightBold)}
	if inColor {
		s.canvas = image.NewRGBA(bounds)
	} else {
		s.canvas = image.NewGray(bounds)
	}
	draw.Draw(s.canvas, bounds, image.White, image.Point{}, draw.Src)
	return s
}

// sansFace is the font of the plots.
func sansFace(weight font.Weight) font.Face {
	face := plotfont.DefaultCache.Lookup(plotfont.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight}, textSize)
	return face.FontFace(72)
}

func (s sheet) write(face font.Face, left, top int, text string) {
	pen := font.Drawer{Dst: s.canvas, Src: image.NewUniform(color.Gray{0x22}), Face: face, Dot: fixed.P(left, top+textSize+2)}
	pen.DrawString(text)
}

func (s sheet) centre(face font.Face, middle, top int, text string) {
	s.write(face, middle-font.MeasureString(face, text).Round()/2, top, text)
}

package report

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"unicode/utf8"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// The montage's measures, in pixels.
const (
	textSize     = 26
	lineHeight   = 38
	widestLetter = 13 // on average over a line
	gap          = 10
	border       = 24
	levelWidth   = 140 // of the labels at the left
	leastColumn  = 288 // room for a caption
	largestTile  = 384
	leastSheet   = 900 // room for the title
	headingLines = 4
)

// tileSize scales a picture for the montage; the more rows, the smaller.
func tileSize(size image.Point, rows int) image.Point {
	side := min(max(size.X, size.Y), largestTile, 12*largestTile/rows)
	return scaled(size, max(side, leastColumn))
}

// mostTiles and mostTileColumns keep the montage of a long sweep a picture that programs can open.
const mostTiles, mostTileColumns = 1000, 40

// montage lays the median pictures out like Fig. 8 of Jégou and Guillemot:
// a column for each scheme and a row for each of the levels that all have.
func (r *Report) montage(p *Picture) (image.Image, error) {
	levels, size := r.plan.Levels, image.Pt(p.Width, p.Height)
	rows := p.Rows[:min(len(p.Rows), mostTileColumns, mostTiles/len(levels))]
	tile, captionLines := tileSize(size, len(levels)), len(r.plan.Swept())
	column := max(tile.X, leastColumn)
	pitch := image.Pt(column+gap, max(tile.Y, lineHeight)+lineHeight+gap)
	origin := image.Pt(border+levelWidth, border+(headingLines+captionLines)*lineHeight+2*gap)
	end := origin.Add(image.Pt(pitch.X*len(rows), pitch.Y*len(levels)))
	subtitle := "Median of " + r.describeRun()
	if len(rows) < len(p.Rows) {
		subtitle += fmt.Sprintf("; the first %d of %d rows", len(rows), len(p.Rows))
	}
	headingWidth := 2*border + widestLetter*min(utf8.RuneCountInString(subtitle), 400)
	s, err := newSheet(image.Rect(0, 0, max(end.X+border-gap, headingWidth, leastSheet), end.Y+border-gap), p.Color)
	if err != nil {
		return nil, err
	}

	s.write(s.bold, border, border, p.title())
	s.write(s.regular, border, border+lineHeight, subtitle)
	scale := r.plan.Parameter().Scale
	for j, level := range levels {
		middle := origin.Y + j*pitch.Y + tile.Y/2
		s.write(s.regular, border, middle-lineHeight, scale.Short)
		s.write(s.bold, border, middle, shortLevel(level)+scale.Unit)
	}
	for i, row := range rows {
		middle, top := origin.X+i*pitch.X+column/2, origin.Y-(2+captionLines)*lineHeight-gap/2
		s.centre(s.bold, middle, top, fmt.Sprintf("%s, %s", row.Scheme, row.Decoder))
		for j, setting := range row.Swept {
			s.centre(s.regular, middle, top+(1+j)*lineHeight, setting.Flag+" "+setting.Value)
		}
		s.centre(s.regular, middle, origin.Y-lineHeight-gap/2, describeRate(row))
		for j, level := range levels {
			cell := row.At(level)
			preview, err := loadPNG(r.folder, previewFile(p.cellFile(row, cell), size))
			if err != nil {
				return nil, err
			}
			corner := image.Pt(middle-tile.X/2, origin.Y+j*pitch.Y)
			draw.Draw(s.canvas, image.Rectangle{corner, corner.Add(tile)}, resize(preview, tile), image.Point{}, draw.Src)
			s.centre(s.regular, middle, corner.Y+tile.Y, caption(cell.Median()))
		}
	}
	return s.canvas, nil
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
	return fmt.Sprintf("%.2f dB, SSIM %.3f", t.PSNR, t.SSIM)
}

// A sheet is white paper to write on.
type sheet struct {
	canvas        draw.Image
	regular, bold font.Face
}

func newSheet(bounds image.Rectangle, inColor bool) (s sheet, err error) {
	if inColor {
		s.canvas = image.NewRGBA(bounds)
	} else {
		s.canvas = image.NewGray(bounds)
	}
	draw.Draw(s.canvas, bounds, image.White, image.Point{}, draw.Src)
	if s.regular, err = newFace(liberationsansregular.TTF); err != nil {
		return s, err
	}
	s.bold, err = newFace(liberationsansbold.TTF)
	return s, err
}

func newFace(ttf []byte) (font.Face, error) {
	parsed, err := opentype.Parse(ttf)
	if err != nil {
		return nil, err
	}
	return opentype.NewFace(parsed, &opentype.FaceOptions{Size: textSize, DPI: 72})
}

func (s sheet) write(face font.Face, left, top int, text string) {
	pen := font.Drawer{Dst: s.canvas, Src: image.NewUniform(color.Gray{0x22}), Face: face, Dot: fixed.P(left, top+textSize+2)}
	pen.DrawString(text)
}

func (s sheet) centre(face font.Face, middle, top int, text string) {
	s.write(face, middle-font.MeasureString(face, text).Round()/2, top, text)
}

package report

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"
	"slices"
	"strings"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// previewSide is the longest side of a picture in the page's grid. A browser
// could not hold dozens of photographs at their full size.
const previewSide = 800

// OriginalFile names the original as the page shows it.
func (p *Picture) OriginalFile() string { return p.Dir + "/original.png" }

// MontageFile names the sheet of all of the picture's median trials.
func (p *Picture) MontageFile() string { return p.Dir + "/montage.png" }

// MedianFile names the picture of a cell's median trial.
func (r *Report) MedianFile(p *Picture, row *experiment.Row, cell *experiment.Cell) string {
	words := []string{row.Scheme, string(row.Decoder)}
	if r.Plan.Release2 && row.Entry.Outside() { // it had this name whatever was asked for
		words[1] = string(experiment.Repaired)
	}
	for _, s := range row.Swept {
		words = append(words, s.Column+"_"+s.Value)
	}
	return fmt.Sprintf("%s/%s-%s.png", p.Dir, strings.Join(words, "-"), formatLevel(cell.Level))
}

// previewFile names the picture that stands for file in the grid.
func previewFile(file string, size image.Point) string {
	if max(size.X, size.Y) <= previewSide {
		return file
	}
	return strings.TrimSuffix(file, ".png") + ".small.png"
}

// WithPreview lists the files that [Report.SaveMedian] writes for a picture of that size.
func WithPreview(file string, size image.Point) []string {
	return slices.Compact([]string{file, previewFile(file, size)})
}

// SaveMedian writes m and, if m is large, its preview. That goes first, so that
// a run which finds the file has both.
func (r *Report) SaveMedian(file string, m image.Image) error {
	if size := m.Bounds().Size(); previewFile(file, size) != file {
		if err := r.savePNG(previewFile(file, size), resize(m, scaled(size, previewSide))); err != nil {
			return err
		}
	}
	return r.savePNG(file, m)
}

// SaveOriginal takes the picture with its [Picture.SamplesFile].
func (r *Report) SaveOriginal(p *Picture, m image.Image, samples []byte) error {
	if p.setRange(m); p.ownWhite() {
		if err := r.savePNG(p.OriginalFile(), p.Visible(m)); err != nil {
			return err
		}
	}
	return r.Folder.WriteFile(p.SamplesFile(), samples)
}

// LoadPNG reads back a picture of the report, as the same type that was written.
func (r *Report) LoadPNG(file string) (image.Image, error) {
	data, err := r.Folder.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return DecodePNG(file, data)
}

// DecodePNG is LoadPNG for a file that is not yet in the report.
func DecodePNG(file string, data []byte) (image.Image, error) {
	var m image.Image
	size, err := png.DecodeConfig(bytes.NewReader(data))
	// Deflate shrinks nothing more than this, so a header that claims more is false.
	const maxDeflateRatio = 1032
	if err == nil && int64(size.Width)*int64(size.Height) > maxDeflateRatio*int64(len(data)) {
		err = io.ErrUnexpectedEOF
	}
	if err == nil {
		m, err = png.Decode(bytes.NewReader(data))
	}
	switch m.(type) {
	case nil, *image.Gray, *image.RGBA, *image.Gray16, *image.RGBA64:
	default: // another program has saved it again
		m = color.NormalizeDeep(m, false)
	}
	if err != nil {
		return nil, fmt.Errorf("the report's %s is damaged: %w", file, err)
	}
	return m, nil
}

func (r *Report) savePNG(file string, m image.Image) error {
	var data bytes.Buffer
	if err := imagefile.WritePNG(&data, m); err != nil {
		return err
	}
	return r.Folder.WriteFile(file, data.Bytes())
}

// scaled returns a size of the same shape whose longer side is side.
func scaled(size image.Point, side int) image.Point {
	scale := float64(side) / float64(max(size.X, size.Y))
	return image.Pt(max(1, int(float64(size.X)*scale+0.5)), max(1, int(float64(size.Y)*scale+0.5)))
}

// resize keeps a grey picture grey, and enlarges without blur so that pixels can be seen.
func resize(m image.Image, size image.Point) image.Image {
	filter := imaging.CatmullRom
	if size.X >= m.Bounds().Dx() && size.Y >= m.Bounds().Dy() {
		filter = imaging.NearestNeighbor
	}
	resized := imaging.Resize(m, size.X, size.Y, filter)
	if _, isGray := m.(*image.Gray); isGray {
		return imagefile.Gray(resized)
	}
	return &image.RGBA{Pix: resized.Pix, Stride: resized.Stride, Rect: resized.Rect} // the same, being opaque
}

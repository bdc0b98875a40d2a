package report

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// previewSide is the longest side of a picture in the page's grid. A browser
// could not hold dozens of photographs at their full size.
const previewSide = 800

// previewFile names the picture that stands for file in the grid.
func previewFile(file string, size image.Point) string {
	if max(size.X, size.Y) <= previewSide {
		return file
	}
	return strings.TrimSuffix(file, ".png") + ".small.png"
}

// withPreview lists the files that hold a picture of that size.
func withPreview(file string, size image.Point) []string {
	return slices.Compact([]string{file, previewFile(file, size)})
}

// savePicture writes m and, if m is large, its preview. That goes first, so that
// a run which finds the file has both.
func savePicture(f *folder, file string, m image.Image) error {
	if size := m.Bounds().Size(); previewFile(file, size) != file {
		if err := savePNG(f, previewFile(file, size), resize(m, scaled(size, previewSide))); err != nil {
			return err
		}
	}
	return savePNG(f, file, m)
}

// loadPNG reads back what savePNG wrote, as the same type of picture.
func loadPNG(f *folder, file string) (image.Image, error) {
	data, err := os.ReadFile(f.staged(file))
	if err != nil {
		return nil, err
	}
	var m image.Image
	size, err := png.DecodeConfig(bytes.NewReader(data))
	// Deflate shrinks nothing more than this, so a header that claims more is false.
	const mostShrinking = 1032
	if err == nil && int64(size.Width)*int64(size.Height) > mostShrinking*int64(len(data)) {
		err = io.ErrUnexpectedEOF
	}
	if err == nil {
		m, err = png.Decode(bytes.NewReader(data))
	}
	if err != nil {
		return nil, fmt.Errorf("the report's %s is damaged: %w", file, err)
	}
	return m, nil
}

func savePNG(f *folder, file string, m image.Image) error {
	return f.write(file, func(w io.Writer) error { return imagefile.WritePNG(w, m) })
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

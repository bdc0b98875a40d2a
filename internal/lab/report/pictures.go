package report

import (
	"image"
	"io"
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

// savePicture writes m and, if m is large, its preview. It returns the smaller of them.
func savePicture(f *folder, file string, m image.Image) (image.Image, error) {
	size := m.Bounds().Size()
	if err := savePNG(f, file, m); err != nil || previewFile(file, size) == file {
		return m, err
	}
	preview := resize(m, scaled(size, previewSide))
	return preview, savePNG(f, previewFile(file, size), preview)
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

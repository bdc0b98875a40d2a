package paper

import (
	"image"

	"github.com/imgmux/imgmux/internal/picture/color"
)

// RoundTrip returns what the file's quantisers make of its picture, or of a part
// of it that starts at a multiple of [BlockSide].
func (f *File) RoundTrip(part image.Image) image.Image {
	p := f.picture
	planes := color.YCbCr420.Split(part)
	var w workspace
	for i, plane := range planes {
		p.transform.Forward(plane)
		for _, view := range p.transform.Bands(plane) {
			b := p.bandAt(i, view)
			for y := 0; b != nil && y < view.Height; y++ {
				run := w.run(view.Width)
				b.quantizer.Quantize(run, view.Row(y))
				b.quantizer.Reconstruct(view.Row(y), run)
			}
		}
		p.transform.Inverse(plane)
	}
	return color.YCbCr420.Join(planes)
}

// BlockSide is the most pixels, across or down, that one coefficient stands for.
const BlockSide = 16

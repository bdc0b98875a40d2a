package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"image/gif"
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/imagefile/palette"
)

// gifComment lets [LooksWritten] know a file whose palette could be anyone's.
const gifComment = "!\xfe\x06imgmux\x00"

func writeGIF(w io.Writer, m image.Image) error {
	const screenBytes = 13
	if gray, ok := m.(*image.Gray); ok {
		grays := make(color.Palette, 256)
		for v := range grays {
			grays[v] = color.Gray{Y: byte(v)}
		}
		return gif.Encode(w, &image.Paletted{Pix: gray.Pix, Stride: gray.Stride, Rect: gray.Rect, Palette: grays}, nil)
	}
	// With no Config the palette goes with the frame, which leaves the file's start for the comment.
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, &gif.GIF{Image: []*image.Paletted{palette.Fit(toRGBA(m))}, Delay: []int{0}}); err != nil {
		return err
	}
	_, err := w.Write(slices.Insert(file.Bytes(), screenBytes, []byte(gifComment)...))
	return err
}

package imagefile

import (
	"bufio"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/imagefile/palette"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"golang.org/x/image/bmp"
)

// An Output is a kind of file that can be written.
type Output struct {
	write writeFunc
	mark  mark
	// maxSide is the limit of a format that stores the sides in 16 bits, and else 0.
	maxSide int
	// loss says what is lost of every picture, and colorLoss of one in colour.
	loss, colorLoss string
	// paletted says that a picture of few colours loses nothing.
	paletted bool
	// eightBit says that the format's white is always 255.
	eightBit bool
	white    int
}

type writeFunc func(w io.Writer, m image.Image, white int, mark mark) error

// Writable lists the extensions that OutputFor knows, for messages.
const Writable = "png, ppm, pgm, pnm, tif, bmp, jpg or gif"

// PNG is the output for ".png".
var PNG = Output{write: writePNG, mark: pngMark}

var outputs = map[string]Output{
	"png": PNG,
	"ppm": {write: writePPM, mark: pnmMark},
	"pgm": {write: writePGM, mark: pnmMark, colorLoss: "PGM is grey, so the colour is dropped"},
	"pnm": {write: writePNM, mark: pnmMark},
	"tif": {write: writeTIFF, mark: tiffMark, maxSide: math.MaxUint16},
	"bmp": {write: marking(bmp.Encode), mark: bmpMark, eightBit: true},
	"jpg": {write: marking(encodeJPEG), mark: jpegMark, eightBit: true, maxSide: math.MaxUint16, loss: "JPEG adds a loss of its own; PNG is exact"},
	"gif": {
		write: marking(encodeGIF), mark: gifMark, eightBit: true, maxSide: math.MaxUint16,
		colorLoss: "GIF keeps only 256 colours; PNG is exact", paletted: true,
	},
}

var otherSpellings = map[string]string{"": "png", "tiff": "tif", "jpeg": "jpg"}

// OutputFor returns the kind of file that an extension stands for, with or
// without its dot and in any letter case. No extension means PNG.
func OutputFor(extension string) (Output, error) {
	name := strings.ToLower(strings.TrimPrefix(extension, "."))
	if output, ok := outputs[cmp.Or(otherSpellings[name], name)]; ok {
		return output, nil
	}
	return Output{}, fmt.Errorf("cannot write %s files; use %s", extension, Writable)
}

// WithWhite returns the output for pictures whose largest possible sample is white; 0 means that
// of their type. PNG, TIFF and PNM keep the samples and state white. The others scale it to 255.
func (o Output) WithWhite(white int) Output {
	o.white = white
	return o
}

// WriteMarked writes an opaque picture so that [HasMark] knows it. It does its own buffering.
func (o Output) WriteMarked(w io.Writer, m image.Image) error {
	if size := m.Bounds().Size(); o.maxSide != 0 && max(size.X, size.Y) > o.maxSide {
		return fmt.Errorf("%d×%d is too large to write in this format, where a side may have %d pixels; use PNG",
			size.X, size.Y, o.maxSide)
	}
	if o.eightBit {
		m, o.white = EightBit(m, o.white), 0
	}
	return o.write(w, m, whiteOf(m, o.white), o.mark)
}

// Write leaves the mark out, for another codec that would copy it and be charged for the bytes.
func (o Output) Write(w io.Writer, m image.Image) error {
	o.mark = mark{}
	return o.WriteMarked(w, m)
}

// Notice says what writing m would lose. It is empty if every sample keeps its number.
func (o Output) Notice(m image.Image) string {
	if white := whiteOf(m, o.white); o.eightBit && white != math.MaxUint8 {
		return fmt.Sprintf("samples of 0 to %d are scaled to this format's 0 to 255; PNG, TIFF and PNM are exact", white)
	}
	if rasterOf(m).colors == 1 || o.colorLoss == "" || o.paletted && palette.IsExact(toRGBA(m)) {
		return o.loss
	}
	return o.colorLoss
}

// marking adapts a library's encoder, which cannot write comments.
func marking(encode func(io.Writer, image.Image) error) writeFunc {
	return func(w io.Writer, m image.Image, _ int, mark mark) error {
		buffer := bufio.NewWriterSize(&markWriter{w, mark}, 1<<16)
		if err := encode(buffer, m); err != nil {
			return err
		}
		return buffer.Flush()
	}
}

func encodeJPEG(w io.Writer, m image.Image) error {
	return jpeg.Encode(w, m, &jpeg.Options{Quality: 95})
}

func encodeGIF(w io.Writer, m image.Image) error {
	var frame *image.Paletted
	if gray, ok := m.(*image.Gray); ok {
		frame = &image.Paletted{Pix: gray.Pix, Stride: gray.Stride, Rect: gray.Rect}
		for v := range 256 {
			frame.Palette = append(frame.Palette, color.Gray{Y: byte(v)})
		}
	} else {
		frame = palette.Fit(toRGBA(m))
	}
	// With no Config the palette goes with the frame, so the mark's place is fixed.
	return gif.EncodeAll(w, &gif.GIF{Image: []*image.Paletted{frame}, Delay: []int{0}})
}

func writePGM(w io.Writer, m image.Image, white int, mark mark) error {
	return writePNM(w, Luma(m), white, mark)
}

func writePPM(w io.Writer, m image.Image, white int, mark mark) error {
	switch gray := m.(type) {
	case *image.Gray:
		m = toRGBA(gray)
	case *image.Gray16:
		rgb := image.NewRGBA64(gray.Rect)
		draw.Draw(rgb, rgb.Rect, gray, gray.Rect.Min, draw.Src)
		m = rgb
	}
	return writePNM(w, m, white, mark)
}

// writePNM writes whole, aligned blocks, which the page cache takes fastest.
func writePNM(w io.Writer, m image.Image, white int, mark mark) error {
	const blockBytes = 1 << 18
	r := writableRaster(m)
	if r.sampleBytes == 2 && white <= math.MaxUint8 {
		return fmt.Errorf("a PNM file of 16 bits cannot have %d as its largest sample; use PNG", white)
	}
	rowBytes := r.rowBytes()
	magic := map[int]string{1: "P5", 3: "P6"}[r.colors]
	pending := fmt.Appendf(nil, "%s\n%s%d %d\n%d\n", magic, mark.text, r.Rect.Dx(), r.Rect.Dy(), white)
	safefile.Reserve(w, int64(len(pending))+int64(rowBytes)*int64(r.Rect.Dy()))
	pending = slices.Grow(pending, blockBytes+rowBytes)
	for y := range r.Rect.Dy() {
		pending = pending[:len(pending)+rowBytes]
		r.packRow(pending[len(pending)-rowBytes:], y)
		if whole := len(pending) / blockBytes * blockBytes; whole > 0 {
			if _, err := w.Write(pending[:whole]); err != nil {
				return err
			}
			pending = pending[:copy(pending, pending[whole:])]
		}
	}
	_, err := w.Write(pending)
	return err
}

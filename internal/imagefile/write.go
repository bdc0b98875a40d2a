package imagefile

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"io"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/safefile"
	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

// An Output is a kind of file that can be written.
type Output struct {
	// Write writes an opaque picture. It does its own buffering.
	Write func(w io.Writer, m image.Image) error
	// loss says what is lost of every picture, and colorLoss of one in colour.
	loss, colorLoss string
}

// Writable lists the extensions that OutputFor knows, for messages.
const Writable = "png, ppm, pgm, pnm, tif, bmp, jpg or gif"

// OutputFor returns the kind of file that an extension stands for, with or
// without its dot and in any letter case. No extension means PNG.
func OutputFor(extension string) (Output, error) {
	switch strings.ToLower(strings.TrimPrefix(extension, ".")) {
	case "png", "":
		return Output{Write: WritePNG}, nil
	case "ppm":
		return Output{Write: writePPM}, nil
	case "pgm":
		return Output{Write: writePGM, colorLoss: "PGM is grey, so the colour is dropped"}, nil
	case "pnm":
		return Output{Write: writePNM}, nil
	case "tif", "tiff":
		return Output{Write: buffered(writeTIFF)}, nil
	case "bmp":
		return Output{Write: buffered(bmp.Encode)}, nil
	case "jpg", "jpeg":
		return Output{Write: buffered(writeJPEG), loss: "JPEG adds a loss of its own; PNG is exact"}, nil
	case "gif":
		return Output{Write: buffered(writeGIF), colorLoss: "GIF keeps only 256 colours; PNG is exact"}, nil
	}
	return Output{}, fmt.Errorf("cannot write %s files; use %s", extension, Writable)
}

// Notice says what writing m would lose, or is empty.
func (o Output) Notice(m image.Image) string {
	if _, gray := m.(*image.Gray); !gray && o.colorLoss != "" {
		return o.colorLoss
	}
	return o.loss
}

// Save writes a picture as path's extension says, with package safefile.
func Save(path string, m image.Image) error {
	output, err := OutputFor(filepath.Ext(path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return safefile.Write(path, func(w io.Writer) error { return output.Write(w, m) })
}

func buffered(write func(io.Writer, image.Image) error) func(io.Writer, image.Image) error {
	return func(w io.Writer, m image.Image) error {
		buffer := bufio.NewWriterSize(w, 1<<16)
		if err := write(buffer, m); err != nil {
			return err
		}
		return buffer.Flush()
	}
}

func writeTIFF(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) }

func writeJPEG(w io.Writer, m image.Image) error {
	return jpeg.Encode(w, m, &jpeg.Options{Quality: 95})
}

func writeGIF(w io.Writer, m image.Image) error {
	if gray, ok := m.(*image.Gray); ok {
		grays := make(color.Palette, 256)
		for v := range grays {
			grays[v] = color.Gray{Y: byte(v)}
		}
		m = &image.Paletted{Pix: gray.Pix, Stride: gray.Stride, Rect: gray.Rect, Palette: grays}
	}
	return gif.Encode(w, m, nil)
}

func writePGM(w io.Writer, m image.Image) error { return writePNM(w, Gray(m)) }
func writePPM(w io.Writer, m image.Image) error { return writePNM(w, toRGBA(m)) }

func writePNM(w io.Writer, m image.Image) error {
	r := rowsOf(m)
	magic := map[int]string{1: "P5", 3: "P6"}[r.channels]
	if _, err := fmt.Fprintf(w, "%s\n%d %d\n255\n", magic, r.width, r.height); err != nil {
		return err
	}
	rowBytes, stripRows := r.width*r.channels, max(1, stripPixels/max(r.width, 1))
	strip := make([]byte, min(stripRows, r.height)*rowBytes)
	for top := 0; top < r.height; top += stripRows {
		count := min(stripRows, r.height-top)
		for i := range count {
			r.read(strip[i*rowBytes:][:rowBytes], top+i)
		}
		if _, err := w.Write(strip[:count*rowBytes]); err != nil {
			return err
		}
	}
	return nil
}

// rows gives a picture's rows as grey or RGB bytes.
type rows struct {
	width, height, channels int
	pix                     []byte
	stride                  int
}

func rowsOf(m image.Image) rows {
	size := m.Bounds().Size()
	if gray, ok := m.(*image.Gray); ok {
		return rows{size.X, size.Y, 1, gray.Pix, gray.Stride}
	}
	rgba := toRGBA(m)
	return rows{size.X, size.Y, 3, rgba.Pix, rgba.Stride}
}

func (r rows) read(row []byte, y int) {
	if r.channels == 1 {
		copy(row, r.pix[y*r.stride:])
	} else {
		dropAlpha(row, r.pix[y*r.stride:])
	}
}

// dropAlpha fills rgb from RGBA, four pixels at a time.
func dropAlpha(rgb, rgba []byte) {
	le := binary.LittleEndian
	// Each store spills one byte, which the next one overwrites.
	for ; len(rgb) > 12 && len(rgba) >= 16; rgb, rgba = rgb[12:], rgba[16:] {
		le.PutUint32(rgb, le.Uint32(rgba))
		le.PutUint32(rgb[3:], le.Uint32(rgba[4:]))
		le.PutUint32(rgb[6:], le.Uint32(rgba[8:]))
		le.PutUint32(rgb[9:], le.Uint32(rgba[12:]))
	}
	for ; len(rgb) >= 3; rgb, rgba = rgb[3:], rgba[4:] {
		rgb[0], rgb[1], rgb[2] = rgba[0], rgba[1], rgba[2]
	}
}

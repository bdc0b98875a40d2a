package imagefile

import (
	"bufio"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/imagefile/palette"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

// An Output is a kind of file that can be written.
type Output struct {
	// Write writes an opaque picture. It does its own buffering.
	Write func(w io.Writer, m image.Image) error
	// loss says what is lost of every picture, and colorLoss of one in colour.
	loss, colorLoss string
	// paletted says that a picture of few colours loses nothing.
	paletted bool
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
		return Output{Write: limited("TIFF", buffered(writeTIFF))}, nil
	case "bmp":
		return Output{Write: buffered(bmp.Encode)}, nil
	case "jpg", "jpeg":
		return Output{Write: limited("JPEG", buffered(writeJPEG)), loss: "JPEG adds a loss of its own; PNG is exact"}, nil
	case "gif":
		return Output{Write: limited("GIF", buffered(writeGIF)), colorLoss: "GIF keeps only 256 colours; PNG is exact", paletted: true}, nil
	}
	return Output{}, fmt.Errorf("cannot write %s files; use %s", extension, Writable)
}

// Notice says what writing m would lose, or is empty.
func (o Output) Notice(m image.Image) string {
	if _, gray := m.(*image.Gray); !gray && o.colorLoss != "" && !(o.paletted && palette.IsExact(toRGBA(m))) {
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

type writeFunc func(io.Writer, image.Image) error

// limited guards a writer that stores the sides in 16 bits: package tiff would wrap them round.
func limited(format string, write writeFunc) writeFunc {
	return func(w io.Writer, m image.Image) error {
		if size := m.Bounds().Size(); max(size.X, size.Y) > math.MaxUint16 {
			return fmt.Errorf("%d×%d is too large to write as %s, where a side may have %d pixels; use PNG", size.X, size.Y, format, math.MaxUint16)
		}
		return write(w, m)
	}
}

func buffered(write writeFunc) writeFunc {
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

func writePGM(w io.Writer, m image.Image) error { return writePNM(w, Gray(m)) }
func writePPM(w io.Writer, m image.Image) error { return writePNM(w, toRGBA(m)) }

// writePNM writes whole, aligned blocks, which the page cache takes fastest.
func writePNM(w io.Writer, m image.Image) error {
	const blockBytes = 1 << 18
	r := rowsOf(m)
	rowBytes := r.width * r.channels
	magic := map[int]string{1: "P5", 3: "P6"}[r.channels]
	pending := fmt.Appendf(nil, "%s\n%d %d\n255\n", magic, r.width, r.height)
	safefile.Reserve(w, int64(len(pending))+int64(rowBytes)*int64(r.height))
	pending = slices.Grow(pending, blockBytes+rowBytes)
	for y := range r.height {
		pending = pending[:len(pending)+rowBytes]
		r.read(pending[len(pending)-rowBytes:], y)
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

// Package imagefile reads pictures as people save them, and writes them.
//
// Every picture that it returns is an *image.Gray or an opaque *image.RGBA,
// upright, with its origin at (0, 0) and no gaps between its rows.
package imagefile

import (
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"os"

	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// DefaultMaxPixels is the limit where maxPixels is 0.
const DefaultMaxPixels = 250_000_000

var (
	// ErrTooLarge is wrapped by the error for a picture beyond the limit.
	ErrTooLarge = errors.New("picture too large")
	// ErrNotPicture is wrapped by the error for data of no known picture format.
	ErrNotPicture = errors.New("not a picture")
)

// A Picture is the contents of a file.
type Picture struct {
	// Image is an *image.Gray if all its pixels are grey, and else an opaque *image.RGBA.
	Image image.Image
	// Format is "PNG", "JPEG", "TIFF", "BMP", "GIF", "WebP" or "PNM".
	Format string
	// Notices tell the user what of the file is not in Image.
	Notices []string
}

// Load reads the picture at path, whatever its name says. Errors start with path.
func Load(path string, maxPixels int64) (*Picture, error) {
	p, err := load(path, maxPixels)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return p, nil
}

func load(path string, maxPixels int64) (*Picture, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return Read(f, maxPixels)
}

// Decode reads a picture from memory.
func Decode(data []byte, maxPixels int64) (*Picture, error) {
	return decode(sourceOf(data), maxPixels)
}

// Read reads a picture from an open file or a stream. It leaves a stream early
// if the start already shows that this is no picture or too large a one.
func Read(r io.Reader, maxPixels int64) (*Picture, error) {
	const (
		mostBytesPerPixel = 24 // a 16-bit text PPM takes 18
		mostMetadata      = 64 << 20
	)
	if src, ok := restOfFile(r); ok {
		return decode(src, maxPixels)
	}
	most := min(mostBytesPerPixel*pixelLimit(maxPixels)+mostMetadata, math.MaxInt/4)
	var held spool
	for {
		if err := held.fill(r); err == io.EOF {
			return decode(held.source(), maxPixels)
		} else if err != nil {
			return nil, err
		}
		if held.size > most {
			return nil, fmt.Errorf("%w: the stream is longer than %d bytes", ErrTooLarge, most)
		}
		if held.size == spoolBlockBytes {
			if _, _, err := inspect(held.source(), maxPixels); errors.Is(err, ErrNotPicture) || errors.Is(err, ErrTooLarge) {
				return nil, err
			}
		}
	}
}

func decode(src source, maxPixels int64) (*Picture, error) {
	f, h, err := inspect(src, maxPixels)
	if err != nil {
		return nil, err
	}
	if err := h.checkFits(src.size); err != nil {
		return nil, f.explain(err)
	}
	m, err := guard(f.decode, src)
	if err != nil {
		return nil, f.explain(err)
	}
	m, notices, err := flatten(m)
	if err != nil {
		return nil, f.explain(err)
	}
	m = orient(grayIfPossible(m), h.orientation)
	return &Picture{Image: m, Format: f.name, Notices: append(h.notices, notices...)}, nil
}

// inspect finds the format and checks the size, without taking memory for pixels.
func inspect(src source, maxPixels int64) (*format, header, error) {
	f, err := sniff(src)
	if err != nil {
		return nil, header{}, err
	}
	h, err := guard(f.inspect, src)
	if err == nil && (h.width <= 0 || h.height <= 0) {
		err = fmt.Errorf("its size is %d×%d", h.width, h.height)
	}
	if err != nil {
		return nil, header{}, f.explain(err)
	}
	return f, h, checkSize(h.width, h.height, maxPixels)
}

// guard turns a panic in another project's decoder into an error.
func guard[T any](parse func(source) (T, error), src source) (result T, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errPanic, p)
		}
	}()
	return parse(src)
}

var errPanic = errors.New("the decoder gave up")

// pixelLimit also keeps 8 bytes a pixel within an int and within reason.
func pixelLimit(maxPixels int64) int64 {
	if maxPixels <= 0 {
		maxPixels = DefaultMaxPixels
	}
	return min(maxPixels, math.MaxInt/8, 1<<40)
}

func checkSize(width, height int, maxPixels int64) error {
	if limit := pixelLimit(maxPixels); int64(width) > limit/int64(height) {
		return fmt.Errorf("%w: %d×%d is more than %d pixels", ErrTooLarge, width, height, limit)
	}
	return nil
}

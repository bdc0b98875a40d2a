// Package imagefile reads pictures as people save them, and writes them.
//
// Every picture that it returns is an *image.Gray or an opaque *image.RGBA,
// upright, with its origin at (0, 0) and no gaps between its rows.
package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"os"

	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// DefaultMaxPixels is the limit where none is given.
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

// Options say how pictures are read. The zero value gives the defaults.
type Options struct {
	// MaxPixels is the largest picture that memory is taken for.
	MaxPixels int64
	Range     Range
	// IgnoreProfile takes the samples for sRGB, whatever the file says.
	IgnoreProfile bool
}

// Load reads the picture at path, whatever its name says. Errors start with path.
func (o Options) Load(path string) (*Picture, error) {
	p, err := o.load(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return p, nil
}

func (o Options) load(path string) (*Picture, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return o.Read(f)
}

// Decode reads a picture from memory.
func (o Options) Decode(data []byte) (*Picture, error) { return o.decode(sourceOf(data)) }

// Decode is [Options.Decode] with no option but the limit.
func Decode(data []byte, maxPixels int64) (*Picture, error) {
	return Options{MaxPixels: maxPixels}.Decode(data)
}

// Read reads a picture from an open file or a stream. It leaves a stream early
// if the start already shows that this is no picture or too large a one.
func (o Options) Read(r io.Reader) (*Picture, error) {
	const (
		mostBytesPerPixel = 24 // a 16-bit text PPM takes 18
		mostMetadata      = 64 << 20
	)
	if src, ok := restOfFile(r); ok {
		return o.decode(src)
	}
	most := min(mostBytesPerPixel*pixelLimit(o.MaxPixels)+mostMetadata, math.MaxInt/4)
	var held spool
	for {
		if err := held.fill(r); err == io.EOF {
			return o.decode(held.source())
		} else if err != nil {
			return nil, err
		}
		if held.size > most {
			return nil, fmt.Errorf("%w: the stream is longer than %d bytes", ErrTooLarge, most)
		}
		if held.size == spoolBlockBytes {
			if _, _, err := inspect(held.source(), o.MaxPixels); errors.Is(err, ErrNotPicture) || errors.Is(err, ErrTooLarge) {
				return nil, err
			}
		}
	}
}

func (o Options) decode(src source) (*Picture, error) {
	f, h, err := inspect(src, o.MaxPixels)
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
	m = o.develop(m, &h)
	m, notices, err := flatten(m)
	if err != nil {
		return nil, f.explain(err)
	}
	m = orient(grayIfPossible(m), h.orientation)
	return &Picture{Image: m, Format: f.name, Notices: append(h.notices, notices...)}, nil
}

// A partial picture is what could be saved of a file, with the loss in words.
type partial struct {
	image.Image
	loss string
}

// develop turns a decoder's numbers into sRGB, and adds what it did to the notices.
func (o Options) develop(m image.Image, h *header) image.Image {
	var loss, converted string
	if p, ok := m.(partial); ok {
		m, loss = p.Image, p.loss
	}
	stretched := o.Range.apply(m, cmp.Or(h.white, math.MaxUint16))
	if !o.IgnoreProfile {
		m, converted = toSRGB(m, h.profile)
	}
	for _, notice := range []string{loss, stretched, converted} {
		if notice != "" {
			h.notices = append(h.notices, notice)
		}
	}
	return m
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

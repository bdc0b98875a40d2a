// Package imagefile reads pictures as people save them, and writes them.
//
// Every picture that it returns is an *image.Gray or an opaque *image.RGBA, or on request their
// kin of 16 bits. It is upright, with its origin at (0, 0) and no gaps between its rows.
package imagefile

import (
	"errors"
	"fmt"
	"image"
	"io"
	"math"

	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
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
	// Only [Options.Deep] and [Options.AsStored] give other types.
	Image image.Image
	// White is the largest sample that Image can have.
	White int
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
	// AsStored keeps what package metrics compares by: a picture of more than 8 bits stays in a
	// type of 16, with its alpha, and one that is stored in colour does not become grey.
	AsStored bool
	// Deep gives a picture of more than 8 bits as an *image.Gray16 or an opaque *image.RGBA64.
	// Only a chosen Range or a colour profile changes its samples.
	Deep bool
	// Exact is Deep that changes no sample of any picture, or fails. It notes all that is dropped.
	Exact bool
}

// Decode reads a picture from memory, with no option but the limit.
func Decode(data []byte, maxPixels int64) (*Picture, error) {
	return Options{MaxPixels: maxPixels}.Decode(data)
}

// Decode reads a picture from memory.
func (o Options) Decode(data []byte) (*Picture, error) {
	raw, err := decode(sourceOf(data), o.MaxPixels)
	if err != nil {
		return nil, err
	}
	return o.Convert(raw)
}

// A Raw picture has the samples that its file stores.
type Raw struct {
	header
	image  image.Image
	reals  *reals // in the place of image
	marked bool
}

// Deep reports whether the samples have more than 8 bits.
func (r *Raw) Deep() bool { return r.reals != nil || rasterOf(r.image).sampleBytes == 2 }

// Marked reports whether the file has the mark of [HasMark].
func (r *Raw) Marked() bool { return r.marked }

// Loss says what of the picture its file lacks, as a JPEG may that is still being written, or is empty.
func (r *Raw) Loss() string { return r.loss }

// ReadRaw reads a picture from an open file or a stream. It leaves a stream early
// if the start already shows that this is no picture or too large a one.
func ReadRaw(r io.Reader, maxPixels int64) (*Raw, error) {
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
			if _, _, err := open(held.source(), new(header), maxPixels); errors.Is(err, ErrNotPicture) || errors.Is(err, ErrTooLarge) {
				return nil, err
			}
		}
	}
}

func decode(src source, maxPixels int64) (*Raw, error) {
	raw := new(Raw)
	f, pixels, err := open(src, &raw.header, maxPixels)
	if err != nil {
		return nil, err
	}
	if err := raw.checkFits(src.size); err != nil {
		return nil, f.explain(src, err)
	}
	if raw.image, err = guard(pixels); err == nil {
		err = checkPalette(raw.image)
	}
	if err != nil {
		return nil, f.explain(src, err)
	}
	if f.copiedAsText(src) {
		raw.note(noticeTextMode)
	}
	if samples, ok := raw.image.(*tifffile.Reals); ok {
		raw.image, raw.reals = nil, surveyReals(samples)
	}
	raw.marked = f.mark.isIn(src)
	raw.takeStatedWhite()
	return raw, nil
}

// open finds the format, reads the header and checks the size.
func open(src source, h *header, maxPixels int64) (*format, decoder, error) {
	f, err := sniff(src)
	if err != nil {
		return nil, nil, err
	}
	pixels, err := guard(func() (decoder, error) { return f.open(src, h) })
	if err == nil && (h.width <= 0 || h.height <= 0) {
		err = fmt.Errorf("its size is %d×%d", h.width, h.height)
	}
	if err != nil {
		return nil, nil, f.explain(src, err)
	}
	return f, pixels, checkSize(h.width, h.height, maxPixels)
}

// guard turns a panic in another project's parser into an error.
func guard[T any](parse func() (T, error)) (result T, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errPanic, p)
		}
	}()
	return parse()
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

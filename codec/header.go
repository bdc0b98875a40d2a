package codec

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// formatVersion is the version of docs/format.md that the encoder writes.
const formatVersion = 1

// A layout is a scheme's view of one file.
type layout interface {
	// encode settles the layout for a picture from color.Normalize and returns
	// the payload, and the PSNR if it is known.
	encode(ctx context.Context, m image.Image) (payload []byte, psnr float64, err error)
	// fields writes or reads the scheme's part of the header.
	fields(f *fields)
	payloadBytes() int
	// describe returns the parameters that the file records, and the uses of the
	// payload's bits other than padding.
	describe() (Options, []Part)
	// decode returns a picture for any payload. It leaves the lengths in Damage to its caller.
	decode(ctx context.Context, f *frame.Frame, plain bool) (image.Image, Damage, error)
}

// schemes stands in the order of their numbers in a header.
var schemes = []struct {
	name      Scheme
	newLayout func(*header) layout
}{
	{Mux, func(h *header) layout { return newPaper(h, muxScheme{}) }},
	{Huffman, func(h *header) layout { return newPaper(h, huffmanScheme{}) }},
	{FLC, func(h *header) layout { return newPaper(h, flcScheme{}) }},
	{MuxFEC, newMuxFEC},
}

// Schemes lists the schemes.
func Schemes() []Scheme {
	var names []Scheme
	for _, s := range schemes {
		names = append(names, s.name)
	}
	return names
}

// header is what all schemes record, and the layout that records the rest.
type header struct {
	width, height int
	color         bool
	options       Options
	layout        layout
	// expendable lets the encoder overwrite its picture.
	expendable bool
}

func (h *header) pixels() int { return h.width * h.height }

// lines returns the rectangle of the picture's lines [from, to).
func (h *header) lines(from, to int) image.Rectangle {
	return image.Rect(0, from, h.width, min(to, h.height))
}

func (h *header) chooseLayout() {
	h.layout = schemes[slices.Index(Schemes(), h.options.Scheme)].newLayout(h)
}

func (h *header) commonFields(f *fields) {
	choice(f, "scheme", &h.options.Scheme, Schemes(), 4)
	f.flag(&h.color)
	f.number(&h.width, 10)
	f.number(&h.height, 10)
	f.require(h.width > 0 && h.height > 0, "the picture is empty")
}

func (h *header) marshal() ([]byte, error) {
	f := fields{w: new(bitstream.Writer)}
	h.commonFields(&f)
	h.layout.fields(&f)
	return f.w.Bytes(), f.err
}

func parseHeader(data []byte, maxPixels int64) (*header, error) {
	h, f := new(header), fields{r: bitstream.NewReader(data)}
	if h.commonFields(&f); f.err != nil {
		return nil, f.err
	}
	if err := checkSize(h.width, h.height, maxPixels); err != nil {
		return nil, err
	}
	h.chooseLayout()
	if h.layout.fields(&f); f.err != nil {
		return nil, f.err
	}
	parts := h.info(len(data)).Parts
	f.require(h.layout.payloadBytes() <= math.MaxInt/8 && parts[len(parts)-1].Bits >= 0, "its lengths do not add up")
	return h, f.err
}

// open recovers and checks the header of a received file.
func open(rx signal.Received, o *DecodeOptions) (*header, *frame.Frame, error) {
	f, err := frame.Open(rx)
	if errors.Is(err, frame.ErrForeign) {
		return nil, nil, FormatError(err.Error() + ", or one damaged beyond repair")
	}
	if err != nil {
		return nil, nil, FormatError(err.Error())
	}
	if f.Version != formatVersion {
		return nil, nil, UnsupportedError(fmt.Sprintf("the file has format version %d and this imgmux reads up to version %d; a newer imgmux is needed", f.Version, formatVersion))
	}
	var maxPixels int64
	if o != nil {
		maxPixels = o.MaxPixels
	}
	h, err := parseHeader(f.Header, maxPixels)
	if err != nil {
		return nil, nil, err
	}
	return h, f, h.checkSliver(len(rx.Bytes), frame.Overhead(len(f.Header))+h.layout.payloadBytes())
}

func (h *header) info(headerLength int) Info {
	options, parts := h.layout.describe()
	options.Scheme = h.options.Scheme
	padding := 8 * int64(h.layout.payloadBytes())
	for _, part := range parts {
		padding -= part.Bits
	}
	overhead := frame.Overhead(headerLength)
	return Info{
		Version: formatVersion, Width: h.width, Height: h.height, Color: h.color, Options: options,
		Bytes: overhead + h.layout.payloadBytes(),
		Parts: slices.Concat([]Part{{"header", 8 * int64(overhead)}}, parts, []Part{{"padding", padding}}),
	}
}

// Package protect puts a baseline's bytes behind the LDPC code and the
// protected header of mux-fec, in the same budget.
//
// Its files are made and read within one run, and are not a format to keep.
package protect

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"math"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// The defaults of mux-fec.
const (
	defaultBPP       = 1
	defaultDesignBER = 0.005
)

// ErrForeign is the error for a file of another kind.
var ErrForeign = errors.New("not a file of this scheme")

// Validate checks the options as mux-fec would.
func Validate(o *codec.Options) error {
	asMuxFEC := *o
	asMuxFEC.Scheme = codec.MuxFEC
	return asMuxFEC.Validate()
}

// A Budget is the most that a picture may take on the channel.
type Budget struct {
	Bytes     int
	DesignBER float64 // not above 0 for no parity
	pixels    int
}

// NewBudget checks the options and the picture's size.
func NewBudget(m image.Image, o *codec.Options) (Budget, error) {
	if m.Bounds().Empty() {
		return Budget{}, errors.New("the picture is empty")
	}
	shape := color.ShapeOf(m)
	if err := cmp.Or(Validate(o), format.CheckSize(shape, cmp.Or(o.MaxPixels, codec.DefaultMaxPixels))); err != nil {
		return Budget{}, err
	}
	bytes := cmp.Or(o.Bytes, format.BytesAt(cmp.Or(o.BPP, defaultBPP), shape.Pixels()))
	return Budget{min(bytes, math.MaxInt32/8), cmp.Or(o.DesignBER, defaultDesignBER), shape.Pixels()}, nil
}

// TooSmall returns the error that names the least budget that would do.
func (b Budget) TooSmall(leastBytes int) error {
	return &codec.BudgetError{Bytes: b.Bytes, LeastBytes: leastBytes, LeastBPP: format.LeastBPP(leastBytes, b.pixels)}
}

// A Kind is one baseline's kind of file. Its header is an H, a struct of fixed size.
type Kind[H any] struct {
	// Version is far from those of .imx, so that neither decoder takes the other's files.
	Version byte
	// Content names the protected bytes among the parts of a file.
	Content string
}

type header[H any] struct {
	Own                     H
	StreamBytes, CodedBytes uint32
}

func (Kind[H]) overhead() int { return frame.Overhead(binary.Size(header[H]{})) }

// Room returns the length of the longest stream that fits.
func (k Kind[H]) Room(b Budget) int { return ldpc.DataBytes(max(0, b.Bytes-k.overhead()), b.DesignBER) }

// Seal returns the file. What the stream leaves of the budget is spent on parity,
// unless it is the best that its codec can make. The Info lacks the picture's shape.
func (k Kind[H]) Seal(b Budget, own H, stream []byte, best bool) (*codec.Encoded, error) {
	codedBytes := ldpc.CodedBytes(len(stream), b.DesignBER)
	if len(stream) > k.Room(b) {
		return nil, b.TooSmall(k.overhead() + codedBytes)
	}
	if b.DesignBER > 0 && !best {
		codedBytes = min(b.Bytes-k.overhead(), 2*codedBytes)
	}
	code, err := ldpc.New(len(stream), codedBytes)
	if err != nil {
		return nil, err
	}
	h := header[H]{own, uint32(len(stream)), uint32(codedBytes)}
	fields, err := binary.Append(nil, binary.BigEndian, h)
	if err != nil {
		return nil, err
	}
	encoded := &codec.Encoded{Info: k.info(h)}
	encoded.Info.Options.DesignBER = b.DesignBER
	encoded.Data, err = frame.Seal(k.Version, fields, code.Encode(stream))
	return encoded, err
}

func (k Kind[H]) info(h header[H]) codec.Info {
	return codec.Info{
		Bytes: k.overhead() + int(h.CodedBytes),
		Parts: []codec.Part{
			{Name: "header", Bits: 8 * int64(k.overhead())},
			{Name: k.Content, Bits: 8 * int64(h.StreamBytes)},
			{Name: "parity", Bits: 8 * int64(h.CodedBytes-h.StreamBytes)},
		},
	}
}

// An Opened is a file after correction.
type Opened[H any] struct {
	Header H
	// Stream holds the best guess at each bit, which in the Lost spans is likely wrong somewhere.
	Stream    []byte
	Lost      []signal.Span
	HasParity bool
	Info      codec.Info
	Damage    codec.Damage
}

// Open is Correct on a stored reception.
func (k Kind[H]) Open(ctx context.Context, data []byte, form string) (*Opened[H], error) { // FORWARDER
	return k.Correct(ctx, Received(data, form))
}

// Correct decodes a file that starts where rx does.
func (k Kind[H]) Correct(ctx context.Context, rx signal.Received) (*Opened[H], error) {
	f, err := frame.Open(rx)
	if err != nil {
		return nil, err
	}
	var h header[H]
	if _, err := binary.Decode(f.Header, binary.BigEndian, &h); err != nil || f.Version != k.Version || h.StreamBytes > h.CodedBytes {
		return nil, ErrForeign
	}
	if int64(h.CodedBytes) > 100*int64(len(rx.Bytes)) {
		return nil, errors.New("the file is far shorter than its header says")
	}
	code, err := ldpc.New(int(h.StreamBytes), int(h.CodedBytes))
	if err != nil {
		return nil, err
	}
	result, err := code.Decode(ctx, f.Payload)
	if err != nil {
		return nil, err
	}
	opened := &Opened[H]{Header: h.Own, Stream: result.Data, HasParity: h.CodedBytes > h.StreamBytes, Info: k.info(h)}
	if opened.HasParity { // without, no part can be trusted, so all must be tried
		opened.Lost = result.Lost
	}
	opened.Damage = codec.Damage{
		Found: f.Damaged || result.Damaged, BER: result.BER, Blocks: result.Blocks, LostBlocks: result.LostBlocks,
		MissingBytes: max(0, opened.Info.Bytes-len(rx.Bytes)), ExtraBytes: max(0, len(rx.Bytes)-opened.Info.Bytes),
	}
	return opened, nil
}

// Received reads soft samples if the form is "float32", and else bytes.
func Received(data []byte, form string) signal.Received { // FORWARDER
	if form == signal.Float32.String() {
		return signal.Samples(signal.Floats(data)).Calibrate().Quantise()
	}
	return signal.Received{Bytes: data}
}

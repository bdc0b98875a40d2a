// Package protect puts a baseline's bytes behind the LDPC code and the
// protected header of mux-fec, in the same budget.
//
// Its files are made and read within one run, and are not a format to keep.
package protect

import (
	"context"
	"encoding/binary"
	"errors"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// ErrForeign is the error for a file of another kind.
var ErrForeign = errors.New("not a file of this scheme")

// Params are those of a scheme behind the code.
var Params = []*format.Param{format.BPP, format.Bytes, format.DesignBER}

// A Budget is the most that a picture may take on the channel.
type Budget struct {
	Bytes     int
	DesignBER float64 // 0 for no parity
}

// NewBudget returns the budget that the options give a picture.
func NewBudget(m image.Image, o format.Options) Budget {
	return Budget{min(o.Budget(color.ShapeOf(m)), math.MaxInt32/8), o.DesignBER}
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
// unless it is the best that its codec can make.
func (k Kind[H]) Seal(b Budget, own H, stream []byte, best bool) (*format.Encoded, error) {
	codedBytes := ldpc.CodedBytes(len(stream), b.DesignBER)
	if len(stream) > k.Room(b) {
		return nil, format.TooSmall{Least: k.overhead() + codedBytes}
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
	encoded := &format.Encoded{Info: k.info(h)}
	encoded.Info.Options.DesignBER = b.DesignBER
	data, err := frame.Seal(k.Version, fields, code.Encode(stream))
	encoded.Signal = signal.Bits(data)
	return encoded, err
}

func (k Kind[H]) info(h header[H]) format.Info {
	return format.Info{
		Bytes: k.overhead() + int(h.CodedBytes),
		Parts: []format.Part{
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
	Info      format.Info
	Damage    format.Damage
}

// Open corrects what arrived.
func (k Kind[H]) Open(ctx context.Context, in signal.Signal) (*Opened[H], error) {
	rx := signal.Aligned(in)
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
	opened.Damage = format.Damage{
		Found: f.Damaged || result.Damaged, BER: result.BER, Blocks: result.Blocks, LostBlocks: result.LostBlocks,
		MissingBytes: max(0, opened.Info.Bytes-len(rx.Bytes)), ExtraBytes: max(0, len(rx.Bytes)-opened.Info.Bytes),
	}
	return opened, nil
}

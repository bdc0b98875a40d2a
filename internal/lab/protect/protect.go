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

// Budget returns the most bytes that the picture may take on the channel.
func Budget(m image.Image, o format.Options) int {
	return min(o.Budget(color.ShapeOf(m)), math.MaxInt32/8)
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
func (k Kind[H]) Room(budget int, designBER float64) int {
	return ldpc.DataBytes(max(0, budget-k.overhead()), designBER)
}

// Seal returns the file. What the stream leaves of the budget is spent on parity,
// unless it is the best that its codec can make.
func (k Kind[H]) Seal(budget int, designBER float64, own H, stream []byte, best bool) (*format.Encoded, error) {
	codedBytes := ldpc.CodedBytes(len(stream), designBER)
	if len(stream) > k.Room(budget, designBER) {
		return nil, format.TooSmall{Least: k.overhead() + codedBytes}
	}
	if designBER > 0 && !best {
		codedBytes = min(budget-k.overhead(), 2*codedBytes)
	}
	code, err := ldpc.New(len(stream), codedBytes)
	if err != nil {
		return nil, err
	}
	fields, err := binary.Append(nil, binary.BigEndian, header[H]{own, uint32(len(stream)), uint32(codedBytes)})
	if err != nil {
		return nil, err
	}
	data, err := frame.Seal(k.Version, fields, code.Encode(stream))
	parts := []format.Part{
		{Name: "header", Bits: 8 * int64(k.overhead())},
		{Name: k.Content, Bits: 8 * int64(len(stream))},
		{Name: "parity", Bits: 8 * int64(codedBytes-len(stream))},
	}
	info := format.Info{Bytes: len(data), Parts: parts, Options: format.Options{DesignBER: designBER}}
	return &format.Encoded{Signal: signal.Bits(data), Info: info}, err
}

// An Opened is a file after correction.
type Opened[H any] struct {
	Header H
	// Stream holds the best guess at each bit, which in the Lost spans is likely wrong somewhere.
	Stream    []byte
	Lost      []signal.Span
	HasParity bool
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
	opened := &Opened[H]{Header: h.Own, Stream: result.Data, HasParity: h.CodedBytes > h.StreamBytes}
	if opened.HasParity { // without, no part can be trusted, so all must be tried
		opened.Lost = result.Lost
	}
	opened.Damage = format.Damage{Found: f.Damaged || result.Damaged, BER: result.BER, Blocks: result.Blocks, LostBlocks: result.LostBlocks}
	return opened, nil
}

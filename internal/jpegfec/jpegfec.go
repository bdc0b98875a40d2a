// Package jpegfec is the baseline that mux-fec must beat: the standard library's
// JPEG behind the same LDPC code and the same protected header, in the same budget.
//
// Its files are made and read within one run, and are not a format to keep.
package jpegfec

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/fec"
	"github.com/imgmux/imgmux/internal/frame"
	"github.com/imgmux/imgmux/internal/signal"
)

// Scheme is the name of the baseline.
const Scheme codec.Scheme = "jpeg-fec"

const (
	// frameVersion is far from those of .imx, so that neither decoder takes the other's files.
	frameVersion = 'J'
	bestQuality  = 100
	// The defaults of mux-fec.
	defaultBPP       = 1
	defaultDesignBER = 0.005
)

// A header stands in for all of the JPEG but its scan: the tables follow from the quality.
type header struct {
	Width, Height         uint16
	Quality               uint8
	Color                 bool
	ScanBytes, CodedBytes uint32
}

var overhead = frame.Overhead(binary.Size(header{}))

// Encode takes the options of mux-fec, and uses the highest quality that fits their budget.
func Encode(ctx context.Context, m image.Image, o *codec.Options) (*codec.Encoded, error) {
	size := m.Bounds().Size()
	if err := check(size, *o); err != nil {
		return nil, err
	}
	pixels := float64(size.X) * float64(size.Y)
	budget := min(o.Bytes, math.MaxInt32/8)
	if budget == 0 {
		budget = int(min(cmp.Or(o.BPP, defaultBPP)*pixels/8, math.MaxInt32/8))
	}
	designBER := max(0, cmp.Or(o.DesignBER, defaultDesignBER))

	room := fec.DataBytes(max(0, budget-overhead), designBER)
	quality, scan, err := bestScan(ctx, m, room)
	if err != nil {
		return nil, err
	}
	codedBytes := fec.CodedBytes(len(scan), designBER)
	if len(scan) > room {
		least := overhead + codedBytes
		return nil, &codec.BudgetError{Bytes: budget, LeastBytes: least, LeastBPP: 8 * float64(least) / pixels}
	}
	if designBER > 0 && quality < bestQuality {
		// Quality goes in steps. What the next step would overrun is not wasted, but spent on parity.
		codedBytes = min(budget-overhead, 2*codedBytes)
	}
	_, isGray := m.(*image.Gray)
	h := header{uint16(size.X), uint16(size.Y), uint8(quality), !isGray, uint32(len(scan)), uint32(codedBytes)}
	data, err := seal(h, scan)
	if err != nil {
		return nil, err
	}
	return &codec.Encoded{Data: data, Info: h.info()}, nil
}

func check(size image.Point, o codec.Options) error {
	o.Scheme = codec.MuxFEC
	if err := o.Validate(); err != nil {
		return err
	}
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > math.MaxUint16 {
		return fmt.Errorf("a JPEG cannot be %d×%d; each side must be from 1 to %d", size.X, size.Y, math.MaxUint16)
	}
	return checkPixels(size, o.MaxPixels)
}

func checkPixels(size image.Point, limit int64) error {
	if limit = cmp.Or(limit, codec.DefaultMaxPixels); int64(size.X)*int64(size.Y) > limit {
		return fmt.Errorf("%w: %d×%d is more than %d pixels", codec.ErrTooLarge, size.X, size.Y, limit)
	}
	return nil
}

func seal(h header, scan []byte) ([]byte, error) {
	code, err := fec.New(len(scan), int(h.CodedBytes))
	if err != nil {
		return nil, err
	}
	fields, err := binary.Append(nil, binary.BigEndian, h)
	if err != nil {
		return nil, err
	}
	return frame.Seal(frameVersion, fields, code.Encode(scan))
}

func (h header) size() image.Point { return image.Pt(int(h.Width), int(h.Height)) }

func (h header) info() codec.Info {
	return codec.Info{
		Width: int(h.Width), Height: int(h.Height), Color: h.Color,
		Options: codec.Options{Scheme: Scheme},
		Bytes:   overhead + int(h.CodedBytes),
		Parts: []codec.Part{
			{Name: "header", Bits: 8 * int64(overhead)},
			{Name: "JPEG", Bits: 8 * int64(h.ScanBytes)},
			{Name: "parity", Bits: 8 * int64(h.CodedBytes-h.ScanBytes)},
		},
	}
}

var errNotOurs = errors.New("not a jpeg-fec file")

func open(data []byte, maxPixels int64) (*frame.Frame, header, error) {
	var h header
	f, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		return nil, h, err
	}
	if _, err := binary.Decode(f.Header, binary.BigEndian, &h); err != nil || f.Version != frameVersion {
		return nil, h, errNotOurs
	}
	if h.Width == 0 || h.Height == 0 || h.Quality == 0 || h.Quality > bestQuality || h.ScanBytes > h.CodedBytes {
		return nil, h, errNotOurs
	}
	// Any block of 8×8 pixels takes four bits or more.
	if int64(h.CodedBytes) > 100*int64(len(data)) || int64(h.Width)*int64(h.Height) > 128*int64(h.ScanBytes) {
		return nil, h, errors.New("the file is far shorter than its header says")
	}
	return f, h, checkPixels(h.size(), maxPixels)
}

// Decode shows the picture down to the first block that is beyond correction,
// and mid-grey below: a JPEG without restart markers cannot be picked up again.
// It fails if that leaves nothing. There is no repair, so o.Plain changes nothing.
func Decode(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	f, h, err := open(data, o.MaxPixels)
	if err != nil {
		return nil, err
	}
	code, err := fec.New(int(h.ScanBytes), int(h.CodedBytes))
	if err != nil {
		return nil, err
	}
	result, err := code.Decode(ctx, f.Payload)
	if err != nil {
		return nil, err
	}
	scan := result.Data
	if len(result.Lost) > 0 {
		scan = scan[:result.Lost[0].From]
	}
	top, err := decodeTop(ctx, h, scan)
	if err != nil {
		return nil, err
	}
	if top == nil {
		return nil, fmt.Errorf("the start of the JPEG was lost (%d of %d blocks are beyond correction)", result.LostBlocks, result.Blocks)
	}
	info := h.info()
	damage := codec.Damage{
		Found: f.Damaged || result.Damaged, BER: result.BER, Blocks: result.Blocks, LostBlocks: result.LostBlocks,
		MissingBytes: max(0, info.Bytes-len(data)), ExtraBytes: max(0, len(data)-info.Bytes),
		Segments: []codec.Segment{{Bounds: top.Bounds()}},
	}
	if rest := image.Rect(0, top.Bounds().Dy(), info.Width, info.Height); !rest.Empty() {
		damage.Found = true
		damage.Segments = append(damage.Segments, codec.Segment{Bounds: rest, State: codec.Lost})
	}
	return &codec.Decoded{Image: onMidGray(h, top), Info: info, Damage: damage}, nil
}

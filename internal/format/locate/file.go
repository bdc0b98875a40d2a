package locate

import (
	"context"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A File is an .imx file within a reception.
type File struct {
	// Frame has the file's header. Its payload is not to be used.
	Frame *frame.Frame

	bits *signal.Hypothesis
	path *sync.Path
}

// Aligned returns the file that starts where data does, whose header has been read.
func Aligned(data []byte, header *frame.Frame) *File {
	bits := signal.File{Data: data, Form: signal.Packed}.Hypotheses()[0]
	return &File{Frame: header, bits: bits, path: sync.NewPath(bits, sync.Alignment{}, headBytes)}
}

// Read returns a file of the given length, how it stood in its reception, and the
// bytes that came after it, or minus those that are missing at its end.
func (f *File) Read(length int) (framed *frame.Frame, how *format.Reception, surplus int) {
	f.bits.Load(signal.ToTheEnd)
	p := f.path.Resized(length)
	rx, as := p.Read()
	how = &format.Reception{
		Form: as.Form.String(), Inverted: as.Inverted, LowBitFirst: as.Mirrored,
		Offset: p.First().Bit, Slips: p.Slips(), LostAt: p.LostAt(),
	}
	return f.Frame.Refill(rx), how, p.Surplus()
}

// Slipped reports whether the file is known to have a slip.
func (f *File) Slipped() bool { return !f.path.Straight() }

// Realign looks for slips in a file of the given length, and reports whether it found any.
func (f *File) Realign(ctx context.Context, length int, hints sync.Hints) bool {
	f.bits.Load(signal.ToTheEnd)
	f.path, hints.Pilots = f.path.Resized(length), f.Frame.Pilots()
	f.path.Realign(ctx, hints)
	return f.Slipped()
}

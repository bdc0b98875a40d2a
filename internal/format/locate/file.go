package locate

import (
	"context"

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

// A Reading is an aligned file, and how it stood in its reception.
type Reading struct {
	Frame *frame.Frame
	Form  signal.Format
	// Start counts the bits before the file, or minus those that it lost.
	Start int64
	// Slips lists the bytes of the file at which the alignment changed.
	Slips []int
	// LostAt is the byte from which on no alignment fits, or 0.
	LostAt int
	// Surplus counts the bytes after the file, or minus those missing at its end.
	Surplus int
}

// Read returns a file of the given length.
func (f *File) Read(length int) Reading {
	f.bits.Load(signal.ToTheEnd)
	p := f.path.Resized(length)
	rx, form := p.Read()
	return Reading{f.Frame.Refill(rx), form, p.First().Bit, p.Slips(), p.LostAt(), p.Surplus()}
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

// Follow is Realign.
func (f *File) Follow(ctx context.Context, length int, hints sync.Hints) bool { // FORWARDER
	return f.Realign(ctx, length, hints)
}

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

	lane  *signal.Hypothesis
	track *sync.Track
}

// Aligned returns the file that starts where data does, whose header has been read.
func Aligned(data []byte, header *frame.Frame) *File {
	lane := signal.File{Data: data, Form: signal.Packed}.Hypotheses()[0]
	return &File{Frame: header, lane: lane, track: sync.NewTrack(lane, sync.Step{}, headBytes)}
}

// A Reading is a file in order, and how it stood in its reception.
type Reading struct {
	Frame *frame.Frame
	Form  signal.Format
	// Start counts the bits before the file, or minus those that it lost.
	Start int64
	// Slips lists the bytes of the file at which the reception changed step.
	Slips []int
	// LostAt is the byte from which on no step fits, or 0.
	LostAt int
	// Surplus counts the bytes after the file, or minus those missing at its end.
	Surplus int
}

// Read returns a file of the given length.
func (f *File) Read(length int) Reading {
	f.lane.Load(signal.ToTheEnd)
	t := f.track.Resized(length)
	rx, form := t.Read()
	return Reading{f.Frame.Refill(rx), form, t.First().Bit, t.Slips(), t.LostAt(), t.Surplus()}
}

// Slipped reports whether the file is known to have a slip.
func (f *File) Slipped() bool { return !f.track.Straight() }

// Follow looks for slips in a file of the given length, and reports whether it found any damage to its step.
func (f *File) Follow(ctx context.Context, length int, guide sync.Guide) bool {
	f.lane.Load(signal.ToTheEnd)
	f.track, guide.Marks = f.track.Resized(length), f.Frame.Marks()
	f.track.Follow(ctx, guide)
	return f.Slipped()
}

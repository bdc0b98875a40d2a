package locate

import (
	"context"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/search"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A File is an .imx file within a reception.
type File struct {
	// Frame has the file's header. Its payload is not to be used.
	Frame *frame.Frame
	// Slipped reports that the header has a slip within it, so that the file must be followed before it is read.
	Slipped bool

	lane  *search.Lane
	start search.Step
	track *search.Track
}

// Aligned returns the file that starts where data does, whose header has been read.
func Aligned(data []byte, header *frame.Frame) *File {
	lane := search.Over(search.Packed, data)[0]
	return &File{Frame: header, lane: lane, track: search.NewTrack(lane, search.Step{}, headBytes)}
}

// A Reading is a file in order, and how it stood in its reception.
type Reading struct {
	signal.Received
	Form search.Form
	// Start counts the bits before the file, or minus those that it lost.
	Start int64
	// Slips lists the bytes of the file at which the reception changed step.
	Slips []int
	// Surplus counts the bytes after the file, or minus those missing at its end.
	Surplus int
}

// Read returns a file of the given length.
func (f *File) Read(length int) Reading {
	f.lane.Load(search.ToTheEnd)
	t := f.track.Resized(length)
	rx, form := t.Read()
	return Reading{rx, form, t.First().Bit, t.Slips(), t.Surplus()}
}

// Follow looks for slips in a file of the given length, and reports whether Read will now return other bytes.
func (f *File) Follow(ctx context.Context, length int, guide search.Guide) bool {
	f.lane.Load(search.ToTheEnd)
	t := search.NewTrack(f.lane, f.start, length)
	guide.Marks = f.Frame.Marks()
	if t.Follow(ctx, guide); t.Straight() {
		return false
	}
	f.track = t
	return true
}

package codec

import (
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec1"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A file is a reception whose header has been read, of any version.
type file struct {
	summary format.Summary
	info    Info
	decode  format.Decoder
	guide   func() sync.Guide
}

func newFile(s format.Summary, o Options, decode format.Decoder, guide func() sync.Guide) *file {
	return &file{s, newInfo(s, o), decode, guide}
}

func (o *DecodeOptions) maxPixels() int64 {
	if o == nil || o.MaxPixels == 0 {
		return DefaultMaxPixels
	}
	return o.MaxPixels
}

// frameError is the error for a reception in which no frame opens.
func frameError(err error) error {
	if errors.Is(err, frame.ErrForeign) {
		return FormatError(err.Error() + ", or one damaged beyond repair")
	}
	return FormatError(err.Error())
}

// openArrived reads and checks the header of a file of which so many bytes arrived.
func openArrived(framed *frame.Frame, arrived int, o *DecodeOptions) (*file, error) {
	f, err := openFrame(framed, o.maxPixels())
	if err == nil {
		err = f.summary.CheckArrival(arrived)
	}
	return f, publicError(err)
}

func openFrame(framed *frame.Frame, maxPixels int64) (*file, error) {
	switch {
	case framed.Version == frame.Version2:
		return openMuxFEC2(framed, maxPixels)
	case framed.Version != frame.Version1:
		return nil, UnsupportedError(fmt.Sprintf("the file has format version %d and this imgmux reads up to version %d; a newer imgmux is needed", framed.Version, frame.Version2))
	case framed.Scheme() == muxfec1.Scheme:
		return openMuxFEC1(framed, maxPixels)
	}
	return openPaper(framed, maxPixels)
}

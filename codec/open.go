package codec

import (
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec1"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A file is a reception whose header has been read, of any version.
type file struct {
	summary format.Summary
	info    Info
	decode  format.Decoder
}

func newFile(s format.Summary, o Options, decode format.Decoder) *file {
	return &file{s, newInfo(s, o), decode}
}

// open recovers and checks the header of a file that starts where rx does.
func open(rx signal.Received, o *DecodeOptions) (*file, error) {
	maxPixels := int64(DefaultMaxPixels)
	if o != nil && o.MaxPixels != 0 {
		maxPixels = o.MaxPixels
	}
	f, err := openByVersion(rx, maxPixels)
	if err == nil {
		err = f.summary.CheckArrival(len(rx.Bytes))
	}
	return f, publicError(err)
}

func openByVersion(rx signal.Received, maxPixels int64) (*file, error) {
	framed, err := frame.Open(rx)
	switch {
	case errors.Is(err, frame.ErrForeign):
		return nil, FormatError(err.Error() + ", or one damaged beyond repair")
	case err != nil:
		return nil, FormatError(err.Error())
	case framed.Version == frame.Version2:
		return openMuxFEC2(framed, maxPixels)
	case framed.Version != frame.Version1:
		return nil, UnsupportedError(fmt.Sprintf("the file has format version %d and this imgmux reads up to version %d; a newer imgmux is needed", framed.Version, frame.Version2))
	case framed.Scheme() == muxfec1.Scheme:
		return openMuxFEC1(framed, maxPixels)
	}
	return openPaper(framed, maxPixels)
}

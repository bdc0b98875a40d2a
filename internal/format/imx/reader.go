package imx

import (
	"bytes"
	"context"
	"io"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// Nearly every header lies within usualReach of its file's start, and the longest within headerReach.
const (
	usualReach  = 64 << 10
	headerReach = 8 << 20
)

// ReadFile reads until soon after a file's end, or until headerReach has shown no header.
func ReadFile(r io.Reader) (signal.File, error) {
	in := &input{source: r}
	if info := in.readHeader(format.DefaultMaxPixels); info != nil {
		// No encoder comes near this, but a header may claim any length.
		const mostPerPixel = 32
		in.readUpTo(min(int64(info.Bytes), headerReach+mostPerPixel*int64(info.Pixels())))
	}
	return signal.File{Data: in.data.Bytes()}, in.err
}

// ReadInfo reads only as far as the header, which is spread through the start of the file.
func ReadInfo(r io.Reader) (*format.Info, error) {
	in := &input{source: r}
	info := in.readHeader(format.MaxAddressable)
	if in.err != nil || info != nil && !in.ended {
		return info, in.err
	}
	return Inspect(context.Background(), signal.File{Data: in.data.Bytes()}, format.DecodeOptions{MaxPixels: format.MaxAddressable})
}

// An input is as much of a reader as has been needed so far.
type input struct {
	source io.Reader
	data   bytes.Buffer
	ended  bool
	err    error // never io.EOF
}

func (in *input) readUpTo(length int64) {
	if more := length - int64(in.data.Len()); more > 0 && !in.ended {
		_, err := io.CopyN(&in.data, in.source, more)
		if in.ended = err != nil; err != io.EOF {
			in.err = err
		}
	}
}

// readHeader reads until a frame opens. It returns nil if none does, or its header is refused.
func (in *input) readHeader(maxPixels int64) *format.Info {
	for length := int64(usualReach); length <= headerReach && !in.ended; length *= 2 {
		in.readUpTo(length)
		if framed, err := frame.Open(signal.Received{Bytes: in.data.Bytes()}); err == nil {
			if l, err := open(framed, maxPixels); err == nil {
				return l.Header()
			}
			break
		}
	}
	return nil
}

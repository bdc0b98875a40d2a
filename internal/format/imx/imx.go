// Package imx decodes an .imx file of any version and scheme, wherever it stands in a signal.
// docs/spec/imx.md specifies the file.
package imx

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/locate"
	"github.com/imgmux/imgmux/internal/format/muxfec1"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A layout is a file whose header has been read.
type layout interface {
	Header() *format.Info
	// Decode returns a picture whatever the payload holds. It may be called once, and fails only if ctx ends.
	Decode(context.Context, format.DecodeOptions) (image.Image, format.Damage, error)
	SyncHints() sync.Hints
}

func open(framed *frame.Frame, maxPixels int64) (layout, error) {
	switch {
	case framed.Version == frame.Version2, framed.Version == frame.Version3:
		return muxfec2.Open(framed, maxPixels)
	case framed.Version != frame.Version1:
		const message = "the file has format version %d and this imgmux reads up to version %d; a newer imgmux is needed"
		return nil, format.Unsupported(fmt.Sprintf(message, framed.Version, frame.Version3))
	case framed.Scheme() == muxfec1.Scheme:
		return muxfec1.Open(framed, maxPixels)
	}
	return paper.Open(framed, maxPixels)
}

// Inspect describes a file from its header alone.
func Inspect(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Info, error) {
	f, err := find(ctx, in, o.PixelLimit())
	if err != nil {
		return nil, err
	}
	return f.Header(), nil
}

// Decode is a [format.Decoder]. Only if some of the file is lost does it look for slips, and decode again.
func Decode(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	f, err := find(ctx, in, o.PixelLimit())
	if err != nil {
		return nil, err
	}
	first, err := f.decode(ctx, o)
	if err != nil || first.Damage.LostBlocks+first.Damage.LostSegments() == 0 {
		return first, err
	}
	if f.place.Slipped() || !f.place.Realign(ctx, first.Info.Bytes, f.SyncHints()) {
		return first, ctx.Err()
	}
	realigned, err := read(f.place, first.Info.Bytes, o.PixelLimit())
	if err != nil {
		return first, nil // too little is left of it to be worth more
	}
	second, err := realigned.decode(ctx, o)
	// Giving up the end of a file must not cost a segment that passed its check.
	if err == nil && len(second.Info.Reception.Slips) == 0 && second.Damage.LostSegments() > first.Damage.LostSegments() {
		return first, nil
	}
	return second, err
}

// A file has been found in a signal.
type file struct {
	layout
	place   *locate.File
	surplus int // bytes that arrived beyond its end, or minus those that did not arrive
}

// find does not search for a file that starts where its bytes do.
func find(ctx context.Context, in signal.Signal, maxPixels int64) (*file, error) {
	failure := frame.ErrForeign
	if data, ok := signal.PackedBytes(in); ok {
		var framed *frame.Frame
		if framed, failure = frame.Open(signal.Received{Bytes: data}); failure == nil {
			l, err := open(framed, maxPixels)
			if err != nil {
				return nil, err
			}
			return &file{l, locate.Aligned(data, framed), len(data) - l.Header().Bytes}, l.Header().CheckArrival(len(data))
		}
	}

	place, err := locate.Search(ctx, in)
	switch {
	case errors.Is(err, frame.ErrForeign):
		return nil, invalid(failure)
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, invalid(err)
	}
	l, err := open(place.Frame, maxPixels)
	if err != nil {
		return nil, err
	}
	if place.Slipped() {
		place.Realign(ctx, l.Header().Bytes, l.SyncHints())
	}
	return read(place, l.Header().Bytes, maxPixels)
}

func invalid(frameErr error) error {
	if errors.Is(frameErr, frame.ErrForeign) {
		return format.Invalid(frameErr.Error() + ", or one damaged beyond repair")
	}
	return format.Invalid(frameErr.Error())
}

// read opens a file of the given length, in its present alignment.
func read(place *locate.File, length int, maxPixels int64) (*file, error) {
	framed, reception, surplus := place.Read(length)
	l, err := open(framed, maxPixels)
	if err != nil {
		return nil, err
	}
	l.Header().Reception = reception
	return &file{l, place, surplus}, l.Header().CheckArrival(length + min(0, surplus))
}

func (f *file) decode(ctx context.Context, o format.DecodeOptions) (*format.Decoded, error) {
	m, d, err := f.Decode(ctx, o)
	if err != nil {
		return nil, err
	}
	info := f.Header()
	slipped := info.Reception != nil && len(info.Reception.Slips) > 0
	d.MissingBytes, d.ExtraBytes = max(0, -f.surplus), max(0, f.surplus)
	d.Found = d.Found || slipped || d.MissingBytes > 0 || d.LostSegments() > 0
	return &format.Decoded{Image: m, Info: *info, Damage: d}, nil
}

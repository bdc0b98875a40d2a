package codec

import (
	"bytes"
	"context"
	"image"
	stdcolor "image/color"
	"io"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func init() {
	for _, pattern := range frame.MagicPatterns() {
		image.RegisterFormat("imx", pattern, Decode, DecodeConfig)
	}
}

// Decode reads a picture and repairs it if it is damaged. It stops reading soon after
// the file's end, or after 8 MiB that hold no header. The result is an *image.Gray
// or an opaque *image.RGBA.
func Decode(r io.Reader) (image.Image, error) {
	in := &input{source: r}
	if f := in.readHeader(DefaultMaxPixels); f != nil {
		// No encoder comes near this, but a header may claim any length.
		const mostPerPixel = 32
		in.readUpTo(min(int64(f.info.Bytes), headerReach+mostPerPixel*int64(f.summary.Pixels())))
	}
	if in.err != nil {
		return nil, in.err
	}
	decoded, err := DecodeBytes(context.Background(), in.data.Bytes(), nil)
	if err != nil {
		return nil, err
	}
	return decoded.Image, nil
}

// DecodeConfig returns a picture's size and colour model. The header is spread
// through the start of the file, so it reads 64 KiB of r, and 8 MiB at most.
func DecodeConfig(r io.Reader) (image.Config, error) {
	in := &input{source: r}
	f := in.readHeader(format.MaxAddressable)
	if in.err != nil {
		return image.Config{}, in.err
	}
	if f != nil && !in.ended {
		return configOf(&f.info), nil
	}
	info, err := Inspect(in.data.Bytes(), &DecodeOptions{MaxPixels: format.MaxAddressable})
	if err != nil {
		return image.Config{}, err
	}
	return configOf(info), nil
}

func configOf(info *Info) image.Config {
	config := image.Config{ColorModel: stdcolor.GrayModel, Width: info.Width, Height: info.Height}
	if info.Color {
		config.ColorModel = stdcolor.RGBAModel
	}
	return config
}

// Nearly every header lies within usualReach of its file's start, and the longest within headerReach.
const (
	usualReach  = 64 << 10
	headerReach = 8 << 20
)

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

// readHeader reads until a header opens. It returns nil if none does.
func (in *input) readHeader(maxPixels int64) *file {
	for length := int64(usualReach); length <= headerReach && !in.ended; length *= 2 {
		in.readUpTo(length)
		if framed, err := frame.Open(signal.Received{Bytes: in.data.Bytes()}); err == nil {
			f, _ := openFrame(framed, maxPixels)
			return f
		}
	}
	return nil
}

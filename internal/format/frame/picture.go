package frame

import (
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const schemeBits = 4

// A Picture is how every header of version 1 starts. The scheme lays out the rest.
type Picture struct {
	Scheme int
	color.Shape
}

// Fields writes or reads p.
func (p *Picture) Fields(f *fields.Coder) {
	f.Fixed(&p.Scheme, schemeBits)
	f.Flag(&p.Color)
	f.Number(&p.Width, 10)
	f.Number(&p.Height, 10)
	f.Require(p.Width > 0 && p.Height > 0, "the picture is empty")
}

// Scheme returns the number of the scheme that a header of version 1 names.
func (f *Frame) Scheme() (number int) {
	fields.Reading(f.Header).Fixed(&number, schemeBits)
	return number
}

// ReadPicture reads the start of a header and checks it against the limits.
func ReadPicture(f *fields.Coder, maxPixels int64) (p Picture, err error) {
	if p.Fields(f); f.Err() != nil {
		return p, f.Err()
	}
	return p, format.CheckSize(p.Shape, maxPixels)
}

// Account returns the info of a file of version 1, or an error if its header's lengths disagree.
func Account(s color.Shape, headerLength, payloadBytes int, parts []format.Part) (format.Info, error) {
	info := format.Account(Version1, s, Overhead(headerLength), payloadBytes, parts)
	if padding := info.Parts[len(info.Parts)-1]; payloadBytes > math.MaxInt/8 || padding.Bits < 0 {
		return info, format.Invalid("invalid header: its lengths do not add up")
	}
	return info, nil
}

package muxfec2

import (
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec2/thumb"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// leastBER is the lowest design BER that a header records.
const leastBER = 1e-15

// A layout is what the header says.
//
// The classes' data is the thumbnail's codewords and then the checked stream, whose
// first bytes ride in those codewords. Without parity there is one class and no thumbnail.
type layout struct {
	thumb.Grid
	precision format.Precision // zero in version 2
	classes   []uep.Class
	carried   int // bytes of the checked stream in the codewords
	// levels and designBER are informative: a decoder needs neither.
	levels    int
	designBER float64
}

func (l *layout) version() int {
	if l.precision.IsFine() {
		return frame.Version3
	}
	return frame.Version2
}

// mostBytes bounds the payload.
func (l *layout) mostBytes() int {
	if l.precision.IsDeep() {
		return 2 * min(uep.MostBytes(l.Shape), math.MaxInt32/2, math.MaxInt/16)
	}
	return uep.MostBytes(l.Shape)
}

func (l *layout) hasParity() bool { return l.designBER > 0 }

// checkedBytes returns the length of the stream with its checks.
func (l *layout) checkedBytes() int { return uep.Sum(l.classes).Data - l.Words() + l.carried }

func (l *layout) payloadBytes() int { return uep.Sum(l.classes).Bytes() }

func (l *layout) marshal() []byte {
	f := fields.Writing()
	if shapeFields(f, &l.Shape); l.precision.IsFine() {
		stream.PrecisionFields(f, &l.precision)
	}
	l.fields(f)
	return f.Writer.Bytes()
}

func parse(version int, header []byte, maxPixels int64) (*layout, error) {
	l, f := new(layout), fields.Reading(header)
	if shapeFields(f, &l.Shape); f.Err() != nil {
		return nil, f.Err()
	}
	if err := format.CheckSize(l.Shape, maxPixels); err != nil {
		return nil, err
	}
	if version == frame.Version3 {
		stream.PrecisionFields(f, &l.precision)
	}
	if l.fields(f); f.Err() == nil {
		l.check(f)
	}
	return l, f.Err()
}

func shapeFields(f *fields.Coder, s *color.Shape) {
	f.Number(&s.Width, 7)
	f.Number(&s.Height, 7)
	f.Flag(&s.Color)
	f.Require(s.Width > 0 && s.Height > 0, "the picture is empty")
}

func (l *layout) fields(f *fields.Coder) {
	f.Fixed(&l.levels, 4)
	parity, moreClasses := l.hasParity(), len(l.classes)-1
	if f.Flag(&parity); parity {
		decimalField(f, &l.designBER)
		f.Number(&l.Across, 4)
		for i := range l.Planes() {
			l.Scales[i].Fields(f)
		}
		f.Number(&l.carried, 6)
		f.Fixed(&moreClasses, 2)
	}
	if f.Reading() {
		l.classes = make([]uep.Class, 1+max(0, moreClasses))
	}
	for i := range l.classes {
		if f.Number(&l.classes[i].Data, 9); parity {
			f.Number(&l.classes[i].Parity, 7)
		}
	}
}

// decimalField is a BER to three significant digits, as digits/10^places without trailing zeros.
func decimalField(f *fields.Coder, ber *float64) {
	var digits, places int
	if !f.Reading() {
		places = 2 - int(math.Floor(math.Log10(*ber)))
		for digits = int(math.Round(*ber * math.Pow10(places))); digits%10 == 0; digits /= 10 {
			places--
		}
	}
	f.Number(&digits, 3)
	if f.Fixed(&places, 5); f.Reading() {
		*ber = float64(digits) / math.Pow10(places)
		f.Require(*ber > 0 && *ber < 0.5, "its design BER is out of range")
	}
}

func (l *layout) check(f *fields.Coder) {
	var total int64
	for _, t := range l.classes {
		total += int64(t.Data) + int64(t.Parity)
		f.Require(t.Data > 0, "a tier is empty")
	}
	f.Require(total <= int64(l.mostBytes()), "it is longer than any picture of its size needs")
	if f.Require(l.Across <= max(l.Width, l.Height), "its thumbnail is larger than its picture"); f.Err() != nil {
		return
	}
	f.Require(l.carried <= l.Words() && l.Words() <= l.classes[0].Data, "its thumbnail does not fit its first tier")
	f.Require(checkedLength(streamLength(l.checkedBytes())) == l.checkedBytes(), "its stream ends inside a check")
}

func (l *layout) describe(overhead int) format.Info {
	checked := l.checkedBytes()
	plain := streamLength(checked)
	carried := streamLength(l.carried)
	bits := func(name string, bytes int) format.Part { return format.Part{Name: name, Bits: 8 * int64(bytes)} }
	parts := []format.Part{
		bits("LF", l.Words()-l.carried),
		bits("multiplexed HF", carried),
		bits("remaining HF", plain-carried),
		bits("markers", 0),
		bits("checks", checked-plain),
		bits("parity", uep.Sum(l.classes).Parity),
	}
	info := format.Account(l.version(), l.Shape, overhead, l.payloadBytes(), parts)
	info.Transform, info.Precision = wavelet.Transform{Levels: l.levels}, l.precision
	info.Options = format.Options{Scheme: name, Levels: l.levels, CodewordBits: thumb.WordBits, MaxPrime: thumb.MaxPrime}
	if info.Options.Lossless = l.precision.Lossless; l.precision.IsDeep() {
		info.Options.Depth = 16
	}
	if l.hasParity() {
		info.Options.DesignBER = l.designBER
	}
	return info
}

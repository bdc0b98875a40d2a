package stream

import (
	"image"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// bare carries a stream as it is.
type bare struct {
	precision format.Precision
	data      []byte
}

func (b *bare) Limits(format.Precision) (unit, most int) { return 1, 1 << 30 }

func (b *bare) Plan(p format.Precision, budget int) (Options, error) {
	b.precision = p
	return Options{Bytes: budget}, nil
}

func (b *bare) Seal(e *Encoded) (int, error) {
	b.data = e.Data
	return len(b.data), nil
}

var fineShape = Shape{Width: 24, Height: 20, Color: true}

func sendFine(t testing.TB, o format.Options) *bare {
	s := color.NewSamples(fineShape, true)
	s.EachRow(func(y int, rows [][]int32) {
		for channel, row := range rows {
			for x := range row {
				row[x] = int32(1000*x + 700*y*channel + x*x*y%37)
			}
			s.SetRow(row, channel, y)
		}
	})
	f, err := NewFine(s.Image(), o)
	b := new(bare)
	if err == nil {
		err = f.Send(t.Context(), b)
	}
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// The carrier's checks are short, and one may pass a wrong byte.
func TestAWrongByteIsNeverCalledExact(t *testing.T) {
	b := sendFine(t, format.Options{Lossless: true})
	decode := func(data []byte) *Decoded {
		d, _ := DecodeAny(t.Context(), fineShape, b.precision, data, nil, format.DecodeOptions{})
		return d
	}
	right := decode(b.data)
	for at := 0; at < len(b.data); at += 7 {
		wrong := slices.Clone(b.data)
		wrong[at] ^= 0x10
		if d := decode(wrong); !right.Exact || d.Exact && !slices.Equal(d.Image.(*image.RGBA64).Pix, right.Image.(*image.RGBA64).Pix) {
			t.Fatalf("byte %d: exact %t, and %t without the error", at, d.Exact, right.Exact)
		}
	}
}

func FuzzFine(f *testing.F) {
	for _, o := range []format.Options{{Lossless: true}, {Bytes: 200}} {
		b := sendFine(f, o)
		f.Add(b.data, uint16(b.precision.Low), uint16(b.precision.High), o.Lossless, true, uint16(9999))
	}
	f.Fuzz(func(t *testing.T, data []byte, low, high uint16, lossless, inColor bool, hole uint16) {
		p := format.Precision{White: max(1, int(low), int(high)), Low: int(min(low, high)), High: int(max(low, high)), Lossless: lossless}
		s := Shape{Width: fineShape.Width, Height: fineShape.Height, Color: inColor}
		d, err := DecodeAny(t.Context(), s, p, data, []signal.Span{{From: int(hole), To: int(hole) + 1}}, format.DecodeOptions{})
		if err != nil || color.ShapeOf(d.Image) != s {
			t.Fatal(err)
		}
		if counts := color.SamplesOf(d.Image).Histogram(); slices.ContainsFunc(slices.Concat(counts[:p.Low], counts[p.High+1:]), func(n int) bool { return n > 0 }) {
			t.Error("a sample is out of range")
		}
	})
}

package color

import (
	"encoding/binary"
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Samples gives a picture from Normalize or NormalizeDeep as rows of whole numbers, and shares its memory.
type Samples struct {
	Shape
	// Deep samples take two bytes.
	Deep   bool
	pix    []byte
	stride int
}

// SamplesOf takes an *image.Gray, an *image.RGBA, an *image.Gray16 or an *image.RGBA64, at the origin.
func SamplesOf(m image.Image) Samples {
	switch m := m.(type) {
	case *image.Gray:
		return Samples{ShapeOf(m), false, m.Pix, m.Stride}
	case *image.Gray16:
		return Samples{ShapeOf(m), true, m.Pix, m.Stride}
	case *image.RGBA64:
		return Samples{ShapeOf(m), true, m.Pix, m.Stride}
	}
	rgba := m.(*image.RGBA)
	return Samples{ShapeOf(m), false, rgba.Pix, rgba.Stride}
}

// NewSamples returns a picture whose rows are all still to be set.
func NewSamples(shape Shape, deep bool) Samples {
	s := Samples{Shape: shape, Deep: deep}
	s.stride = shape.Width * s.pixelBytes()
	s.pix = mem.Make[byte](shape.Height * s.stride)
	return s
}

// Image undoes SamplesOf.
func (s Samples) Image() image.Image {
	switch bounds := s.Lines(0, s.Height); {
	case s.Deep && s.Color:
		return &image.RGBA64{Pix: s.pix, Stride: s.stride, Rect: bounds}
	case s.Deep:
		return &image.Gray16{Pix: s.pix, Stride: s.stride, Rect: bounds}
	case s.Color:
		return &image.RGBA{Pix: s.pix, Stride: s.stride, Rect: bounds}
	default:
		return &image.Gray{Pix: s.pix, Stride: s.stride, Rect: bounds}
	}
}

func (s Samples) pixelBytes() int {
	bytes := 1
	if s.Color {
		bytes = 4
	}
	if s.Deep {
		bytes *= 2
	}
	return bytes
}

// Bytes returns a row as package image stores it.
func (s Samples) Bytes(y int) []byte { return s.pix[y*s.stride:][:s.Width*s.pixelBytes()] }

// Row reads a row of grey, or of R, G or B for the channels 0 to 2.
func (s Samples) Row(row []int32, channel, y int) {
	pix, step := s.Bytes(y), s.pixelBytes()
	for x := range row[:s.Width] {
		if s.Deep {
			row[x] = int32(binary.BigEndian.Uint16(pix[x*step+2*channel:]))
		} else {
			row[x] = int32(pix[x*step+channel])
		}
	}
}

// SetRow undoes Row, and makes the row opaque.
func (s Samples) SetRow(row []int32, channel, y int) {
	pix, step := s.Bytes(y), s.pixelBytes()
	for x, v := range row[:s.Width] {
		pixel := pix[x*step:][:step]
		if s.Color {
			pixel[step-1], pixel[step/4*3] = 0xff, 0xff
		}
		if s.Deep {
			binary.BigEndian.PutUint16(pixel[2*channel:], uint16(v))
		} else {
			pixel[channel] = byte(v)
		}
	}
}

// EachRow visits every row in parallel, with room for its channels.
func (s Shape) EachRow(visit func(y int, rows [][]int32)) {
	parallel.Rows(s.Width, s.Height, func(from, to int) {
		rows := make([][]int32, s.Planes())
		for i := range rows {
			rows[i] = make([]int32, s.Width)
		}
		for y := from; y < to; y++ {
			visit(y, rows)
		}
	})
}

// Histogram counts the samples of each value.
func (s Samples) Histogram() []int {
	counts, row := make([]int, s.Top()+1), make([]int32, s.Width)
	for i := range s.Height * s.Planes() {
		s.Row(row, i%s.Planes(), i/s.Planes())
		for _, v := range row {
			counts[v]++
		}
	}
	return counts
}

// Extremes returns the lowest and the highest value that a histogram counts.
func Extremes(counts []int) (low, high int) {
	for high = len(counts) - 1; counts[high] == 0; {
		high--
	}
	return slices.IndexFunc(counts, func(n int) bool { return n > 0 }), high
}

// Top is the largest sample that the type can hold.
func (s Samples) Top() int {
	if s.Deep {
		return math.MaxUint16
	}
	return math.MaxUint8
}

// Map returns a new picture with f of each sample.
func (s Samples) Map(deep bool, f func(int32) int32) Samples {
	out := NewSamples(s.Shape, deep)
	s.EachRow(func(y int, rows [][]int32) {
		for channel, row := range rows {
			s.Row(row, channel, y)
			for x, v := range row {
				row[x] = f(v)
			}
			out.SetRow(row, channel, y)
		}
	})
	return out
}

// Stretch returns a picture of 8 bits, in which low is black and high is white.
func (s Samples) Stretch(low, high int) image.Image {
	span := int32(max(1, high-low))
	return s.Map(false, func(v int32) int32 { return (min(max(v-int32(low), 0), span)*math.MaxUint8 + span/2) / span }).Image()
}

// NormalizeDeep is Normalize that keeps 16 bits where m has them, as an *image.Gray16 or an *image.RGBA64.
func NormalizeDeep(m image.Image, toGray bool) image.Image {
	bounds := image.Rectangle{Max: m.Bounds().Size()}
	var rgb *image.RGBA64
	switch m := m.(type) {
	case *image.Gray16:
		return &image.Gray16{Pix: m.Pix, Stride: m.Stride, Rect: bounds}
	case *image.RGBA64:
		rgb = &image.RGBA64{Pix: m.Pix, Stride: m.Stride, Rect: bounds}
	case *image.NRGBA64: // where it is opaque, its bytes mean the same
		rgb = &image.RGBA64{Pix: m.Pix, Stride: m.Stride, Rect: bounds}
	default:
		return Normalize(m, toGray)
	}
	if !rgb.Opaque() {
		rgb = image.NewRGBA64(bounds)
		draw.Draw(rgb, bounds, image.White, image.Point{}, draw.Src)
		draw.Draw(rgb, bounds, m, m.Bounds().Min, draw.Over)
	}
	s := SamplesOf(rgb)
	for y := 0; y < s.Height && !toGray; y++ {
		for pixel := s.Bytes(y); len(pixel) > 0; pixel = pixel[8:] {
			if string(pixel[:4]) != string(pixel[2:6]) {
				return rgb
			}
		}
	}
	gray := NewSamples(Shape{Width: s.Width, Height: s.Height}, true)
	s.EachRow(func(y int, rows [][]int32) {
		for channel, row := range rows {
			s.Row(row, channel, y)
		}
		for x := range rows[0] {
			rows[0][x] = int32(lumaOf(uint32(rows[0][x]), uint32(rows[1][x]), uint32(rows[2][x])))
		}
		gray.SetRow(rows[0], 0, y)
	})
	return gray.Image()
}

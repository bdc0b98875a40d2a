package scheme

import (
	"image"
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func samplePhoto() image.Image {
	return must(imagefile.Decode(must(os.ReadFile("../../samples/chelsea.png")), 0)).Image
}

func TestMeasuredPSNRIsWhatTheDecoderGives(t *testing.T) {
	photo := samplePhoto()
	for _, test := range []struct {
		size      image.Point
		options   format.Options
		estimated bool
	}{
		{image.Pt(151, 99), format.Options{Scheme: "mux"}, false},
		{image.Pt(151, 99), format.Options{Scheme: "huffman", Gray: true, Levels: 3}, false},
		{image.Pt(1, 7), format.Options{Scheme: "flc", LFBits: 3}, false},
		{image.Pt(151, 99), format.Options{Scheme: "mux-fec"}, false},
		{image.Pt(1801, 1203), format.Options{Scheme: "mux"}, true},
		{image.Pt(37, 60000), format.Options{Scheme: "mux", Levels: 3}, true},
	} {
		m, s := must(imagefile.Resize(photo, test.size.X, test.size.Y, 0)), must(All.Find(test.options.Scheme))
		o := must(s.Resolve(test.options))
		o.Measure, o.Expendable = true, true
		got := must(s.Encode(t.Context(), color.Copy(m, m.Bounds()), o))
		want := must(metrics.PSNR(m, must(s.Decode(t.Context(), got.Signal, format.DecodeOptions{})).Image))
		tolerance := map[bool]float64{false: 1e-9, true: 0.3}[test.estimated]
		if got.Estimated != test.estimated || !(math.Abs(got.PSNR-want) < tolerance) {
			t.Errorf("%v: %.3f dB, estimated %v; the decoder gives %.3f", test.size, got.PSNR, got.Estimated, want)
		}
	}
}

func TestOnlyAnExpendablePictureIsOverwritten(t *testing.T) {
	small := must(imagefile.Resize(samplePhoto(), 40, 30, 0))
	for _, s := range Files {
		for _, part := range []image.Rectangle{image.Rect(0, 0, 40, 30), image.Rect(3, 5, 38, 28), image.Rect(39, 29, 40, 30)} {
			fresh := func() image.Image { return color.Copy(small, small.Bounds()).(*image.RGBA).SubImage(part) }
			m, o := fresh(), s.Defaults()
			o.Bytes = 2000
			want := must(s.Encode(t.Context(), m, o)).Signal
			kept := reflect.DeepEqual(m, fresh())
			if o.Expendable = true; !kept || !reflect.DeepEqual(must(s.Encode(t.Context(), m, o)).Signal, want) {
				t.Errorf("%s, %v: the picture changed, or the file", s.Name, part)
			}
		}
	}
}

package fidelity_test

import (
	"image"
	"math"
	"os"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/paper/fidelity"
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
	return must(imagefile.Decode(must(os.ReadFile("../../../../samples/chelsea.png")), 0)).Image
}

func TestPSNRIsWhatTheDecoderGives(t *testing.T) {
	photo := samplePhoto()
	for _, test := range []struct {
		size    image.Point
		options codec.Options
		exact   bool
	}{
		{image.Pt(151, 99), codec.Options{}, true},
		{image.Pt(151, 99), codec.Options{Scheme: codec.Huffman, Gray: true, Levels: 3}, true},
		{image.Pt(1, 7), codec.Options{Scheme: codec.FLC, LFBits: 3}, true},
		{image.Pt(1801, 1203), codec.Options{}, false},
		{image.Pt(37, 60000), codec.Options{Levels: 3}, false},
	} {
		m := must(imagefile.Resize(photo, test.size.X, test.size.Y, 0))
		sample := fidelity.Take(m)
		data := must(codec.EncodeBytes(t.Context(), m, &test.options)).Data
		if test.options.Gray {
			m = imagefile.Gray(m)
		}
		want := must(metrics.PSNR(m, must(codec.DecodeBytes(t.Context(), data, nil)).Image))
		tolerance := map[bool]float64{true: 1e-9, false: 0.3}[test.exact]
		if got := must(sample.PSNR(t.Context(), data)); sample.Exact() != test.exact || !(math.Abs(got-want) < tolerance) {
			t.Errorf("%v: %.3f dB, exact %v; the decoder gives %.3f", test.size, got, sample.Exact(), want)
		}
	}
}

func BenchmarkPSNROf12Megapixels(b *testing.B) {
	m := must(imagefile.Resize(samplePhoto(), 4000, 3000, 0))
	data := must(codec.EncodeBytes(b.Context(), m, nil)).Data
	b.ReportAllocs()
	for b.Loop() {
		must(fidelity.Take(m).PSNR(b.Context(), data))
	}
}

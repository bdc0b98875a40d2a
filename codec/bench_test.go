package codec

import (
	"fmt"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// benchmarkSchemes runs each scheme on 0.3 and 3 megapixels of colour, so that ns/pixel shows how the time grows.
func benchmarkSchemes(b *testing.B, prepare func(b *testing.B, scheme Scheme, width, height int) (work func())) {
	for _, scheme := range Schemes() {
		for _, width := range []int{640, 2000} {
			height := width * 3 / 4
			b.Run(fmt.Sprintf("%s/%dx%d", scheme, width, height), func(b *testing.B) {
				work := prepare(b, scheme, width, height)
				b.ReportAllocs()
				for b.Loop() {
					work()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(width*height), "ns/pixel")
			})
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	benchmarkSchemes(b, func(b *testing.B, scheme Scheme, width, height int) func() {
		m := photo(b, width, height, true)
		return func() { encoded(b, m, &Options{Scheme: scheme}) }
	})
}

func BenchmarkDecode(b *testing.B) {
	for _, ber := range []float64{0, 0.005} {
		b.Run(fmt.Sprint("BER=", ber), func(b *testing.B) {
			benchmarkSchemes(b, func(b *testing.B, scheme Scheme, width, height int) func() {
				data := sent(b, encoded(b, photo(b, width, height, true), &Options{Scheme: scheme}), noise.BSC{BER: ber}, 1)
				return func() { decoded(b, data, nil) }
			})
		})
	}
}

// BenchmarkRepair sets soft decoding beside quick repair and the plain decoder, on 0.4 megapixels of grey.
func BenchmarkRepair(b *testing.B) {
	for _, scheme := range paperSchemes {
		data := encoded(b, photo(b, 768, 512, false), &Options{Scheme: scheme})
		for _, ber := range []float64{0.0002, 0.005} {
			noisy := sent(b, data, noise.BSC{BER: ber}, 1)
			for i, o := range []*DecodeOptions{plainly, quickly, nil} {
				b.Run(fmt.Sprintf("%s/BER=%g/%s", scheme, ber, [...]string{"plain", "quick", "soft"}[i]), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						decoded(b, noisy, o)
					}
				})
			}
		}
	}
}

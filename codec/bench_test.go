package codec

import (
	"fmt"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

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

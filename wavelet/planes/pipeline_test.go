package planes_test

import (
	"bytes"
	"image/png"
	"math"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/samples"
)

func TestTheExampleIsWithinADecibelOfThePlainDecoder(t *testing.T) {
	const trials = 8
	original := must(png.Decode(bytes.NewReader(samples.Camera())))
	file := must(codec.EncodeBytes(t.Context(), original, &codec.Options{Scheme: codec.Mux}))
	for _, ber := range []float64{0, 0.0005, 0.005, 0.05} {
		var example, command float64
		for seed := range uint64(trials) {
			channel, data := noise.BSC{BER: ber}, bytes.Clone(file.Data)
			must(channel.Corrupt(data, 8*len(data), seed))
			decoded := must(codec.DecodeBytes(t.Context(), data, &codec.DecodeOptions{Plain: true}))
			command += must(metrics.PSNR(original, decoded.Image)) / trials
			example += must(metrics.PSNR(original, transmit(original, channel, seed))) / trials
		}
		if math.Abs(example-command) > 1 {
			t.Errorf("BER %g: the example gives %.2f dB, and package codec %.2f", ber, example, command)
		}
	}
}

package planes_test

import (
	"bytes"
	"fmt"
	"image/png"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/samples"
	"github.com/imgmux/imgmux/wavelet"
	"github.com/imgmux/imgmux/wavelet/planes"
)

// The pipeline of Jégou and Guillemot's Section IX. The lowest of 16 bands goes in
// multiplexed codewords, and those carry the Huffman codes of the other bands.
//
// Package codec adds what is left out here: the quantisers and codes travel in a
// header, and synchronisation markers keep an error in the detail from spreading.
func Example() {
	original := must(png.Decode(bytes.NewReader(samples.Camera())))
	grey, transform := planes.Split(original), wavelet.Transform{Levels: 2, Packet: true}
	transform.Forward(grey[0])
	bands := transform.Bands(grey[0])
	quantizers, symbols, codes := make([]quant.Uniform, 16), make([][]uint16, 16), make([]*entropy.Code, 16)
	for i, band := range bands {
		values := band.Samples()
		quantizers[i] = must(quant.MidTread(4, max(-slices.Min(values), slices.Max(values))))
		if i == 0 {
			quantizers[i] = must(quant.Span(7, slices.Min(values), slices.Max(values)))
		}
		symbols[i] = make([]uint16, len(values))
		quantizers[i].Quantize(symbols[i], values)
	}
	var detail, sent, receivedDetail bitstream.Writer
	for i := 1; i < len(bands); i++ {
		codes[i] = must(entropy.Huffman(entropy.Histogram(symbols[i])))
		check(codes[i].Encode(&detail, symbols[i]))
	}
	code := must(mux.New(mux.Constrained, 16, must(mux.Partition(entropy.Histogram(symbols[0]), 16, 5))))
	check(code.Encode(&sent, symbols[0], detail.Reader()))

	received := sent.Bytes()
	flipped := must(noise.BSC{BER: 0.0005}.Corrupt(received, sent.Len(), 1))

	code.Decode(bitstream.NewReader(received), symbols[0], &receivedDetail)
	for i, r := 1, receivedDetail.Reader(); i < len(bands); i++ {
		codes[i].Decode(r, symbols[i])
	}
	for i, band := range bands {
		values := make([]float32, len(symbols[i]))
		quantizers[i].Reconstruct(values, symbols[i])
		band.SetSamples(values)
	}
	transform.Inverse(grey[0])
	fmt.Printf("%d of %d bits flipped: %.1f dB\n", flipped, sent.Len(), must(metrics.PSNR(original, must(planes.Join(grey)))))
	// Output: 230 of 468952 bits flipped: 22.9 dB
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

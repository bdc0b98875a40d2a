package planes_test

import (
	"bytes"
	"fmt"
	"image"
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

// The pipeline of Jégou and Guillemot's Section IX. The lowest of 16 bands goes in multiplexed codewords, and
// those carry the Huffman codes of the other bands. Package codec also sends the quantisers and codes, in a header.
func Example() {
	original := must(png.Decode(bytes.NewReader(samples.Camera())))
	fmt.Printf("%.1f dB\n", must(metrics.PSNR(original, transmit(original, noise.BSC{BER: 0.0005}, 1))))
	// Output: 29.1 dB
}

func transmit(original image.Image, channel noise.Channel, seed uint64) image.Image {
	grey, transform := planes.Split(original), wavelet.Transform{Levels: 2, Packet: true}
	transform.Forward(grey[0])
	bands := transform.Bands(grey[0])
	width, height := bands[0].Width, bands[0].Height // of every band, since the picture's sides are multiples of 4
	quantizers, symbols, huffman := make([]quant.Uniform, 16), make([][]uint16, 16), make([]*entropy.Code, 16)
	for i, band := range bands {
		values := band.Samples()
		quantizers[i] = must(quant.MidTread(4, max(-slices.Min(values), slices.Max(values))))
		if i == 0 {
			quantizers[i] = must(quant.Span(7, slices.Min(values), slices.Max(values)))
		}
		symbols[i] = make([]uint16, len(values))
		quantizers[i].Quantize(symbols[i], values)
		huffman[i] = must(entropy.Huffman(entropy.Histogram(symbols[i])))
	}
	code := must(mux.New(mux.Constrained, 16, must(mux.Partition(entropy.Histogram(symbols[0]), 16, 5))))
	row := func(band, y int) []uint16 { return symbols[band][y*width:][:width] }
	marker := func(y int) []byte { return []byte{0xb5, 0x3c, byte(y)} }
	byFrequency := []int{1, 2, 3, 5, 10, 4, 7, 8, 11, 6, 9, 15, 13, 14, 12} // an error spoils what follows it

	// Each row of the bands is a segment. Its codewords have a fixed place, and carry the end of its detail.
	// The start follows a synchronisation marker, so an error spoils no more than the rest of that segment.
	var codewords bitstream.Writer
	var marked []byte
	for y := range height {
		var detail bitstream.Writer
		for _, i := range byFrequency {
			check(huffman[i].Encode(&detail, row(i, y)))
		}
		start, end := detail.Bytes()[:(max(0, detail.Len()-code.Capacity(row(0, y)))+7)/8], detail.Reader()
		end.Skip(8 * len(start))
		for _, word := range must(code.Multiplex(nil, row(0, y), end)) {
			codewords.WriteBits(word, 16)
		}
		marked = append(append(marked, marker(y)...), start...)
	}

	received := slices.Concat(codewords.Bytes(), marked)
	must(channel.Corrupt(received, 8*len(received), seed))

	for y := range height {
		_, start, _ := bytes.Cut(received[2*width*height:], marker(y))
		start, _, _ = bytes.Cut(start, marker(y+1))
		var detail bitstream.Writer
		detail.Copy(bitstream.NewReader(start), 8*len(start))
		code.Decode(bitstream.NewReader(received[2*width*y:][:2*width]), row(0, y), &detail)
		r := detail.Reader()
		for _, i := range byFrequency {
			huffman[i].Decode(r, row(i, y))
		}
		for i, band := range bands {
			quantizers[i].Reconstruct(band.Row(y), row(i, y))
		}
	}
	transform.Inverse(grey[0])
	return must(planes.Join(grey))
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

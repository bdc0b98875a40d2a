package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/png"
	"log"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/samples"
)

func Example() {
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := codec.Encode(&file, picture, nil); err != nil {
		log.Fatal(err)
	}
	received, format, err := image.Decode(&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(format, received.Bounds())
	// Output: imx (0,0)-(512,512)
}

// A file crosses a channel that flips one bit in 200, and is decoded with and without repair.
func ExampleDecodeBytes() {
	ctx := context.Background()
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	file, err := codec.EncodeBytes(ctx, picture, &codec.Options{Scheme: codec.Mux})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := (noise.BSC{BER: 0.005}).Corrupt(file.Data, 8*len(file.Data), 1); err != nil {
		log.Fatal(err)
	}
	for _, plain := range []bool{true, false} {
		received, err := codec.DecodeBytes(ctx, file.Data, &codec.DecodeOptions{Plain: plain})
		if err != nil {
			log.Fatal(err)
		}
		psnr, err := metrics.PSNR(picture, received.Image)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("plain %v: estimated BER %.3f, above 25 dB: %v\n", plain, received.Damage.BER, psnr > 25)
	}
	// Output:
	// plain true: estimated BER 0.005, above 25 dB: false
	// plain false: estimated BER 0.005, above 25 dB: true
}

func ExampleOptions_Validate() {
	fmt.Println((&codec.Options{LFBits: 8, CodewordBits: 6}).Validate())
	// Output: CodewordBits is 6, too small for the 256 LF symbols; it must be at least 8
}

// One transmission gives a better picture on a better channel.
func ExampleEncodeSymbols() {
	ctx := context.Background()
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	sent, err := codec.EncodeSymbols(ctx, picture, &codec.SymbolOptions{Ratio: 1.0 / 8})
	if err != nil {
		log.Fatal(err)
	}
	for _, snr := range []float64{0, 8, 20} {
		heard, err := noise.ComplexAWGN{SNR: snr}.Transmit(sent, 1)
		if err != nil {
			log.Fatal(err)
		}
		received, err := codec.DecodeSymbols(ctx, heard, nil)
		if err != nil {
			log.Fatal(err)
		}
		psnr, err := metrics.PSNR(picture, received.Image)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d symbols at %g dB: PSNR %.0f dB\n", len(sent), snr, psnr)
	}
	// Output:
	// 32768 symbols at 0 dB: PSNR 29 dB
	// 32768 symbols at 8 dB: PSNR 32 dB
	// 32768 symbols at 20 dB: PSNR 36 dB
}

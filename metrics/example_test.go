package metrics_test

import (
	"fmt"
	"image"
	"image/color"

	"github.com/imgmux/imgmux/metrics"
)

func ExamplePSNR() {
	original := image.NewGray(image.Rect(0, 0, 2, 2))
	received := image.NewGray(original.Rect)
	received.Pix[0] = 51

	psnr, err := metrics.PSNR(original, received)
	fmt.Printf("%.1f dB, %v\n", psnr, err)
	// Output: 20.0 dB, <nil>
}

// A picture that was coded in grey is scored against the luma of its original.
func ExamplePSNR_grey() {
	original := image.NewRGBA(image.Rect(0, 0, 1, 1))
	original.Set(0, 0, color.RGBA{R: 255, A: 255})
	received := image.NewGray(original.Rect)
	received.Pix[0] = 75

	psnr, _ := metrics.PSNR(original, received)
	fmt.Printf("%.1f dB\n", psnr)
	// Output: 48.1 dB
}

// Equal pictures have an MSE of 0, and an SSIM and MS-SSIM of 1.
func ExampleSSIM() {
	original := image.NewGray(image.Rect(0, 0, 2, 2))
	mse, _ := metrics.MSE(original, original)
	ssim, _ := metrics.SSIM(original, original)
	msSSIM, _ := metrics.MSSSIM(original, original)
	fmt.Println(mse, ssim, msSSIM)
	// Output: 0 1 1
}

func ExampleBitErrorRate() {
	fmt.Println(metrics.BitErrorRate([]byte{0b0000_1111}, []byte{0b1000_1110}))
	// Output: 0.25
}

// One lost symbol shifts all that follow it.
func ExampleLevenshtein() {
	sent := []uint16{0, 3, 4, 1, 2}
	received := []uint16{0, 4, 1, 2}

	fmt.Println(metrics.Levenshtein(sent, received), metrics.SymbolErrorRate(sent, received))
	// Output: 1 0.8
}

package metrics_test

import (
	"fmt"
	"image"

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

// One lost symbol shifts all that follow it.
func ExampleLevenshtein() {
	sent := []uint16{0, 3, 4, 1, 2}
	received := []uint16{0, 4, 1, 2}

	fmt.Println(metrics.Levenshtein(sent, received), metrics.SymbolErrorRate(sent, received))
	// Output: 1 0.8
}

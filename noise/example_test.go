package noise_test

import (
	"fmt"
	"log"
	"math"

	"github.com/imgmux/imgmux/noise"
)

func ExampleBSC() {
	const seed = 1
	message := []byte("the quick brown fox jumps over the lazy dog")
	flipped, err := noise.BSC{BER: 0.01}.Corrupt(message, 8*len(message), seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d errors: %q\n", flipped, message)
	// Output: 5 errors: "the0quick brown$f/x jumxs over the lazy do\xe7"
}

func ExampleAWGN_Samples() {
	const seed = 1
	channel := noise.AWGN{EbN0: 4}
	samples, err := channel.Samples([]byte{0b0110_0000}, 4, seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, BER %.4f\n", samples, channel.BER())
	// Output: [1.39 -0.54 -0.81 0.76], BER 0.0125
}

// Zeros are sent, so the ones show how the errors cluster.
func ExampleGilbertElliott() {
	data := make([]byte, 16)
	if _, err := (noise.GilbertElliott{BER: 0.15, MeanBurst: 16}).Corrupt(data, 8*len(data), 1); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", data)
	// Output: 00000000000000002a8a627c77ab0100
}

// A steady whistle is sent, so its level in each second shows the fades.
func ExampleRadio() {
	const rate, seed = 8000, 1
	whistle := make([]float32, 6*rate)
	for i := range whistle {
		whistle[i] = float32(math.Sin(2 * math.Pi * 1000 * float64(i) / rate))
	}
	heard, err := noise.Radio{SNR: 20, Path: noise.ModeratePath, Mistuning: 40}.Transmit(whistle, rate, seed)
	if err != nil {
		log.Fatal(err)
	}
	power := make([]float64, 6)
	for i, x := range heard {
		power[i/rate] += float64(x*x) / rate
	}
	fmt.Printf("%.1f\n", power)
	// Output: [0.5 0.3 0.2 0.1 0.2 0.3]
}

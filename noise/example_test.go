package noise_test

import (
	"fmt"
	"log"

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

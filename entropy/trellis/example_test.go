package trellis_test

import (
	"fmt"
	"log"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
)

// The message 0, 2, 1 of a reversible code is 00 010 11. Noise has turned the
// second bit into a doubtful 1, and the decoder puts it right.
func Example() {
	words, err := entropy.ParseWords("00", "11", "010", "101", "0110")
	if err != nil {
		log.Fatal(err)
	}
	code, err := entropy.NewCode(words)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := trellis.New(code, []float64{0.4, 0.2, 0.2, 0.1, 0.1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoder.Viterbi([]float64{4.1, -0.8, 3.2, -5.0, 2.7, -3.9, -4.4}))
	// Output: [0 2 1] <nil>
}

// Two bits of the code {0, 10, 11} are 00, 10 or 11. The channel says nothing
// of the first, but the second is very likely a 1, and so the first is too.
func ExampleTrellis_BCJR() {
	pmf := []float64{0.5, 0.25, 0.25}
	code, _ := entropy.Huffman(pmf)
	decoder, err := trellis.New(code, pmf)
	if err != nil {
		log.Fatal(err)
	}
	posterior, _ := decoder.BCJR([]float64{0, -5})
	fmt.Printf("%.2f\n", posterior)
	// Output: [-5.01 -4.31]
}

// The bits look like 00, but a message of one symbol cannot be that.
func ExampleTrellis_ViterbiCount() {
	pmf := []float64{0.5, 0.25, 0.25}
	code, _ := entropy.Huffman(pmf)
	decoder, err := trellis.New(code, pmf)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoder.ViterbiCount([]float64{1, 2}, 1))
	// Output: [1] <nil>
}

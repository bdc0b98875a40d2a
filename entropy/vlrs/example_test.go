package vlrs_test

import (
	"fmt"
	"log"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
)

// The paper's code C4 writes five symbols in three bits.
func Example() {
	c4, err := vlrs.Parse("a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111")
	if err != nil {
		log.Fatal(err)
	}
	var w bitstream.Writer
	if err := c4.Encode(&w, []uint16{0, 0, 0, 0, 0}); err != nil {
		log.Fatal(err)
	}
	decoded := make([]uint16, 5)
	c4.Decode(w.Reader(), decoded)
	fmt.Println(w.String(), decoded)

	mean, err := c4.MeanLength([]float64{0.7, 0.2, 0.1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f bits a symbol\n", mean)
	// Output:
	// 000 [0 0 0 0 0]
	// 1.1882 bits a symbol
}

func ExampleLexicographic() {
	huffman, err := entropy.Huffman([]float64{0.2, 0.7, 0.1})
	if err != nil {
		log.Fatal(err)
	}
	system, err := vlrs.Lexicographic(huffman)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(system)
	// Output:
	// a1 -> 00
	// a2 0 -> 01
	// a2 1 -> 10
	// a3 -> 11
	// termination 0
}

// The mirror code of a skewed source writes as many zeros as ones.
func ExampleMirror() {
	pmf := []float64{0.7, 0.2, 0.1}
	huffman, _ := entropy.Huffman(pmf)
	system, err := vlrs.Mirror(huffman)
	if err != nil {
		log.Fatal(err)
	}
	mean, _ := system.MeanLength(pmf)
	zeros, _ := system.ZeroShare(pmf)
	fmt.Printf("%.1f bits a symbol, P(0) = %.2f\n", mean, zeros)
	// Output: 1.3 bits a symbol, P(0) = 0.50
}

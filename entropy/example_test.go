package entropy_test

import (
	"fmt"
	"log"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

func Example() {
	source := []float64{0.4, 0.18, 0.1, 0.1, 0.07, 0.06, 0.05, 0.04}
	code, err := entropy.Huffman(source)
	if err != nil {
		log.Fatal(err)
	}
	mean := entropy.MeanLength(source, code.Lengths())
	fmt.Println(code.Words())
	fmt.Printf("entropy %.4f, mean length %.4f\n", entropy.Entropy(source), mean)

	var w bitstream.Writer
	if err := code.Encode(&w, []uint16{0, 1, 0, 7}); err != nil {
		log.Fatal(err)
	}
	received := make([]uint16, 4)
	code.Decode(w.Reader(), received)
	fmt.Println(&w, received)
	// Output:
	// [0 100 101 1100 1101 1110 11110 11111]
	// entropy 2.5524, mean length 2.6100
	// 0100011111 [0 1 0 7]
}

func ExampleProduct() {
	for k := 1; k <= 3; k++ {
		blocks, err := entropy.Product([]float64{0.9, 0.1}, k)
		if err != nil {
			log.Fatal(err)
		}
		code, err := entropy.Huffman(blocks)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("blocks of %d: %.3f bits a symbol\n", k, entropy.MeanLength(blocks, code.Lengths())/float64(k))
	}
	// Output:
	// blocks of 1: 1.000 bits a symbol
	// blocks of 2: 0.645 bits a symbol
	// blocks of 3: 0.533 bits a symbol
}

func ExampleClassify() {
	class, err := entropy.Classify([]string{"0", "01", "10"}, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(class.Regular, class.UniquelyDecodable, class.Ambiguity)
	// Output: true false [[0 2] [1 0]]
}

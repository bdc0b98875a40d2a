package tcode_test

import (
	"context"
	"fmt"
	"log"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy/tcode"
)

func Example() {
	best, err := tcode.Match(context.Background(), []float64{0.4, 0.2, 0.2, 0.1, 0.1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.1f bits a symbol, proved best: %v\n", best.Code.Words(), best.MeanLength, best.Proved)

	var w bitstream.Writer
	if err := best.Code.Encode(&w, []uint16{0, 3, 4, 1}); err != nil {
		log.Fatal(err)
	}
	decoded := make([]uint16, 4)
	best.Code.Decode(w.Reader(), decoded)
	fmt.Println(w.String(), decoded)
	// Output:
	// [0 10 110 1110 1111]: 2.2 bits a symbol, proved best: true
	// 01110111110 [0 3 4 1]
}

// The set of the paper's Fig. 1.
func ExampleRealize() {
	set, err := tcode.Realize(2, tcode.Step{PrefixLen: 1, Copies: 2}, tcode.Step{PrefixLen: 2, Copies: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set, set.Shortest(10))
	// Output: S(1,10)^(2,1) [0 100 110 111 1010 10110 10111]
}

// The same set has 1 word of 1 letter, 3 of 3, 1 of 4 and 2 of 5.
func ExampleDistribution() {
	fmt.Println(tcode.Distribution(2, tcode.Step{PrefixLen: 1, Copies: 2}, tcode.Step{PrefixLen: 2, Copies: 1}))
	// Output: [0 1 0 3 1 2] <nil>
}

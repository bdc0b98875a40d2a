package arith_test

import (
	"fmt"
	"log"
	"math/big"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy/arith"
)

func Example() {
	code, err := arith.NewStatic([]float64{0.99, 0.01})
	if err != nil {
		log.Fatal(err)
	}
	message := make([]uint16, 100)
	message[42] = 1
	var w bitstream.Writer
	if err := code.Encode(&w, message); err != nil {
		log.Fatal(err)
	}
	received := make([]uint16, 100)
	code.Decode(w.Reader(), received)
	fmt.Println(w.Len(), "bits; the 1 is at", slices.Index(received, 1))
	// Output: 10 bits; the 1 is at 42
}

// The motion vectors -2 to 2 are the symbols 0 to 4; the message is 0, -1, 0, 2.
func ExampleExact() {
	code, err := arith.NewExact([]float64{0.1, 0.2, 0.4, 0.2, 0.1})
	if err != nil {
		log.Fatal(err)
	}
	interval, err := code.Encode([]uint16{2, 1, 2, 4})
	if err != nil {
		log.Fatal(err)
	}
	bits, _ := interval.Bits()
	fmt.Println(interval.Low.FloatString(4), interval.High.FloatString(4), bits)
	// Output: 0.3928 0.3960 01100101
}

// The adaptive code is given no pmf, and pays a few bits to learn it.
func ExampleAdaptive() {
	code, err := arith.NewAdaptive(2)
	if err != nil {
		log.Fatal(err)
	}
	message := make([]uint16, 100)
	message[42] = 1
	var w bitstream.Writer
	if err := code.Encode(&w, message); err != nil {
		log.Fatal(err)
	}
	received := make([]uint16, 100)
	code.Decode(w.Reader(), received)
	fmt.Println(w.Len(), "bits; the 1 is at", slices.Index(received, 1))
	// Output: 13 bits; the 1 is at 42
}

func ExampleExact_Decode() {
	code, _ := arith.NewExact([]float64{0.1, 0.2, 0.4, 0.2, 0.1})
	message := make([]uint16, 4)
	if err := code.Decode(big.NewRat(0b01100101, 1<<8), message); err != nil {
		log.Fatal(err)
	}
	fmt.Println(message)
	// Output: [2 1 2 4]
}

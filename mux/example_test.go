package mux_test

import (
	"context"
	"fmt"
	"log"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/mux"
)

var weights = []float64{0.4, 0.2, 0.2, 0.1, 0.1}

// Eight codewords of 3 bits carry five low-priority bits (the paper's Example 5);
// two more bits follow them.
func Example() {
	sizes, err := mux.Partition(weights, 3, 5)
	if err != nil {
		log.Fatal(err)
	}
	code, err := mux.New(mux.Constrained, 3, sizes)
	if err != nil {
		log.Fatal(err)
	}
	high := []uint16{0, 3, 4, 1, 2, 2, 0, 1}
	low := bitstream.NewReaderBits([]byte{0b11010_11_0}, 7)
	var stream bitstream.Writer
	if err := code.Encode(&stream, high, low); err != nil {
		log.Fatal(err)
	}
	fmt.Println(sizes, code.Capacity(high), &stream)

	symbols := make([]uint16, len(high))
	var bits bitstream.Writer
	code.Decode(stream.Reader(), symbols, &bits)
	fmt.Println(symbols, &bits)
	// Output:
	// [3 2 1 1 1] 5 00011011110010110101010011
	// [0 3 4 1 2 2 0 1] 1101011
}

// One codeword stands for two symbols.
func Example_productAlphabet() {
	pairWeights, err := entropy.Product(weights, 2)
	if err != nil {
		log.Fatal(err)
	}
	sizes, _ := mux.Partition(pairWeights, 7, 0)
	code, _ := mux.New(mux.Exact, 7, sizes)
	pairs, _ := entropy.Group([]uint16{0, 3, 4, 1, 2, 2, 0, 1}, len(weights), 2)
	var stream, bits bitstream.Writer
	if err := code.Encode(&stream, pairs, bitstream.NewReader([]byte{0xa5, 0x0f})); err != nil {
		log.Fatal(err)
	}

	decoded := make([]uint16, len(pairs))
	code.Decode(stream.Reader(), decoded, &bits)
	symbols, _ := entropy.Ungroup(decoded, len(weights), 2)
	fmt.Printf("%v %x\n", symbols, bits.Bytes())
	// Output: [0 3 4 1 2 2 0 1] a50f
}

// The paper's Example 8.
func ExampleCode_Anneal() {
	code, err := mux.New(mux.Exact, 6, []int{26, 13, 13, 6, 6})
	if err != nil {
		log.Fatal(err)
	}
	annealed, err := code.Anneal(context.Background(), weights, 0.01, nil)
	if err != nil {
		log.Fatal(err)
	}
	before, _ := code.SER(weights, 0.01)
	after, _ := annealed.SER(weights, 0.01)
	fmt.Printf("SER %.3f, then %.3f\n", before, after)
	// Output: SER 0.028, then 0.024
}

// The paper's Example 7: a codeword is a symbol's prefix, and then low-priority bits.
func ExampleFromPrefixCode() {
	words, _ := entropy.ParseWords("00", "01", "10", "110", "111")
	prefix, _ := entropy.NewCode(words)
	code, err := mux.FromPrefixCode(3, prefix)
	if err != nil {
		log.Fatal(err)
	}
	low, _ := bitstream.Parse("110100")
	codewords, _ := code.Multiplex(nil, []uint16{0, 3, 4, 1, 2, 2, 0, 1}, low)
	fmt.Printf("%03b\n", codewords)
	// Output: [001 110 111 011 100 101 000 010]
}

// A table holds any index assignment, such as one that annealing found.
func ExampleFromTable() {
	code, err := mux.FromTable(mux.Binary, 2, [][]uint32{{0b00, 0b11}, {0b01}, {0b10}})
	if err != nil {
		log.Fatal(err)
	}
	table, _ := code.Table()
	fmt.Printf("%02b: 11 stands for symbol %d\n", table, code.Symbol(0b11))
	// Output: [[00 11] [01] [10]]: 11 stands for symbol 0
}

// High-priority symbols stand at fixed offsets, so any one can be read alone.
func ExampleCode_SymbolAt() {
	code, _ := mux.New(mux.Constrained, 3, []int{3, 2, 1, 1, 1})
	var stream bitstream.Writer
	if err := code.Encode(&stream, []uint16{0, 3, 4, 1}, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(code.SymbolAt(stream.Reader(), 2))
	// Output: 4 <nil>
}

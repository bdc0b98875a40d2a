package bandcode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

const maxHuffmanLen = 24

// A huffmanCode is canonical, so its table is the list of its lengths.
type huffmanCode struct{ code *entropy.Code }

func designHuffman(counts []int) (Code, error) {
	weights, err := weightsOf(counts)
	if err != nil {
		return nil, err
	}
	lengths, err := entropy.HuffmanLengths(weights, maxHuffmanLen)
	if err != nil {
		return nil, err
	}
	return newHuffman(lengths)
}

func readHuffman(r *bitstream.Reader, alphabet int) (Code, error) {
	lengths, err := readLevels(r, alphabet, maxHuffmanLen)
	if err != nil {
		return nil, fmt.Errorf("bad Huffman table: %w", err)
	}
	return newHuffman(lengths)
}

func newHuffman(lengths []int) (Code, error) {
	var space int64
	for _, length := range lengths {
		if length > 0 {
			space += 1 << (maxHuffmanLen - length)
		}
	}
	loneSymbol := space == 1<<(maxHuffmanLen-1) && slices.Contains(lengths, 1)
	if space != 1<<maxHuffmanLen && !loneSymbol {
		return nil, errors.New("bad Huffman table: the lengths are not those of a complete code")
	}
	code, err := entropy.Canonical(lengths)
	if err != nil {
		return nil, err
	}
	return huffmanCode{code}, nil
}

func (c huffmanCode) WriteTable(w *bitstream.Writer) { writeLevels(w, c.code.Lengths()) }

func (c huffmanCode) Encode(w *bitstream.Writer, symbols []uint16) {
	mustEncode(c.code.Encode(w, symbols))
}

func (c huffmanCode) Decode(r *bitstream.Reader, dst []uint16) { c.code.Decode(r, dst) }

func (c huffmanCode) Words() []entropy.Word { return c.code.Words() }

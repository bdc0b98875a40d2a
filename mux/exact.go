package mux

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
)

// This file holds the exact codes of Section III: Algorithms 1 and 2.

// leafSymbols is the length of run below which Algorithm 2 hands over to
// Algorithm 1: on numbers of a few machine words, halving gains nothing.
const leafSymbols = 128

// A productTree holds the products of the class sizes n_t of a run, of its two
// halves, of their halves, and so on (Eq. 6). Halves may differ by one symbol,
// so the run can have any length.
type productTree struct {
	product     big.Int
	sizes       []uint32
	left, right *productTree // nil in a leaf
}

func newProductTree(sizes []uint32, leaf int) *productTree {
	tree := &productTree{sizes: sizes}
	if len(sizes) > leaf {
		half := len(sizes) / 2
		tree.left, tree.right = newProductTree(sizes[:half], leaf), newProductTree(sizes[half:], leaf)
		tree.product.Mul(&tree.left.product, &tree.right.product)
		return tree
	}
	product := append(make([]big.Word, 0, len(sizes)/2+1), 1)
	for len(sizes) > 0 {
		n, group := wordGroup(sizes)
		product, sizes = mulAdd(product, group, 0), sizes[n:]
	}
	tree.product.SetBits(product)
	return tree
}

// capacity returns ⌊log₂ Λ⌋.
func (tree *productTree) capacity() int { return tree.product.BitLen() - 1 }

// algorithm2 is the hierarchical decomposition of Section III-C. It gives the
// same indices q as algorithm1, and destroys gamma.
func (tree *productTree) algorithm2(q []uint32, gamma *big.Int) {
	if tree.left == nil {
		algorithm1(q, gamma, tree.sizes)
		return
	}
	half := len(tree.left.sizes)
	high, low := new(big.Int).QuoRem(gamma, &tree.left.product, gamma) // Eq. 7
	tree.left.algorithm2(q[:half], low)
	tree.right.algorithm2(q[half:], high)
}

// algorithm1 is the Euclidean decomposition of gamma by the sizes (Eq. 3), in
// quadratic time. It destroys gamma. One long division serves as many symbols
// as fit a machine word.
func algorithm1(q []uint32, gamma *big.Int, sizes []uint32) {
	words := gamma.Bits()
	for len(sizes) > 0 {
		n, group := wordGroup(sizes)
		var rest uint
		words, rest = divide(words, group)
		for t, size := range sizes[:n] {
			q[t], rest = uint32(rest%uint(size)), rest/uint(size)
		}
		q, sizes = q[n:], sizes[n:]
	}
}

// compose undoes algorithm2.
func (tree *productTree) compose(q []uint32) *big.Int {
	if tree.left != nil {
		half := len(tree.left.sizes)
		gamma := new(big.Int).Mul(tree.right.compose(q[half:]), &tree.left.product)
		return gamma.Add(gamma, tree.left.compose(q[:half]))
	}
	gamma := make([]big.Word, 0, len(tree.product.Bits()))
	group, value := uint(1), uint(0)
	for t := len(q) - 1; t >= 0; t-- {
		size := uint(tree.sizes[t])
		if overflow, _ := bits.Mul(group, size); overflow != 0 {
			gamma = mulAdd(gamma, group, value)
			group, value = 1, 0
		}
		group, value = group*size, value*size+uint(q[t])
	}
	return new(big.Int).SetBits(mulAdd(gamma, group, value))
}

// wordGroup returns how many leading sizes have a product that fits a machine word, and that product.
func wordGroup(sizes []uint32) (n int, product uint) {
	product = 1
	for t, size := range sizes {
		overflow, next := bits.Mul(product, uint(size))
		if overflow != 0 {
			return t, product
		}
		product = next
	}
	return len(sizes), product
}

// mulAdd returns x·factor + carry, in place.
func mulAdd(x []big.Word, factor, carry uint) []big.Word {
	for i, word := range x {
		high, low := bits.Mul(uint(word), factor)
		low, overflow := bits.Add(low, carry, 0)
		x[i], carry = big.Word(low), high+overflow
	}
	if carry != 0 {
		x = append(x, big.Word(carry))
	}
	return x
}

// divide returns x/divisor, in place, and the remainder.
func divide(x []big.Word, divisor uint) (quotient []big.Word, rest uint) {
	for i := len(x) - 1; i >= 0; i-- {
		var word uint
		word, rest = bits.Div(rest, uint(x[i]), divisor)
		x[i] = big.Word(word)
	}
	if len(x) > 0 && x[len(x)-1] == 0 {
		x = x[:len(x)-1]
	}
	return x, rest
}

// classSize returns n_t. A symbol without a class counts as 1, which carries nothing.
func (m *Code) classSize(symbol uint16) uint32 {
	if m.lacksClass(symbol) {
		return 1
	}
	return m.classes[symbol].size
}

func (m *Code) productTree(symbols []uint16) *productTree {
	sizes := make([]uint32, len(symbols))
	for t, symbol := range symbols {
		sizes[t] = m.classSize(symbol)
	}
	return newProductTree(sizes, leafSymbols)
}

// exactCapacity returns ⌊log₂ Λ⌋ from the leading 64 bits of Λ. Each step drops
// less than 2⁻⁶³ of the product, so only a Λ that close to a power of 2 has to
// be multiplied out.
func (m *Code) exactCapacity(symbols []uint16) int {
	leading, exponent := uint64(1)<<63, 0
	for _, symbol := range symbols {
		high, low := bits.Mul64(leading, uint64(m.classSize(symbol)))
		excess := bits.Len64(high)
		leading = high<<(64-excess) | low>>excess
		exponent += excess
	}
	if -leading <= 4*uint64(len(symbols)) {
		return m.productTree(symbols).capacity()
	}
	return exponent
}

func (m *Code) multiplexExact(positions []uint32, symbols []uint16, low *bitstream.Reader) (ok bool) {
	if slices.ContainsFunc(symbols, m.lacksClass) {
		return false
	}
	tree := m.productTree(symbols)
	var number bitstream.Writer
	number.WriteBits(0, -tree.capacity()&7) // so that γ ends on a byte
	number.Copy(low, tree.capacity())
	tree.algorithm2(positions, new(big.Int).SetBytes(number.Bytes()))
	for t, symbol := range symbols {
		positions[t] += m.classes[symbol].first
	}
	return true
}

func (m *Code) demultiplexExact(symbols []uint16, positions []uint32, low *bitstream.Writer) {
	q := make([]uint32, len(positions))
	for t, position := range positions {
		q[t] = position - m.classes[symbols[t]].first
	}
	tree := m.productTree(symbols)
	gamma, capacity := tree.compose(q), tree.capacity()
	if gamma.BitLen() > capacity {
		one := big.NewInt(1)
		gamma.Sub(gamma.Lsh(one, uint(capacity)), one)
	}
	number := bitstream.NewReader(gamma.FillBytes(make([]byte, (capacity+7)/8)))
	number.Skip(-capacity & 7)
	low.Copy(number, capacity)
}

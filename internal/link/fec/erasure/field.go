package erasure

import "sync"

// A Field is GF(2⁸) or GF(2¹⁶). Its elements are the symbols of a shard, and also
// number the shards, so the larger field allows more of them.
type Field struct {
	symbolBytes int
	order       uint32 // of the multiplicative group
	// log[0] is 2·order, and exp is zero from there on, so a product needs no branch.
	log []uint32
	exp []uint16
}

// The fields are built on first use. In both, x generates the multiplicative group.
var (
	GF8  = sync.OnceValue(func() *Field { return newField(1, 0x11d) })
	GF16 = sync.OnceValue(func() *Field { return newField(2, 0x1100b) })
)

func newField(symbolBytes int, polynomial uint32) *Field {
	size := uint32(1) << (8 * symbolBytes)
	f := &Field{symbolBytes: symbolBytes, order: size - 1, log: make([]uint32, size), exp: make([]uint16, 3*size)}
	power := uint32(1)
	for i := range f.order {
		f.exp[i], f.exp[i+f.order], f.log[power] = uint16(power), uint16(power), i
		if power <<= 1; power >= size {
			power ^= polynomial
		}
	}
	f.log[0] = 2 * f.order
	return f
}

// scale returns a times the element whose logarithm is given.
func (f *Field) scale(a uint16, log uint32) uint16 { return f.exp[f.log[a]+log] }

func (f *Field) times(a, b uint16) uint16 {
	if b == 0 {
		return 0
	}
	return f.scale(a, f.log[b])
}

// over returns a/b; b is not zero.
func (f *Field) over(a, b uint16) uint16 { return f.scale(a, (f.order-f.log[b])%f.order) }

// addScaled adds src, times the element whose logarithm is given, to dst.
func (f *Field) addScaled(dst, src []uint16, log uint32) {
	logs, exp := f.log, f.exp[log:]
	for i, a := range src[:len(dst)] {
		dst[i] ^= exp[logs[a]]
	}
}

// symbols reads a shard, high bytes first.
func (f *Field) symbols(shard []byte) []uint16 {
	symbols := make([]uint16, len(shard)/f.symbolBytes)
	for i := range symbols {
		for _, b := range shard[i*f.symbolBytes:][:f.symbolBytes] {
			symbols[i] = symbols[i]<<8 | uint16(b)
		}
	}
	return symbols
}

func (f *Field) putSymbols(shard []byte, symbols []uint16) {
	for i, s := range symbols {
		if f.symbolBytes == 1 {
			shard[i] = byte(s)
		} else {
			shard[2*i], shard[2*i+1] = byte(s>>8), byte(s)
		}
	}
}

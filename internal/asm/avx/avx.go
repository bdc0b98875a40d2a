// Package avx holds the idioms that the generators of AVX2 kernels share.
package avx

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// Pointer loads a parameter that is a pointer, and returns what it points to.
func Pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

// Address returns the place of a parameter, or of a field of one.
func Address(c gotypes.Component) Mem {
	resolved, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// Loaded returns a new register with 32 bytes from m.
func Loaded(m Mem) VecVirtual {
	v := YMM()
	VMOVDQU(m, v)
	return v
}

// Zeros returns a new register of zeros.
func Zeros() VecVirtual {
	v := YMM()
	VPXOR(v, v, v)
	return v
}

// LowBits sets the low n bits of each 32-bit lane of a new register.
func LowBits(n uint64) VecVirtual {
	v := YMM()
	VPCMPEQD(v, v, v)
	VPSRLD(Imm(32-n), v, v)
	return v
}

// Reduce combines the eight 32-bit lanes of v by an instruction, into the lowest lane of the result.
func Reduce(v VecVirtual, combine func(...Op)) Register {
	const swapPairs, swapInPair = 0b01_00_11_10, 0b10_11_00_01
	half, other := v.AsX(), XMM()
	VEXTRACTI128(Imm(1), v, other)
	combine(other, half, half)
	for _, order := range []U8{swapPairs, swapInPair} {
		VPSHUFD(order, half, other)
		combine(other, half, half)
	}
	return half
}

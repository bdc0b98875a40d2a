package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A loop goes over a row, eight elements at a time.
type loop struct{ index, count Register }

// begin skips all up to end if the slice has under eight elements.
func begin(slice string) loop {
	l := loop{index: GP64(), count: Load(Param(slice).Len(), GP64())}
	XORQ(l.index, l.index)
	ANDQ(I8(-8), l.count)
	JEQ(LabelRef("done"))
	return l
}

// at addresses the loop's place in a slice that has size bytes for each index.
func (l loop) at(slice string, size uint8) Mem {
	return Mem{Base: Load(Param(slice).Base(), GP64()), Index: l.index, Scale: size}
}

func (l loop) repeat(body func()) {
	Label("loop")
	body()
	ADDQ(Imm(8), l.index)
	CMPQ(l.index, l.count)
	JLT(LabelRef("loop"))
}

// end returns the number of elements done, and then the further results.
func (l loop) end(results ...Register) {
	VZEROUPPER()
	Label("done")
	for i, result := range append([]Register{l.index}, results...) {
		Store(result, ReturnIndex(i))
	}
	RET()
}

// broadcast fills a vector with a float32 parameter.
func broadcast(name string) VecVirtual {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSS(parameter.Addr, v)
	return v
}

func zeros() VecVirtual {
	v := YMM()
	VPXOR(v, v, v)
	return v
}

// lowBits sets the low n bits of each 32-bit lane.
func lowBits(n uint64) VecVirtual {
	v := YMM()
	VPCMPEQD(v, v, v)
	VPSRLD(Imm(32-n), v, v)
	return v
}

// clamp turns floats into integers from low to high. In this order of operands NaN becomes low.
func clamp(v, low, high VecVirtual) {
	VMAXPS(low, v, v)
	VMINPS(high, v, v)
	VCVTTPS2DQ(v, v)
}

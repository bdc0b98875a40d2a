package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// avx512 has 16 floats a register, and permutes words at will.
type avx512 struct {
	ramp     Register
	oddWords VecVirtual // selects the top halves of 16 floats
}

func newAVX512() machine {
	m := avx512{ramp: addressOf("ramp"), oddWords: ZMM()}
	VMOVDQU64(Mem{Base: m.ramp}, m.oddWords)
	VPADDW(m.oddWords, m.oddWords, m.oddWords)
	VPADDW(fillLanes(ZMM(), 1), m.oddWords, m.oddWords)
	return m
}

func (avx512) constant(value uint16) Op { return fillLanes(YMM(), value) }

func (m avx512) rotated(beliefs Mem, rotation GPVirtual) VecVirtual {
	v := YMM()
	VMOVDQU(Mem{Base: m.ramp, Index: rotation, Scale: 2}, v)
	VPERMW(beliefs, v, v)
	return v
}

func (m avx512) unrotate(v VecVirtual, rotation GPVirtual) {
	indices := YMM()
	NEGQ(rotation)
	VMOVDQU(Mem{Base: m.ramp, Index: rotation, Scale: 2, Disp: vectorBytes}, indices)
	VPERMW(v, indices, v)
}

func (avx512) loadTable(name string) VecVirtual {
	table := YMM()
	VPMOVZXBW(global(name), table)
	return table
}

func (avx512) correction(table, top VecVirtual) VecVirtual {
	v := YMM()
	VPSRLW(Imm(3), top, v)
	VPERMW(table, v, v)
	return v
}

func (avx512) newFloats() []VecVirtual { return []VecVirtual{ZMM()} }

func (avx512) floats(top VecVirtual) []VecVirtual {
	v := ZMM()
	VPMOVZXWD(top, v)
	VPSLLD(Imm(16), v, v)
	return []VecVirtual{v}
}

func (m avx512) tops(floats []VecVirtual) VecVirtual {
	v := YMM()
	VPERMW(floats[0], m.oddWords, v.AsZ())
	return v
}

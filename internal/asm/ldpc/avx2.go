package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// avx2 has eight floats a register, and shuffles only bytes within each half of one.
type avx2 struct {
	masks         Register
	zero, fifteen VecVirtual
}

func newAVX2() machine {
	return avx2{masks: addressOf("rotationMasks"), zero: fill(YMM(), 0), fifteen: fillLanes(YMM(), 15)}
}

// constant uses the stack, since no register is left.
func (avx2) constant(value uint16) Op {
	slot := AllocLocal(vectorBytes)
	VMOVDQU(fillLanes(YMM(), value), slot)
	return slot
}

func (m avx2) rotated(beliefs Mem, rotation GPVirtual) VecVirtual {
	v := YMM()
	VMOVDQU(beliefs, v)
	m.rotate(v, rotation)
	return v
}

func (m avx2) unrotate(v VecVirtual, rotation GPVirtual) {
	NEGL(rotation.As32())
	ADDL(Imm(lanes), rotation.As32())
	m.rotate(v, rotation)
}

func (m avx2) rotate(v VecVirtual, rotation GPVirtual) {
	const swapHalves = 0x4e
	swapped, masks := YMM(), Mem{Base: m.masks, Index: rotation, Scale: 1}
	SHLL(Imm(6), rotation.As32()) // each rotation has two masks of 32 bytes
	VPERMQ(Imm(swapHalves), v, swapped)
	VPSHUFB(masks, v, v)
	VPSHUFB(masks.Offset(vectorBytes), swapped, swapped)
	VPOR(swapped, v, v)
}

func (avx2) loadTable(name string) VecVirtual {
	table := YMM()
	VBROADCASTI128(global(name), table)
	return table
}

func (m avx2) correction(table, top VecVirtual) VecVirtual {
	v := YMM()
	VPSRLW(Imm(3), top, v)
	VPAND(m.fifteen, v, v)
	VPSHUFB(v, table, v)
	return v
}

func (avx2) newFloats() []VecVirtual { return []VecVirtual{YMM(), YMM()} }

func (m avx2) floats(top VecVirtual) []VecVirtual {
	high := YMM()
	VPUNPCKHWD(top, m.zero, high)
	VPUNPCKLWD(top, m.zero, top)
	return []VecVirtual{top, high}
}

func (avx2) tops(floats []VecVirtual) VecVirtual {
	for _, v := range floats {
		VPSRLD(Imm(16), v, v)
	}
	VPACKUSDW(floats[1], floats[0], floats[0])
	return floats[0]
}

package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The layout of a simd.TapPair.
const (
	tapPair        = "struct{ Offsets [2]int32; Weights [2]uint8 }"
	tapPairWeights = 8
	tapPairBytes   = 12
)

// weighMagnitudes makes 32 sums at a time, in two vectors of 16-bit lanes.
func weighMagnitudes() {
	TEXT("weighMagnitudesVector", NOSPLIT, weighMagnitudesSignature)
	dst, left := Mem{Base: Load(Param("dst").Base(), GP64())}, Load(Param("dst").Len(), GP64())
	src, start := Load(Param("src"), GP64()), YMM()
	VMOVD(Load(Param("start"), GP32()), start.AsX())
	VPBROADCASTW(start.AsX(), start)

	Label("columns")
	SUBQ(Imm(32), left)
	JLT(LabelRef("finish"))
	low, high := YMM(), YMM()
	VMOVDQA(start, low)
	VMOVDQA(start, high)
	addTaps(src, low, high)
	// Unpacking works within each half of a register; put the halves back in order.
	for i, halves := range []U8{0x20, 0x31} {
		v := YMM()
		VPERM2I128(halves, high, low, v)
		VMOVDQU(v, dst.Offset(32*i))
	}
	ADDQ(Imm(32), src)
	ADDQ(Imm(64), dst.Base)
	JMP(LabelRef("columns"))

	Label("finish")
	VZEROUPPER()
	RET()
}

// addTaps interleaves the magnitudes of a pair of taps, so that one instruction weighs and adds both.
func addTaps(src Register, low, high VecVirtual) {
	pair, left := Mem{Base: Load(Param("taps").Base(), GP64())}, Load(Param("taps").Len(), GP64())
	Label("pair")
	magnitudes := [2]VecVirtual{YMM(), YMM()}
	for i, v := range magnitudes {
		offset := GP64()
		MOVLQSX(pair.Offset(4*i), offset)
		VPABSB(Mem{Base: src, Index: offset, Scale: 1}, v)
	}
	weights, lowTerms, highTerms := YMM(), YMM(), YMM()
	VPBROADCASTW(pair.Offset(tapPairWeights), weights)
	VPUNPCKLBW(magnitudes[1], magnitudes[0], lowTerms)
	VPUNPCKHBW(magnitudes[1], magnitudes[0], highTerms)
	VPMADDUBSW(weights, lowTerms, lowTerms)
	VPMADDUBSW(weights, highTerms, highTerms)
	VPADDUSW(lowTerms, low, low)
	VPADDUSW(highTerms, high, high)
	ADDQ(Imm(tapPairBytes), pair.Base)
	DECQ(left)
	JNE(LabelRef("pair"))
}

package main

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// channels are three vectors of eight float32.
type channels [3]VecVirtual

func newChannels() channels { return channels{YMM(), YMM(), YMM()} }

// mix applies a simd.Matrix. It rounds after every operation, as the Go loop does.
func mix(matrix Mem, in channels) channels {
	out, term := newChannels(), YMM()
	for row, sum := range out {
		weights := matrix.Offset(16 * row)
		VBROADCASTSS(weights, sum)
		VMULPS(in[0], sum, sum)
		for column := 1; column < 3; column++ {
			VBROADCASTSS(weights.Offset(4*column), term)
			VMULPS(in[column], term, term)
			VADDPS(term, sum, sum)
		}
		VBROADCASTSS(weights.Offset(12), term)
		VADDPS(term, sum, sum)
	}
	return out
}

func colorOperands(l loop) (rows [3]Mem, pixels, matrix Mem) {
	return [3]Mem{l.at("x", 4), l.at("y", 4), l.at("z", 4)}, l.at("pixels", 4), avx.Pointer("m")
}

func fromRGBA() {
	TEXT("fromRGBAVector", NOSPLIT, fromRGBASignature)
	l := begin()
	rows, pixels, matrix := colorOperands(l)
	lowByte := avx.LowBits(8)
	l.repeat(func() {
		rgb := newChannels()
		VMOVDQU(pixels, rgb[0])
		VPSRLD(Imm(8), rgb[0], rgb[1])
		VPSRLD(Imm(16), rgb[0], rgb[2])
		for _, v := range rgb {
			VPAND(lowByte, v, v)
			VCVTDQ2PS(v, v)
		}
		for i, v := range mix(matrix, rgb) {
			VMOVUPS(v, rows[i])
		}
	})
	l.end()
}

func toRGBA() {
	TEXT("toRGBAVector", NOSPLIT, toRGBASignature)
	l := begin()
	rows, pixels, matrix := colorOperands(l)
	black, white, opaque := avx.Zeros(), avx.LowBits(8), YMM()
	VPSLLD(Imm(24), white, opaque)
	VCVTDQ2PS(white, white)
	l.repeat(func() {
		in := newChannels()
		for i, v := range in {
			VMOVUPS(rows[i], v)
		}
		rgb := mix(matrix, in)
		for _, v := range rgb {
			clamp(v, black, white)
		}
		r, g, b := rgb[0], rgb[1], rgb[2]
		VPSLLD(Imm(8), g, g)
		VPSLLD(Imm(16), b, b)
		VPOR(g, r, r)
		VPOR(opaque, b, b)
		VPOR(b, r, r)
		VMOVDQU(r, pixels)
	})
	l.end()
}

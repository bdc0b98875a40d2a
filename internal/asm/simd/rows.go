package main

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// Orders of four elements, for the shuffles.
const (
	evens      = U8(0b10_00_10_00)
	odds       = U8(0b11_01_11_01)
	swapMiddle = U8(0b11_01_10_00) // makes up for shuffles that stay within each half of a register
	swapPairs  = U8(0b01_00_11_10)
)

func lift() {
	TEXT("liftVector", NOSPLIT, liftSignature)
	l := begin()
	dst, a, b, k := l.at("dst", 4), l.at("a", 4), l.at("b", 4), broadcast("k")
	l.repeat(func() {
		v := YMM()
		VMOVUPS(a, v)
		VADDPS(b, v, v)
		VMULPS(k, v, v)
		VADDPS(dst, v, v)
		VMOVUPS(v, dst)
	})
	l.end()
}

func scale() {
	TEXT("scaleVector", NOSPLIT, scaleSignature)
	l := begin()
	dst, src, k := l.at("dst", 4), l.at("src", 4), broadcast("k")
	l.repeat(func() {
		v := YMM()
		VMULPS(src, k, v)
		VMOVUPS(v, dst)
	})
	l.end()
}

func deinterleave() {
	TEXT("deinterleaveVector", NOSPLIT, deinterleaveSignature)
	l := begin()
	even, odd, src := l.at("even", 4), l.at("odd", 4), l.at("src", 8)
	l.repeat(func() {
		first, second, e, o := YMM(), YMM(), YMM(), YMM()
		VMOVUPS(src, first)
		VMOVUPS(src.Offset(32), second)
		VSHUFPS(evens, second, first, e)
		VSHUFPS(odds, second, first, o)
		VPERMPD(swapMiddle, e, e)
		VPERMPD(swapMiddle, o, o)
		VMOVUPS(e, even)
		VMOVUPS(o, odd)
	})
	l.end()
}

func interleave() {
	TEXT("interleaveVector", NOSPLIT, interleaveSignature)
	l := begin()
	dst, even, odd := l.at("dst", 8), l.at("even", 4), l.at("odd", 4)
	l.repeat(func() {
		e, o, first, second := YMM(), YMM(), YMM(), YMM()
		VPERMPD(swapMiddle, even, e)
		VPERMPD(swapMiddle, odd, o)
		VUNPCKLPS(o, e, first)
		VUNPCKHPS(o, e, second)
		VMOVUPS(first, dst)
		VMOVUPS(second, dst.Offset(32))
	})
	l.end()
}

// peak compares magnitudes as integers, which have the order of the floats.
func peak() {
	TEXT("peakVector", NOSPLIT, peakSignature)
	bits := GP32()
	XORL(bits, bits)
	l := begin()
	src, largest, allButSign := l.at("src", 4), avx.Zeros(), avx.LowBits(31)
	l.repeat(func() {
		v := YMM()
		VPAND(src, allButSign, v)
		VPMAXUD(v, largest, largest)
	})
	VMOVD(avx.Reduce(largest, VPMAXUD), bits)
	l.end(bits)
}

func quantize() {
	TEXT("quantizeVector", NOSPLIT, quantizeSignature)
	l := begin()
	dst, src := l.at("dst", 2), l.at("src", 4)
	k, offset, top, zero := broadcast("k"), broadcast("offset"), broadcast("top"), avx.Zeros()
	l.repeat(func() {
		v, upper := YMM(), XMM()
		VMULPS(src, k, v)
		VADDPS(offset, v, v)
		clamp(v, zero, top)
		VEXTRACTI128(Imm(1), v, upper)
		VPACKUSDW(upper, v.AsX(), v.AsX())
		VMOVDQU(v.AsX(), dst)
	})
	l.end()
}

func dequantize() {
	TEXT("dequantizeVector", NOSPLIT, dequantizeSignature)
	l := begin()
	dst, src, k, offset := l.at("dst", 4), l.at("src", 2), broadcast("k"), broadcast("offset")
	l.repeat(func() {
		v := YMM()
		VPMOVZXWD(src, v)
		VCVTDQ2PS(v, v)
		VMULPS(k, v, v)
		VADDPS(offset, v, v)
		VMOVUPS(v, dst)
	})
	l.end()
}

func squaredError() {
	TEXT("squaredErrorVector", NOSPLIT, squaredErrorSignature)
	sum := GP64()
	XORQ(sum, sum)
	l := begin()
	a, b, sums := l.at("a", 1), l.at("b", 1), avx.Zeros()
	l.repeat(func() {
		v, w, wide := XMM(), XMM(), YMM()
		VPMOVZXBW(a, v)
		VPMOVZXBW(b, w)
		VPSUBW(w, v, v)
		VPMADDWD(v, v, v)
		VPMOVZXDQ(v, wide)
		VPADDQ(wide, sums, sums)
	})
	half, other := sums.AsX(), XMM()
	VEXTRACTI128(Imm(1), sums, other)
	VPADDQ(other, half, half)
	VPSHUFD(swapPairs, half, other)
	VPADDQ(other, half, half)
	VMOVQ(half, sum)
	l.end(sum)
}

// Logreg writes the kernels of internal/coeff/logreg, whose Go code says what they compute.
package main

//go:generate go run . -out ../../coeff/logreg/logreg_amd64.s -neon ../../coeff/logreg/logreg_arm64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const inputCount, dotShift = 16, 8

const (
	predictSignature = "func(weights, inputs, center, offsets, tables *byte) int32"
	dotSignature     = "func(weights, inputs *byte) (sum, norm int32)"
	learnSignature   = "func(weights, inputs *byte, residual, shift int32)"
)

func main() {
	ConstraintExpr("!purego")
	predict()
	dot()
	learn()
	Generate()
	writeNEON()
}

func predict() {
	TEXT("predictVector", NOSPLIT, predictSignature)
	weights, inputs, center, offsets := avx.Pointer("weights"), avx.Pointer("inputs"), avx.Pointer("center"), avx.Pointer("offsets")
	var products [2]VecVirtual
	for half := range products {
		bytes := XMM()
		VPXOR(bytes, bytes, bytes)
		for i := range inputCount / 2 {
			offset := GP64()
			MOVLQSX(offsets.Offset(32*half+4*i), offset)
			VPINSRB(U8(i), center.Idx(offset, 1), bytes, bytes)
		}
		products[half] = YMM()
		VPMOVSXBD(compand(bytes), products[half])
		VMOVDQU(products[half], inputs.Offset(32*half))
		VPMULLD(weights.Offset(32*half), products[half], products[half])
	}
	VPADDD(products[1], products[0], products[0])
	result := GP32()
	VMOVD(avx.Reduce(products[0], VPADDD), result)
	Store(result, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func compand(bytes VecVirtual) VecVirtual {
	tables, parts := avx.Pointer("tables"), [2]VecVirtual{XMM(), XMM()}
	VPABSB(bytes, parts[0])
	VPSUBUSB(tables.Offset(32), parts[0], parts[1])
	for i, part := range parts {
		table := XMM()
		VMOVDQU(tables.Offset(16*i), table)
		VPMINUB(tables.Offset(32), part, part)
		VPSHUFB(part, table, part)
	}
	VPADDB(parts[1], parts[0], parts[0])
	VPSIGNB(bytes, parts[0], parts[0])
	return parts[0]
}

func dot() {
	TEXT("dotVector", NOSPLIT, dotSignature)
	products, inputs := avx.AVX2.Load(avx.Pointer("weights"), 4*inputCount), avx.AVX2.Load(avx.Pointer("inputs"), 4*inputCount)
	for i, v := range products {
		VPSRAD(Imm(dotShift), v, v)
		VPMULLD(inputs[i], v, v)
		VPABSD(inputs[i], inputs[i])
	}
	for i, terms := range [][]VecVirtual{products, inputs} {
		result := GP32()
		VPADDD(terms[1], terms[0], terms[0])
		VMOVD(avx.Reduce(terms[0], VPADDD), result)
		Store(result, ReturnIndex(i))
	}
	VZEROUPPER()
	RET()
}

func learn() {
	TEXT("learnVector", NOSPLIT, learnSignature)
	weights, inputs := avx.Pointer("weights"), avx.Pointer("inputs")
	residual, shift, half := YMM(), XMM(), avx.LowBits(1)
	VMOVD(Load(Param("residual"), GP32()), residual.AsX())
	VPBROADCASTD(residual.AsX(), residual)
	VMOVD(Load(Param("shift"), GP32()), shift)
	VPSLLD(shift, half, half)
	VPSRLD(Imm(1), half, half)
	for at := 0; at < 4*inputCount; at += 32 {
		change := YMM()
		VPMULLD(inputs.Offset(at), residual, change)
		VPADDD(half, change, change)
		VPSRAD(shift, change, change)
		VPADDD(weights.Offset(at), change, change)
		VMOVDQU(change, weights.Offset(at))
	}
	VZEROUPPER()
	RET()
}

// Logreg writes the AVX2 kernels of internal/coeff/logreg, whose Go code says what they compute.
package main

//go:generate go run . -out ../../coeff/logreg/logreg_amd64.s

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const inputCount = 16

func main() {
	ConstraintExpr("!purego")
	predict()
	learn()
	Generate()
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

func predict() {
	TEXT("predictAVX2", NOSPLIT, "func(weights, inputs, center, offsets, tables *byte) int32")
	weights, inputs, center, offsets := pointer("weights"), pointer("inputs"), pointer("center"), pointer("offsets")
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
	sum, other := products[0].AsX(), products[1].AsX()
	VPADDD(products[1], products[0], products[0])
	VEXTRACTI128(Imm(1), products[0], other)
	VPADDD(other, sum, sum)
	for _, swap := range []U8{0x4e, 0xb1} {
		VPSHUFD(swap, sum, other)
		VPADDD(other, sum, sum)
	}
	result := GP32()
	VMOVD(sum, result)
	Store(result, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func compand(bytes VecVirtual) VecVirtual {
	tables, parts := pointer("tables"), [2]VecVirtual{XMM(), XMM()}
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

func learn() {
	TEXT("learnAVX2", NOSPLIT, "func(weights, inputs *byte, residual, shift int32)")
	weights, inputs := pointer("weights"), pointer("inputs")
	residual, shift, half := YMM(), XMM(), YMM()
	VMOVD(Load(Param("residual"), GP32()), residual.AsX())
	VPBROADCASTD(residual.AsX(), residual)
	VMOVD(Load(Param("shift"), GP32()), shift)
	VPCMPEQD(residual, residual, half)
	VPSRLD(Imm(31), half, half)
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

// Conv writes the AVX2 kernel of internal/estimate/conv, where
// sweepGo says what it computes.
package main

//go:generate go run . -out ../../estimate/conv/sweep_amd64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	places     = 6 // their sums fill 12 of the 16 registers
	weightBits = 13
	sweep      = "struct{ dst, src, weights []int16; bias []int32; " +
		"places, dstStep, srcStep, rows, rowStep, run int; keep, floor int16 }"
)

// sums holds 16 outputs for each place of a block.
type sums [places][2]VecVirtual

func main() {
	ConstraintExpr("!purego")
	TEXT("sweepAVX2", NOSPLIT, "func(s *"+sweep+")")
	s := Dereference(Param("s"))
	field := func(name string) Mem { return avx.Address(s.Field(name)) }
	dst, src := Load(s.Field("dst").Base(), GP64()), Load(s.Field("src").Base(), GP64())
	left := Load(s.Field("places"), GP64())
	step, threeSteps, fiveSteps := Load(s.Field("srcStep"), GP64()), GP64(), GP64()
	ADDQ(step, step)
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, threeSteps)
	LEAQ(Mem{Base: step, Index: step, Scale: 4}, fiveSteps)

	Label("block")
	block := startSums(Load(s.Field("bias").Base(), GP64()))
	weights, rows, row := Load(s.Field("weights").Base(), GP64()), Load(s.Field("rows"), GP64()), GP64()
	MOVQ(src, row)
	Label("row")
	at, run := GP64(), Load(s.Field("run"), GP64())
	MOVQ(row, at)
	Label("pair")
	block.addPair(weights, [places]Mem{
		{Base: at},
		{Base: at, Index: step, Scale: 1},
		{Base: at, Index: step, Scale: 2},
		{Base: at, Index: threeSteps, Scale: 1},
		{Base: at, Index: step, Scale: 4},
		{Base: at, Index: fiveSteps, Scale: 1},
	})
	ADDQ(Imm(4), at)
	ADDQ(Imm(64), weights)
	SUBQ(Imm(2), run)
	JGT(LabelRef("pair"))
	ADDQ(field("rowStep"), row)
	ADDQ(field("rowStep"), row)
	DECQ(rows)
	JGT(LabelRef("row"))

	block.store(dst, Load(s.Field("dstStep"), GP64()), field("keep"), field("floor"))
	LEAQ(Mem{Base: src, Index: threeSteps, Scale: 2}, src)
	SUBQ(Imm(places), left)
	JGT(LabelRef("block"))
	VZEROUPPER()
	RET()
	Generate()
}

func startSums(bias Register) (block sums) {
	for place := range block {
		for half := range block[place] {
			block[place][half] = avx.Loaded(Mem{Base: bias, Disp: 32 * half})
		}
	}
	return block
}

// addPair weighs two neighbouring inputs of each place.
func (block sums) addPair(weights Register, inputs [places]Mem) {
	low, high := avx.Loaded(Mem{Base: weights}), avx.Loaded(Mem{Base: weights, Disp: 32})
	for place, input := range inputs {
		pair, product := YMM(), YMM()
		VPBROADCASTD(input, pair)
		VPMADDWD(low, pair, product)
		VPADDD(product, block[place][0], block[place][0])
		VPMADDWD(high, pair, pair)
		VPADDD(pair, block[place][1], block[place][1])
	}
}

// store leaves dst at the next block.
func (block sums) store(dst, step Register, keepAt, floorAt Mem) {
	keep, floor := YMM(), YMM()
	VPBROADCASTW(keepAt, keep)
	VPBROADCASTW(floorAt, floor)
	for _, halves := range block {
		v, old := halves[0], halves[1]
		VPSRAD(Imm(weightBits), halves[0], halves[0])
		VPSRAD(Imm(weightBits), halves[1], halves[1])
		VPACKSSDW(halves[1], halves[0], v)
		VPERMQ(Imm(0b11_01_10_00), v, v) // packing works within each half of a register
		VPAND(Mem{Base: dst}, keep, old)
		VPADDSW(old, v, v)
		VPMAXSW(floor, v, v)
		VMOVDQU(v, Mem{Base: dst})
		LEAQ(Mem{Base: dst, Index: step, Scale: 2}, dst)
	}
}

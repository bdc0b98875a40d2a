// Conv writes the kernels of internal/estimate/conv, where
// sweepGo says what they compute.
package main

//go:generate go run . -out ../../estimate/conv/sweep_amd64.s -neon ../../estimate/conv/sweep_arm64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	lanes      = 16
	places     = 6 // their sums fill 12 of the 16 registers
	weightBits = 13
	sweep      = "struct{ dst, src, weights []int16; bias []int32; " +
		"places, dstStep, srcStep, rows, rowStep, run int; keep, floor int16 }"
)

// sums holds 16 outputs for each place of a block.
type sums [places]avx.Sums

const signature = "func(s *" + sweep + ")"

func main() {
	ConstraintExpr("!purego")
	kernel(avx.AVX2, 1)
	kernel(avx.AVX512, 2)
	Generate()
	writeNEON()
}

// kernel takes a pair of inputs for each chain of sums at a time.
func kernel(set avx.Set, chains int) {
	TEXT("sweep"+set.Suffix, NOSPLIT, signature)
	s := Dereference(Param("s"))
	field := func(name string) Mem { return avx.Address(s.Field(name)) }
	dst, src := Load(s.Field("dst").Base(), GP64()), Load(s.Field("src").Base(), GP64())
	left := Load(s.Field("places"), GP64())
	step, threeSteps, fiveSteps := Load(s.Field("srcStep"), GP64()), GP64(), GP64()
	ADDQ(step, step)
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, threeSteps)
	LEAQ(Mem{Base: step, Index: step, Scale: 4}, fiveSteps)

	Label("block")
	var block sums
	bias := Mem{Base: Load(s.Field("bias").Base(), GP64())}
	for place := range block {
		block[place] = set.NewSums(set.Load(bias, 4*lanes), chains)
	}
	weights, rows, row := Load(s.Field("weights").Base(), GP64()), Load(s.Field("rows"), GP64()), GP64()
	MOVQ(src, row)
	Label("row")
	at, run := GP64(), Load(s.Field("run"), GP64())
	MOVQ(row, at)
	Label("pair")
	inputs := [places]Mem{
		{Base: at},
		{Base: at, Index: step, Scale: 1},
		{Base: at, Index: step, Scale: 2},
		{Base: at, Index: threeSteps, Scale: 1},
		{Base: at, Index: step, Scale: 4},
		{Base: at, Index: fiveSteps, Scale: 1},
	}
	for chain := range chains {
		block.addPair(set, chain, weights, inputs)
	}
	ADDQ(U8(4*chains), at)
	ADDQ(U32(4*lanes*chains), weights)
	SUBQ(U8(2*chains), run)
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
}

// addPair weighs two neighbouring inputs of each place.
func (block sums) addPair(set avx.Set, chain int, weightsAt Register, inputs [places]Mem) {
	weights := set.Load(Mem{Base: weightsAt, Disp: 4 * lanes * chain}, 4*lanes)
	for place, input := range inputs {
		pair := set.Broadcast(input.Offset(4 * chain))
		for i, sum := range block[place][chain] {
			set.AddPairs(weights[i], pair, sum)
		}
	}
}

// narrow shifts 16 sums and saturates them to 16 bits.
func narrow(parts []VecVirtual) VecVirtual {
	v := YMM()
	for _, part := range parts {
		VPSRAD(Imm(weightBits), part, part)
	}
	if len(parts) == 1 {
		VPMOVSDW(parts[0], v)
	} else {
		VPACKSSDW(parts[1], parts[0], v)
		VPERMQ(Imm(0b11_01_10_00), v, v) // packing works within each half of a register
	}
	return v
}

// store leaves dst at the next block.
func (block sums) store(dst, step Register, keepAt, floorAt Mem) {
	keep, floor := YMM(), YMM()
	VPBROADCASTW(keepAt, keep)
	VPBROADCASTW(floorAt, floor)
	for _, place := range block {
		v, old := narrow(place.Total()), YMM()
		VPAND(Mem{Base: dst}, keep, old)
		VPADDSW(old, v, v)
		VPMAXSW(floor, v, v)
		VMOVDQU(v, Mem{Base: dst})
		LEAQ(Mem{Base: dst, Index: step, Scale: 2}, dst)
	}
}

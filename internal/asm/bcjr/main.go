// Bcjr writes the kernel of internal/estimate/jscd/bcjr, where
// mixGo says what it computes.
package main

//go:generate go run . -out ../../estimate/jscd/bcjr/mix_amd64.s -neon ../../estimate/jscd/bcjr/mix_arm64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	beam  = 64
	least = 1e-14
	mix   = "struct{ dst, other, src, table []float32; terms []struct{ src, table int32 }; " +
		"weights, sums []float32; srcAt, tableAt int; scale, lift, mass, moment float32 }"
)

const signature = "func(m *" + mix + ")"

func main() {
	ConstraintExpr("!purego")
	indices := GLOBL("indices", RODATA|NOPTR)
	for k := range beam {
		DATA(4*k, F32(k))
	}
	floor := ConstData("least", F32(least))

	TEXT("mixVector", NOSPLIT, signature)
	m := Dereference(Param("m"))
	field := func(name string) Mem { return avx.Address(m.Field(name)) }
	base := func(name string) Register { return Load(m.Field(name).Base(), GP64()) }
	src, table, other := base("src"), base("table"), base("other")
	LEAQ(Mem{Base: src, Index: Load(m.Field("srcAt"), GP64()), Scale: 4}, src)
	LEAQ(Mem{Base: table, Index: Load(m.Field("tableAt"), GP64()), Scale: 4}, table)
	terms, weights, sums, count := base("terms"), base("weights"), base("sums"), Load(m.Field("terms").Len(), GP64())

	var total [beam / 8]VecVirtual
	lift, scale := XMM(), YMM()
	VMOVSS(field("lift"), lift)
	VADDSS(floor, lift, lift)
	for j := range total {
		total[j] = YMM()
		VBROADCASTSS(lift, total[j])
	}
	VBROADCASTSS(field("scale"), scale)
	i := GP64()
	XORQ(i, i)

	Label("term")
	srcOffset, tableOffset, weight := GP64(), GP64(), YMM()
	MOVLQSX(Mem{Base: terms, Index: i, Scale: 8}, srcOffset)
	MOVLQSX(Mem{Base: terms, Index: i, Scale: 8, Disp: 4}, tableOffset)
	VBROADCASTSS(Mem{Base: weights, Index: i, Scale: 4}, weight)
	VMULPS(scale, weight, weight)
	dot := avx.Zeros()
	for j := range total {
		product := YMM()
		VMOVUPS(Mem{Base: src, Index: srcOffset, Scale: 4, Disp: 32 * j}, product)
		VMULPS(Mem{Base: table, Index: tableOffset, Scale: 4, Disp: 32 * j}, product, product)
		VFMADD231PS(weight, product, total[j])
		VFMADD231PS(Mem{Base: other, Disp: 32 * j}, product, dot)
	}
	VMULPS(weight, dot, dot)
	storeSum(dot, Mem{Base: sums, Index: i, Scale: 4})
	INCQ(i)
	CMPQ(i, count)
	JLT(LabelRef("term"))

	dst, mass, moment := base("dst"), avx.Zeros(), avx.Zeros()
	for j := range total {
		VMOVUPS(total[j], Mem{Base: dst, Disp: 32 * j})
		VADDPS(total[j], mass, mass)
		VFMADD231PS(indices.Offset(32*j), total[j], moment)
	}
	storeSum(mass, field("mass"))
	storeSum(moment, field("moment"))
	VZEROUPPER()
	RET()
	Generate()
	writeNEON()
}

// storeSum adds up the eight numbers of v.
func storeSum(v VecVirtual, dst Mem) {
	sum, part := XMM(), XMM()
	VEXTRACTF128(Imm(1), v, part)
	VADDPS(v.AsX(), part, sum)
	VMOVHLPS(sum, sum, part)
	VADDPS(part, sum, sum)
	VMOVSHDUP(sum, part)
	VADDSS(part, sum, sum)
	VMOVSS(sum, dst)
}

// Tcq writes the vector forms of extendGo in internal/coeff/tcq, with one state in each lane.
package main

//go:generate go run . -out ../../coeff/tcq/tcq_amd64.s -neon ../../coeff/tcq/tcq_arm64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	sizeBits   = 6
	costsShift = 6 // a Costs is 64 bytes
)

const signature = "func(paths *[8]int32, columns []struct{ Size, Entry int32 }, table, w *byte)"

func main() {
	ConstraintExpr("!purego")
	TEXT("extendVector", NOSPLIT, signature)
	saved, ways := avx.Pointer("paths"), avx.Pointer("w")
	column, left := Mem{Base: Load(Param("columns").Base(), GP64())}, Load(Param("columns").Len(), GP64())
	table := Load(Param("table"), GP64())
	paths, ones, fractionMask := avx.Loaded(saved), avx.LowBits(1), avx.LowBits(sizeBits)
	from := [2]VecVirtual{avx.Loaded(ways), avx.Loaded(ways.Offset(64))}
	branch := [2]VecVirtual{avx.Loaded(ways.Offset(32)), avx.Loaded(ways.Offset(96))}

	Label("column")
	DECQ(left)
	JLT(LabelRef("done"))
	entry, branches := GP64(), YMM()
	MOVL(column.Offset(4), entry.As32())
	SHLQ(Imm(costsShift), entry)
	costs := Mem{Base: table, Index: entry, Scale: 1}
	VPBROADCASTD(column, branches)
	VPAND(fractionMask, branches, branches)
	VPMULLD(costs.Offset(32), branches, branches)
	VPSUBD(branches, avx.Loaded(costs), branches)
	first, second, offset := permuted(branches, branch[0]), permuted(branches, branch[1]), YMM()
	VPADDD(ones, second, second)
	VPBROADCASTD(paths.AsX(), offset)
	VPADDD(permuted(paths, from[0]), first, first)
	VPADDD(permuted(paths, from[1]), second, second)
	VPMINSD(first, second, first)
	VPANDN(first, ones, paths)
	VPSUBD(offset, paths, paths)
	VPSLLD(Imm(31), first, first)
	VMOVMSKPS(first, entry.As32())
	MOVL(entry.As32(), column.Offset(4))
	ADDQ(Imm(8), column.Base)
	JMP(LabelRef("column"))

	Label("done")
	VMOVDQU(paths, saved)
	VZEROUPPER()
	RET()
	Generate()
	writeNEON()
}

func permuted(v, lanes VecVirtual) VecVirtual {
	result := YMM()
	VPERMD(v, lanes, result)
	return result
}

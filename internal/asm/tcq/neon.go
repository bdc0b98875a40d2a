package main

import . "github.com/imgmux/imgmux/internal/asm/neon"

func writeNEON() {
	const states = 8
	TEXT("extendVector", signature, 0)
	saved, column, table := Pointer("paths"), Pointer("columns"), Pointer("table")
	left := Computed("MOVD", Argument(Param("columns").Len()))
	paths, ones := NewV(S, states).Load(saved.At(0)), NewV(S, 1).Fill(1)
	stateBits := NewV(S, states).Read(Table("stateBits", []uint32{1, 2, 4, 8, 16, 32, 64, 128}))
	// Lookups go by bytes, so lane i becomes the bytes 4i to 4i+3.
	ways := NewV(S, 4*states).Read(Pointer("w"))
	VMUL(NewV(S, 1).Fill(0x04040404), ways, ways)
	VADD(NewV(S, 1).Fill(0x03020100), ways, ways)

	Op("CBZ", left, "done")
	Repeat("column", left, 1, func() {
		costs, fraction := NewV(S, 2*states), NewV(S, 1)
		costs.Read(Computed("ADD", Computed("MOVWU", column.At(4)).Shifted(costsShift), table))
		fraction.Fill(Computed("AND", 1<<sizeBits-1, Computed("MOVW", column.At(0))))
		branches, term := costs.Part(0, 2), costs.Part(1, 2)
		VMLS(fraction, term, branches)
		offset, sums := fraction.Fill(paths.Lane(0)), [2]V{paths.Like(), paths.Like()}
		for i, sum := range sums {
			Lookup(ways.Part(2*i, 4), paths, sum)
			Lookup(ways.Part(2*i+1, 4), branches, term)
			VADD(term, sum, sum)
		}
		best := sums[0]
		VADD(ones, sums[1], sums[1])
		VSMIN(sums[1], best, best)
		VBIC(ones, best, paths)
		VSUB(offset, paths, paths)
		VCMTST(ones, best, best)
		VAND(stateBits, best, best)
		Op("FMOVS", Fold(best, VADDP, 1).Scalar(), column.At(4))
		Op("ADD", 8, column)
	})
	Label("done")
	paths.Write(saved)
	Op("RET")
	Write()
}

package main

import . "github.com/imgmux/imgmux/internal/asm/neon"

// writeNEON fills all 32 registers: 24 with sums, 6 with eight inputs of each place, and 2 with weights.
func writeNEON() {
	TEXT("sweepVector", signature, 0)
	s := Dereference("s")
	dst, src, dstStep, srcStep, rowStep := s.Load("dst"), s.Load("src"), s.Load("dstStep"), s.Load("srcStep"), s.Load("rowStep")
	inputs, weights, sums := NewV(H, 8*places), NewV(H, 16), NewV(S, lanes*places)
	Repeat("block", s.Load("places"), places, func() {
		at, row := s.Load("bias"), Computed("MOVD", src)
		for place := range places {
			Op("VLD1", at.At(0), sums.Part(place, places).List())
		}
		Op("MOVD", s.Field("weights"), at)
		Repeat("row", s.Load("rows"), 1, func() {
			starts := [places]R{Computed("MOVD", row)}
			for place := 1; place < places; place++ {
				starts[place] = Computed("ADD", srcStep.Shifted(1), starts[place-1])
			}
			Repeat("eight", s.Load("run"), 8, func() {
				for place, start := range starts {
					inputs.Register(place).Read(start)
				}
				addEight(sums, inputs, weights, at)
			})
			Op("ADD", rowStep.Shifted(1), row)
		})

		v, old := inputs.Part(0, 3), inputs.Part(1, 3)
		keep, floor := weights.Register(0).Fill(Computed("MOVH", s.Field("keep"))), weights.Register(1).Fill(Computed("MOVH", s.Field("floor")))
		for place := range places {
			VAND(keep, old.Load(dst.At(0)), old)
			VSQSHRN(weightBits, sums.Part(place, places), v)
			VSQADD(old, v, v)
			VSMAX(floor, v, v)
			v.Store(dst.At(0))
			Op("ADD", dstStep.Shifted(1), dst)
			Op("ADD", srcStep.Shifted(1), src)
		}
	})
	Op("RET")
	Absent("sweepAVX512", signature)
	Write()
}

// addEight weighs eight inputs of each place. VLD2 parts the two weights of eight lanes.
func addEight(sums, inputs, weights V, at R) {
	for pair := range 4 {
		for half := range 2 {
			Op("VLD2", at.Next(32), weights.List())
			for side := range 2 {
				for place := range places {
					VSMLAL(inputs.Lane(8*place+2*pair+side), weights.Register(side), sums.Part(2*place+half, 2*places))
				}
			}
		}
	}
}

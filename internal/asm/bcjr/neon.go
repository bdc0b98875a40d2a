package main

import (
	"math"

	. "github.com/imgmux/imgmux/internal/asm/neon"
)

// parts is the number of steps through a beam. Each fills four registers.
const parts = beam / 16

func writeNEON() {
	TEXT("mixVector", signature, 0)
	m := Dereference("m")
	src, table, terms, weights, sums := m.Load("src"), m.Load("table"), m.Load("terms"), m.Load("weights"), m.Load("sums")
	total, scale := NewV(S, beam), NewV(S, 1)
	Scope(func() {
		Op("ADD", m.Load("srcAt").Shifted(2), src)
		Op("ADD", m.Load("tableAt").Shifted(2), table)
		lift := NewV(S, 1).Fill(Computed("MOVWU", m.Field("lift")))
		VFADD(NewV(S, 1).Fill(int(math.Float32bits(least))), lift, total)
	})
	Op("FMOVS", m.Field("scale"), scale.Scalar())

	Repeat("term", m.Len("terms"), 1, func() {
		srcAt := Computed("ADD", Computed("MOVW", terms.Next(4)).Shifted(2), src)
		tableAt := Computed("ADD", Computed("MOVW", terms.Next(4)).Shifted(2), table)
		other, weight := m.Load("other"), NewV(S, 1)
		Op("FMOVS", weights.Next(4), weight.Scalar())
		Op("FMULS", scale.Scalar(), weight.Scalar())
		product, factor, dot := NewV(S, 16), NewV(S, 16), NewV(S, 16)
		for part := range parts {
			VFMUL(product.Read(srcAt), factor.Read(tableAt), product)
			factor.Read(other)
			VFMLA(weight.Lane(0), product, total.Part(part, parts))
			addProduct(part)(factor, product, dot)
		}
		Op("FMULS", Fold(dot, VFADDP, 1).Scalar(), weight.Scalar())
		Op("FMOVS", weight.Scalar(), sums.Next(4))
	})

	total.Write(m.Load("dst"))
	numbers := make([]uint32, beam)
	for k := range numbers {
		numbers[k] = math.Float32bits(float32(k))
	}
	at, indices, moment := Table("indices", numbers), NewV(S, 16), NewV(S, 16)
	for part := range parts {
		addProduct(part)(indices.Read(at), total.Part(part, parts), moment)
	}
	Op("FMOVS", Fold(total, VFADDP, 1).Scalar(), m.Field("mass"))
	Op("FMOVS", Fold(moment, VFADDP, 1).Scalar(), m.Field("moment"))
	Op("RET")
	Write()
}

// addProduct starts a sum with the first part, and adds the others to it.
func addProduct(part int) Instruction {
	if part == 0 {
		return VFMUL
	}
	return VFMLA
}

package main

import (
	"fmt"

	. "github.com/imgmux/imgmux/internal/asm/neon"
)

func writeNEON() {
	predictNEON()
	dotNEON()
	learnNEON()
	Write()
}

func predictNEON() {
	TEXT("predictVector", predictSignature, 0)
	center, offsets, bytes := Pointer("center"), Pointer("offsets"), NewV(B, inputCount)
	const batch = 4 // gives each load time to finish
	for first := 0; first < inputCount; first += batch {
		Scope(func() {
			var loaded [batch]R
			for i := range loaded {
				loaded[i] = Computed("MOVW", offsets.At(4*(first+i)))
			}
			for _, r := range loaded {
				Op("MOVBU", fmt.Sprintf("(%s)(%s)", center, r), r)
			}
			for i, r := range loaded {
				Op("VMOV", r, bytes.Lane(first+i))
			}
		})
	}
	halves, inputs := NewV(H, inputCount), NewV(S, inputCount)
	VSSHLL(0, compandNEON(bytes), halves)
	VSSHLL(0, halves, inputs)
	inputs.Write(Pointer("inputs"))
	VMUL(inputs.Like().Read(Pointer("weights")), inputs, inputs)
	Op("FMOVS", Fold(inputs, VADDP, 1).Scalar(), Result(0))
	Op("RET")
}

func compandNEON(bytes V) V {
	tables, parts := NewV(B, 3*16).Read(Pointer("tables")), NewV(B, 2*inputCount)
	v, more, fifteen := parts.Register(0), parts.Register(1), tables.Register(2)
	VABS(bytes, v)
	VUQSUB(fifteen, v, more)
	VUMIN(fifteen, parts, parts)
	Lookup(v, tables.Register(0), v)
	Lookup(more, tables.Register(1), more)
	VADD(more, v, v)
	CopySign(bytes, v)
	return v
}

func dotNEON() {
	TEXT("dotVector", dotSignature, 0)
	terms := NewV(S, 2*inputCount)
	products, inputs := terms.Part(0, 2).Read(Pointer("weights")), terms.Part(1, 2).Read(Pointer("inputs"))
	VSSHR(dotShift, products, products)
	VMUL(inputs, products, products)
	VABS(inputs, inputs)
	sums := Fold(terms, VADDP, 2)
	for i := range 2 {
		Op("MOVW", Computed("VMOV", sums.Lane(i)), Result(i))
	}
	Op("RET")
}

func learnNEON() {
	TEXT("learnVector", learnSignature, 0)
	at, shift := Pointer("weights"), Computed("MOVW", Argument(Param("shift")))
	change, weights, factor := NewV(S, inputCount).Read(Pointer("inputs")), NewV(S, inputCount).Load(at.At(0)), NewV(S, 1)
	VMUL(factor.Fill(Computed("MOVW", Argument(Param("residual")))), change, change)
	VADD(factor.Fill(Computed("LSR", 1, Computed("LSL", shift, Computed("MOVD", 1)))), change, change)
	VSSHL(factor.Fill(Computed("NEG", shift)), change, change)
	VADD(change, weights, weights)
	weights.Write(at)
	Op("RET")
}

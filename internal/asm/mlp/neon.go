package main

import (
	"fmt"

	. "github.com/imgmux/imgmux/internal/asm/neon"
)

func writeNEON() {
	weighNEON()
	finishNEON()
	learnNEON()
	Absent("weighAVX512", weighSignature)
	Absent("finishAVX512", finishSignature)
	Absent("learnAVX512", learnSignature)
	Write()
}

// addInputNEON adds the weights for the sign of an input, which is sign-extended, times its magnitude.
func addInputNEON(sums, size V, input, weights R) {
	Op("ADD", Computed("AND", sumsBytes, input), weights)
	VABS(size.Fill(input), size)
	term := NewV(H, wide/2)
	for half := range 2 {
		VMLA(size, term.Read(weights), sums.Part(half, 2))
	}
}

// weighNEON visits only the inputs that are not zero, by a mask of 64 at a time.
func weighNEON() {
	TEXT("weighVector", weighSignature, 0)
	body, inputs := Pointer("b"), Pointer("early")
	sums, size, bits := NewV(H, wide).Read(body), NewV(H, 1), NewV(D, 1).Fill(Computed("MOVD", "$0x8040201008040201"))
	for first := 0; first < early; first += 64 {
		Scope(func() {
			mask := nonzeroMask(inputs, min(64, early-first), bits)
			next, done := fmt.Sprint("next", first), fmt.Sprint("done", first)
			Op("CBZ", mask, done)
			Label(next)
			i := Computed("CLZ", Computed("RBIT", mask))
			input := Computed("MOVB", fmt.Sprintf("(%s)(%s)", inputs, i))
			addInputNEON(sums, size, input, Computed("ADD", i.Shifted(sumsShift+1), body))
			Op("ANDS", Computed("SUB", 1, mask), mask)
			Op("BNE", next)
			Label(done)
			Op("ADD", 64, inputs)
			Op("ADD", 64*2*sumsBytes, body)
		})
	}
	sums.Write(Pointer("sums"))
	Op("RET")
}

// nonzeroMask has a bit for each of 32 or 64 bytes. Each byte takes its own from bits, and eight neighbours are added up.
func nonzeroMask(at R, n int, bits V) R {
	mask := NewR()
	Scope(func() {
		bytes := NewV(B, n).Load(at.At(0))
		VCMTST(bytes, bytes, bytes)
		VAND(bits, bytes, bytes)
		Fold(bytes, VADDP, n/8)
		if n == 64 {
			Op("VMOV", bytes.As(D).Lane(0), mask)
		} else {
			Op("VMOV", bytes.As(S).Lane(0), mask)
		}
	})
	return mask
}

func finishNEON() {
	TEXT("finishVector", finishSignature, sumsBytes)
	body, result := Pointer("b"), Pointer("r")
	Scope(func() {
		sums, size, inputs := NewV(H, wide).Read(Pointer("sums")), NewV(H, 1), Pointer("late")
		for i := range late {
			Scope(func() {
				input, skip := Computed("MOVB", inputs.At(i)), fmt.Sprint("skip", i)
				Op("CBZ", input, skip)
				addInputNEON(sums, size, input, Computed("ADD", inputsAt+(early+i)*2*sumsBytes, body))
				Label(skip)
			})
		}
		VSMAX(size.Fill(0), sums, sums)
		sums.Store(Locals)
	})

	hidden := NewV(S, narrow)
	Scope(func() { secondLayerNEON(hidden, body) })
	limit := NewV(S, 1)
	VSSHR(secondShift, hidden, hidden)
	VSMAX(limit.Fill(0), hidden, hidden)
	VSMIN(limit.Fill(1<<hiddenBits-1), hidden, hidden)
	hidden.Write(result)

	// Each unit of a batch has sums of its own, so that none waits for another.
	const batch = 4
	head, weights, sums := Pointer("head"), NewV(S, batch*outputs), NewV(S, batch*outputs).Fill(0)
	for j := 0; j < narrow; j += batch {
		VSSHR(headShift, weights.Read(head), weights)
		for k := range batch {
			VMLA(hidden.Lane(j+k), weights.Part(k, batch), sums.Part(k, batch))
		}
	}
	total := sums.Part(0, batch)
	for k := 1; k < batch; k++ {
		VADD(sums.Part(k, batch), total, total)
	}
	VSSHR(outputShift, total, total)
	total.Write(result)
	Op("RET")
}

// secondLayerNEON keeps apart the two sums that VPMADDWD would add, until the end.
func secondLayerNEON(hidden V, body R) {
	const pairsAtOnce = 4
	halves, bias := NewV(S, 2*narrow).Fill(0), Computed("ADD", secondBiasAt, body)
	at, first := Computed("ADD", secondAt-secondBiasAt, bias), Computed("ADD", Locals.Disp, Locals.Base)
	Repeat("pairs", Computed("MOVD", wide/2), pairsAtOnce, func() {
		pairs, weights := NewV(S, 4*pairsAtOnce), hidden.As(H)
		Op("VLD4R", first.Next(4*pairsAtOnce), pairs.List())
		for p := range pairsAtOnce {
			VSMLAL(pairs.Register(p).As(H), weights.Read(at), halves)
		}
	})
	VADD(Fold(halves, VADDP, narrow), hidden.Read(bias), hidden)
}

func learnNEON() {
	TEXT("learnVector", learnSignature, 0)
	const batch = 4
	from, to := Pointer("h"), Pointer("h")
	hidden, errors := NewV(S, narrow).Read(Pointer("r")), NewV(S, outputs).Read(Pointer("errors"))
	weights, change, half := NewV(S, batch*outputs), NewV(S, batch*outputs), NewV(S, 1).Fill(1<<(learnShift-1))
	for j := 0; j < narrow; j += batch {
		weights.Read(from)
		for k := range batch {
			VMUL(hidden.Lane(j+k), errors, change.Part(k, batch))
		}
		VADD(half, change, change) // a rounding shift would not wrap around
		VSSRA(learnShift, change, weights)
		weights.Write(to)
	}
	Op("RET")
}

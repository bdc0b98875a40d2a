package main

import (
	"encoding/binary"
	"math"

	. "github.com/imgmux/imgmux/internal/asm/neon"
)

// A neonSweep holds what stays in registers throughout the kernel.
type neonSweep struct {
	degrees, edges, beliefs, messages, input, ramp, lanes R

	one, minTanh, minProduct                  V
	topOfOne, roundedOne, certain, maxMessage V
	expTable, logTable, fifteen               V

	// The rowState.
	product, inputSigns, beliefSigns V
}

func writeNEON() {
	TEXT("sweepVector", signature, 0)
	s := newNEONSweep()
	rows, failed := Computed("MOVD", Argument(Param("degrees").Len())), Computed("MOVD", 0)
	Op("CBZ", rows, "done")
	Repeat("row", rows, 1, func() {
		VORR(s.one, s.one, s.product)
		s.inputSigns.Fill(0)
		s.beliefSigns.Fill(0)
		firstEdge, firstMessage := Computed("MOVD", s.edges), Computed("MOVD", s.messages)
		s.eachEdge("absorb", s.absorb)
		VUSHR(15, s.beliefSigns, s.beliefSigns)
		Op("ADD", Computed("VMOV", Fold(s.beliefSigns, VADDP, 1).Lane(0)), failed)
		Op("MOVD", firstEdge, s.edges)
		Op("MOVD", firstMessage, s.messages)
		s.eachEdge("reply", s.reply)
		Op("ADD", 4, s.degrees)
	})
	Label("done")
	Op("MOVD", failed, Result(0))
	Op("RET")
	Absent("sweepAVX512", signature)
	Write()
}

func newNEONSweep() *neonSweep {
	// Read from byte 2r on, the ramp is the lookup that rotates by r lanes.
	ramp := make([]uint32, 2*vectorBytes/4)
	for i := range ramp {
		first := byte(4 * i % vectorBytes)
		ramp[i] = binary.LittleEndian.Uint32([]byte{first, first + 1, first + 2, first + 3})
	}
	s := &neonSweep{
		degrees: Pointer("degrees"), edges: Pointer("edges"), beliefs: Pointer("beliefs"), messages: Pointer("messages"),
		input: NewR(), ramp: Table("ramp", ramp), lanes: Computed("MOVD", lanes),
		product: NewV(S, lanes), inputSigns: NewV(H, lanes), beliefSigns: NewV(H, lanes),
	}
	float := func(value float32) V { return NewV(S, 1).Fill(int(math.Float32bits(value))) }
	integer := func(value int) V { return NewV(H, 1).Fill(value) }
	table := func(name string) V { return NewV(B, 16).Read(Computed("MOVD", "$·"+name+"(SB)")) }
	s.one, s.minTanh, s.minProduct = float(1), float(minTanh), float(minProduct)
	s.topOfOne, s.roundedOne, s.certain, s.maxMessage = integer(topOfOne), integer(topOfOne+2), integer(certain), integer(maxMessage)
	s.expTable, s.logTable, s.fifteen = table("expCorrection"), table("logCorrection"), NewV(B, 1).Fill(15)
	return s
}

// eachEdge gives body the beliefs of the edge's column, and its rotation.
func (s *neonSweep) eachEdge(label string, body func(beliefs Mem, rotation R)) {
	Scope(func() {
		Op("MOVD", Argument(Param("scratch")), s.input)
		Repeat(label, Computed("MOVW", s.degrees.At(0)), 1, func() {
			edge := Computed("MOVWU", s.edges.Next(edgeBytes))
			rotation := Computed("AND", lanes-1, edge)
			Op("SUB", rotation, edge)
			Op("ADD", edge.Shifted(1), s.beliefs, edge)
			body(edge.At(0), rotation)
		})
	})
}

func (s *neonSweep) rotate(dst, src V, rotation R) {
	Op("ADD", rotation.Shifted(1), s.ramp, rotation)
	Lookup(dst.Read(rotation), src, dst)
}

// correct adds or subtracts the entries of a table for the top four bits of top's fractions.
func (s *neonSweep) correct(top, table V, widening Instruction) {
	Scope(func() {
		v := NewV(B, lanes)
		VSHRN(3, top, v)
		VAND(s.fifteen, v, v)
		Lookup(v, table, v)
		widening(v, top, top)
	})
}

func (s *neonSweep) absorb(beliefs Mem, rotation R) {
	v, value := NewV(H, lanes), NewV(H, lanes)
	s.rotate(v, value.Load(beliefs), rotation)
	VSUB(value.Read(s.messages), v, value)
	VEOR(v, s.beliefSigns, s.beliefSigns)
	VEOR(value, s.inputSigns, s.inputSigns)

	// oddsOf
	VABS(value, v)
	VUMIN(s.certain, v, v)
	VSHL(2, v, v)
	VSUB(v, s.topOfOne, v)
	s.correct(v, s.expTable, VUSUBW)

	// tanh = (1-odds)/(1+odds)
	odds, tanh := NewV(S, lanes), NewV(S, lanes)
	VSHLL(16, v, odds)
	VFSUB(odds, s.one, tanh)
	VFADD(odds, s.one, odds)
	VFDIV(odds, tanh, tanh)
	VFMAX(s.minTanh, tanh, tanh)
	VFMUL(tanh, s.product, s.product)
	VFMAX(s.minProduct, s.product, s.product)
	tanh.Write(s.input)
	value.Write(s.input)
}

func (s *neonSweep) reply(beliefs Mem, rotation R) {
	// odds = (tanh-product)/(tanh+product)
	tanh, odds := NewV(S, lanes).Read(s.input), NewV(S, lanes)
	VFSUB(s.product, tanh, odds)
	VFADD(s.product, tanh, tanh)
	VFDIV(tanh, odds, odds)

	// magnitudeOf
	message := Fold(odds.As(H), VUZP2, lanes)
	s.correct(message, s.logTable, VUADDW)
	VUQSUB(message, s.roundedOne, message)
	VUSHR(2, message, message)
	VUMIN(s.maxMessage, message, message)

	v, change := NewV(H, lanes), NewV(H, lanes)
	VEOR(v.Read(s.input), s.inputSigns, v)
	CopySign(v, message)
	VSUB(change.Load(s.messages.At(0)), message, change)
	message.Write(s.messages)

	Op("SUB", rotation, s.lanes, rotation)
	s.rotate(v, change, rotation)
	VADD(change.Load(beliefs), v, v)
	v.Store(beliefs)
}

package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A sweep holds what stays in registers throughout a kernel.
type sweep struct {
	machine
	degrees, edges, beliefs, messages, input Register

	one, minTanh, minProduct        VecVirtual
	topOfOne, expTable, logTable    VecVirtual
	certain, maxMessage, roundedOne Op

	// The rowState.
	product                 []VecVirtual
	inputSigns, beliefSigns VecVirtual
}

func kernel(name string, newMachine func() machine) {
	TEXT(name, NOSPLIT, signature)
	s := newSweep(newMachine())
	rows, failed := Load(Param("degrees").Len(), GP64()), GP64()
	XORQ(failed, failed)

	Label("row")
	DECQ(rows)
	JS(LabelRef("done"))
	s.startRow()
	firstEdge, firstMessage := GP64(), GP64()
	MOVQ(s.edges, firstEdge)
	MOVQ(s.messages, firstMessage)
	s.eachEdge("absorb", s.absorb)
	ADDQ(countSigns(s.beliefSigns), failed)
	MOVQ(firstEdge, s.edges)
	MOVQ(firstMessage, s.messages)
	s.eachEdge("reply", s.reply)
	ADDQ(Imm(4), s.degrees)
	JMP(LabelRef("row"))

	Label("done")
	VZEROUPPER()
	Store(failed, Return("failed"))
	RET()
}

func newSweep(m machine) *sweep {
	base := func(slice string) Register { return Load(Param(slice).Base(), GP64()) }
	float := func(value float32) VecVirtual { return fill(m.newFloats()[0], math.Float32bits(value)) }
	return &sweep{
		machine: m,
		degrees: base("degrees"), edges: base("edges"), beliefs: base("beliefs"), messages: base("messages"), input: GP64(),
		one: float(1), minTanh: float(minTanh), minProduct: float(minProduct),
		topOfOne: fillLanes(YMM(), topOfOne), expTable: m.loadTable("expCorrection"), logTable: m.loadTable("logCorrection"),
		certain: m.constant(certain), maxMessage: m.constant(maxMessage), roundedOne: m.constant(topOfOne + 2),
		product: m.newFloats(), inputSigns: YMM(), beliefSigns: YMM(),
	}
}

func (s *sweep) startRow() {
	for _, product := range s.product {
		VMOVAPS(s.one, product)
	}
	VPXOR(s.inputSigns, s.inputSigns, s.inputSigns)
	VPXOR(s.beliefSigns, s.beliefSigns, s.beliefSigns)
}

func (s *sweep) eachEdge(label string, body func()) {
	left := GP32()
	MOVL(Mem{Base: s.degrees}, left)
	Load(Param("scratch").Base(), s.input)
	Label(label)
	body()
	ADDQ(Imm(edgeBytes), s.edges)
	ADDQ(Imm(vectorBytes), s.messages)
	ADDQ(Imm(inputBytes), s.input)
	DECL(left)
	JNZ(LabelRef(label))
}

// edge returns the beliefs of the current edge's column, and its rotation.
func (s *sweep) edge() (beliefs Mem, rotation GPVirtual) {
	first, rotation := GP64(), GP64()
	MOVL(Mem{Base: s.edges}, first.As32())
	MOVL(first.As32(), rotation.As32())
	ANDL(Imm(lanes-1), rotation.As32())
	ANDL(I8(-lanes), first.As32())
	return Mem{Base: s.beliefs, Index: first, Scale: 2}, rotation
}

func (s *sweep) tanh(part int) Mem { return Mem{Base: s.input, Disp: part * int(s.one.Size())} }
func (s *sweep) value() Mem        { return Mem{Base: s.input, Disp: inputValue} }

func (s *sweep) absorb() {
	v := s.rotated(s.edge())
	VPXOR(v, s.beliefSigns, s.beliefSigns)
	VPSUBW(Mem{Base: s.messages}, v, v)
	VMOVDQU(v, s.value())
	VPXOR(v, s.inputSigns, s.inputSigns)

	Comment("oddsOf")
	VPABSW(v, v)
	VPMINUW(s.certain, v, v)
	VPSLLW(Imm(2), v, v)
	VPSUBW(v, s.topOfOne, v)
	VPSUBW(s.correction(s.expTable, v), v, v)

	Comment("tanh = (1-odds)/(1+odds)")
	for part, odds := range s.floats(v) {
		tanh := s.newFloats()[0]
		VSUBPS(odds, s.one, tanh)
		VADDPS(odds, s.one, odds)
		VDIVPS(odds, tanh, tanh)
		VMAXPS(s.minTanh, tanh, tanh)
		VMOVUPS(tanh, s.tanh(part))
		VMULPS(tanh, s.product[part], s.product[part])
		VMAXPS(s.minProduct, s.product[part], s.product[part])
	}
}

func (s *sweep) reply() {
	Comment("odds = (tanh-product)/(tanh+product)")
	odds := s.newFloats()
	for part, product := range s.product {
		tanh := s.newFloats()[0]
		VMOVUPS(s.tanh(part), tanh)
		VSUBPS(product, tanh, odds[part])
		VADDPS(product, tanh, tanh)
		VDIVPS(tanh, odds[part], odds[part])
	}
	v := s.tops(odds)

	Comment("magnitudeOf")
	VPADDW(s.correction(s.logTable, v), v, v)
	roundedOne, inRegister := s.roundedOne.(VecVirtual)
	if !inRegister {
		roundedOne = YMM()
		VMOVDQU(s.roundedOne, roundedOne)
	}
	VPSUBUSW(v, roundedOne, v)
	VPSRLW(Imm(2), v, v)
	VPMINUW(s.maxMessage, v, v)

	Comment("VPSIGNW would take 0 for neither sign, so set some other bits")
	message := YMM()
	VPXOR(s.value(), s.inputSigns, message)
	VPOR(s.topOfOne, message, message)
	VPSIGNW(message, v, message)
	VPSUBW(Mem{Base: s.messages}, message, v)
	VMOVDQU(message, Mem{Base: s.messages})

	beliefs, rotation := s.edge()
	s.unrotate(v, rotation)
	VPADDW(beliefs, v, v)
	VMOVDQU(v, beliefs)
}

func countSigns(v VecVirtual) Register {
	const highBytes = 0xaaaaaaaa
	count := GP64()
	VPMOVMSKB(v, count.As32())
	ANDL(U32(highBytes), count.As32())
	POPCNTL(count.As32(), count.As32())
	return count
}

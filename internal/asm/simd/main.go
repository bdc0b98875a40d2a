// Simd writes the kernels of internal/sys/simd, where the Go loop beside
// each one says what it computes.
package main

//go:generate go run . -out ../../sys/simd/kernels_amd64.s -neon ../../sys/simd/kernels_arm64.s

import (
	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	fromRGBASignature        = "func(n int, x, y, z []float32, pixels []byte, m *[3][4]float32)"
	toRGBASignature          = "func(n int, pixels []byte, x, y, z []float32, m *[3][4]float32)"
	liftSignature            = "func(n int, dst, a, b []float32, k float32)"
	scaleSignature           = "func(n int, dst, src []float32, k float32)"
	deinterleaveSignature    = "func(n int, even, odd, src []float32)"
	interleaveSignature      = "func(n int, dst, even, odd []float32)"
	peakSignature            = "func(n int, src []float32) uint32"
	quantizeSignature        = "func(n int, dst []uint16, src []float32, k, offset, top float32)"
	dequantizeSignature      = "func(n int, dst []float32, src []uint16, k, offset float32)"
	squaredErrorSignature    = "func(n int, a, b []byte) int64"
	weighMagnitudesSignature = "func(dst []uint16, src *byte, start uint16, taps []" + tapPair + ")"
)

func main() {
	ConstraintExpr("!purego")
	lift()
	scale()
	deinterleave()
	interleave()
	peak()
	quantize()
	dequantize()
	fromRGBA()
	toRGBA()
	squaredError()
	weighMagnitudes()
	Generate()
	writeNEON()
}

// A loop goes over a row, eight elements at a time.
type loop struct{ index, count Register }

// begin starts a loop over n elements. If n is 0 it skips all up to end,
// and so every vector instruction: the processor may have none.
func begin() loop {
	l := loop{index: GP64(), count: Load(Param("n"), GP64())}
	XORQ(l.index, l.index)
	TESTQ(l.count, l.count)
	JEQ(LabelRef("done"))
	return l
}

// at addresses the loop's place in a slice that has size bytes for each index.
func (l loop) at(slice string, size uint8) Mem {
	return Mem{Base: Load(Param(slice).Base(), GP64()), Index: l.index, Scale: size}
}

func (l loop) repeat(body func()) {
	Label("loop")
	body()
	ADDQ(Imm(8), l.index)
	CMPQ(l.index, l.count)
	JLT(LabelRef("loop"))
}

// end returns from the kernel.
func (l loop) end(results ...Register) {
	VZEROUPPER()
	Label("done")
	for i, result := range results {
		Store(result, ReturnIndex(i))
	}
	RET()
}

// broadcast fills a vector with a float32 parameter.
func broadcast(name string) VecVirtual {
	v := YMM()
	VBROADCASTSS(avx.Address(Param(name)), v)
	return v
}

// clamp turns floats into integers from low to high. In this order of operands NaN becomes low.
func clamp(v, low, high VecVirtual) {
	VMAXPS(low, v, v)
	VMINPS(high, v, v)
	VCVTTPS2DQ(v, v)
}

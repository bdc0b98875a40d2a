// Simd writes the AVX2 kernels of internal/sys/simd, where the Go loop beside
// each one says what it computes.
package main

//go:generate go run . -out ../../sys/simd/kernels_amd64.s

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("!purego")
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
	build.Generate()
}

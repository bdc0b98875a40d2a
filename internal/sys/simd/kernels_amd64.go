//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// Each kernel returns how many elements it did: a multiple of 8, or 0 without AVX2.
//
//lint:ignore U1000 the assembly reads it
var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func lift(dst, a, b []float32, k float32) int

//go:noescape
func scale(dst, src []float32, k float32) int

//go:noescape
func deinterleave(even, odd, src []float32) int

//go:noescape
func interleave(dst, even, odd []float32) int

//go:noescape
func peak(src []float32) (done int, bits uint32)

//go:noescape
func quantize(dst []uint16, src []float32, k, offset, top float32) int

//go:noescape
func dequantize(dst []float32, src []uint16, k, offset float32) int

//go:noescape
func fromRGBA(x, y, z []float32, pixels []byte, m *Matrix) int

//go:noescape
func toRGBA(pixels []byte, x, y, z []float32, m *Matrix) int

//go:noescape
func squaredError(a, b []byte) (done int, sum int64)

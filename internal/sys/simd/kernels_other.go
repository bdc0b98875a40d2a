//go:build !amd64 || purego

package simd

// Without assembly the Go loops start at element 0.

func lift(_, _, _ []float32, _ float32) int                 { return 0 }
func scale(_, _ []float32, _ float32) int                   { return 0 }
func deinterleave(_, _, _ []float32) int                    { return 0 }
func interleave(_, _, _ []float32) int                      { return 0 }
func peak([]float32) (int, uint32)                          { return 0, 0 }
func quantize(_ []uint16, _ []float32, _, _, _ float32) int { return 0 }
func dequantize(_ []float32, _ []uint16, _, _ float32) int  { return 0 }
func fromRGBA(_, _, _ []float32, _ []byte, _ *Matrix) int   { return 0 }
func toRGBA(_ []byte, _, _, _ []float32, _ *Matrix) int     { return 0 }
func squaredError(_, _ []byte) (int, int64)                 { return 0, 0 }

func weighMagnitudes(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	weighMagnitudesGo(dst, src, at, start, taps)
}

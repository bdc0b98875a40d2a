//go:build (amd64 || arm64) && !purego

package simd

// vectorLen returns how many elements of a row its kernel is to do: a multiple
// of 8, or 0 without vector instructions. Given 0, a kernel runs no vector instruction.
func vectorLen(n int) int {
	if Use(Vector) {
		return n &^ 7
	}
	return 0
}

//go:noescape
func liftVector(n int, dst, a, b []float32, k float32)

//go:noescape
func scaleVector(n int, dst, src []float32, k float32)

//go:noescape
func deinterleaveVector(n int, even, odd, src []float32)

//go:noescape
func interleaveVector(n int, dst, even, odd []float32)

//go:noescape
func peakVector(n int, src []float32) uint32

//go:noescape
func quantizeVector(n int, dst []uint16, src []float32, k, offset, top float32)

//go:noescape
func dequantizeVector(n int, dst []float32, src []uint16, k, offset float32)

//go:noescape
func fromRGBAVector(n int, x, y, z []float32, pixels []byte, m *Matrix)

//go:noescape
func toRGBAVector(n int, pixels []byte, x, y, z []float32, m *Matrix)

//go:noescape
func squaredErrorVector(n int, a, b []byte) int64

func weighMagnitudes(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	if len(taps) > 0 && Use(Vector) {
		weighMagnitudesVector(dst, &src[at], start, taps)
	} else {
		weighMagnitudesGo(dst, src, at, start, taps)
	}
}

//go:noescape
func weighMagnitudesVector(dst []uint16, src *byte, start uint16, taps []TapPair)

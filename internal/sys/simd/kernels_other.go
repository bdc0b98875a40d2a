//go:build !(amd64 || arm64) || purego

package simd

// Without assembly the Go loops start at element 0.
func vectorLen(int) int { return 0 }

func liftVector(_ int, _, _, _ []float32, _ float32)                 {}
func scaleVector(_ int, _, _ []float32, _ float32)                   {}
func deinterleaveVector(_ int, _, _, _ []float32)                    {}
func interleaveVector(_ int, _, _, _ []float32)                      {}
func peakVector(int, []float32) uint32                               { return 0 }
func quantizeVector(_ int, _ []uint16, _ []float32, _, _, _ float32) {}
func dequantizeVector(_ int, _ []float32, _ []uint16, _, _ float32)  {}
func fromRGBAVector(_ int, _, _, _ []float32, _ []byte, _ *Matrix)   {}
func toRGBAVector(_ int, _ []byte, _, _, _ []float32, _ *Matrix)     {}
func squaredErrorVector(_ int, _, _ []byte) int64                    { return 0 }

func weighMagnitudes(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	weighMagnitudesGo(dst, src, at, start, taps)
}

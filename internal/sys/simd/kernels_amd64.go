//go:build !purego

package simd

// Each row kernel returns how many elements it did, which is a multiple of 8.

func lift(dst, a, b []float32, k float32) int {
	if Use(AVX2) {
		return liftAVX2(dst, a, b, k)
	}
	return 0
}

//go:noescape
func liftAVX2(dst, a, b []float32, k float32) int

func scale(dst, src []float32, k float32) int {
	if Use(AVX2) {
		return scaleAVX2(dst, src, k)
	}
	return 0
}

//go:noescape
func scaleAVX2(dst, src []float32, k float32) int

func deinterleave(even, odd, src []float32) int {
	if Use(AVX2) {
		return deinterleaveAVX2(even, odd, src)
	}
	return 0
}

//go:noescape
func deinterleaveAVX2(even, odd, src []float32) int

func interleave(dst, even, odd []float32) int {
	if Use(AVX2) {
		return interleaveAVX2(dst, even, odd)
	}
	return 0
}

//go:noescape
func interleaveAVX2(dst, even, odd []float32) int

func peak(src []float32) (done int, bits uint32) {
	if Use(AVX2) {
		return peakAVX2(src)
	}
	return 0, 0
}

//go:noescape
func peakAVX2(src []float32) (done int, bits uint32)

func quantize(dst []uint16, src []float32, k, offset, top float32) int {
	if Use(AVX2) {
		return quantizeAVX2(dst, src, k, offset, top)
	}
	return 0
}

//go:noescape
func quantizeAVX2(dst []uint16, src []float32, k, offset, top float32) int

func dequantize(dst []float32, src []uint16, k, offset float32) int {
	if Use(AVX2) {
		return dequantizeAVX2(dst, src, k, offset)
	}
	return 0
}

//go:noescape
func dequantizeAVX2(dst []float32, src []uint16, k, offset float32) int

func fromRGBA(x, y, z []float32, pixels []byte, m *Matrix) int {
	if Use(AVX2) {
		return fromRGBAAVX2(x, y, z, pixels, m)
	}
	return 0
}

//go:noescape
func fromRGBAAVX2(x, y, z []float32, pixels []byte, m *Matrix) int

func toRGBA(pixels []byte, x, y, z []float32, m *Matrix) int {
	if Use(AVX2) {
		return toRGBAAVX2(pixels, x, y, z, m)
	}
	return 0
}

//go:noescape
func toRGBAAVX2(pixels []byte, x, y, z []float32, m *Matrix) int

func squaredError(a, b []byte) (done int, sum int64) {
	if Use(AVX2) {
		return squaredErrorAVX2(a, b)
	}
	return 0, 0
}

//go:noescape
func squaredErrorAVX2(a, b []byte) (done int, sum int64)

func weighMagnitudes(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	if len(taps) > 0 && Use(AVX2) {
		weighMagnitudesAVX2(dst, &src[at], start, taps)
	} else {
		weighMagnitudesGo(dst, src, at, start, taps)
	}
}

//go:noescape
func weighMagnitudesAVX2(dst []uint16, src *byte, start uint16, taps []TapPair)

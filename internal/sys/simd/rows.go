package simd

import "math"

// Each function here lets the assembly, where there is some, do the first n elements
// and does the rest in Go. Both round after every operation, so all machines
// compute the same bits: an explicit float32(x*y) is what stops Go from fusing.

// Lift adds k·(a[i] + b[i]) to dst[i].
func Lift(dst, a, b []float32, k float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := vectorLen(len(dst))
	liftVector(n, dst, a, b, k)
	for i := n; i < len(dst); i++ {
		dst[i] += float32(k * (a[i] + b[i]))
	}
}

// Scale sets dst[i] to k·src[i].
func Scale(dst, src []float32, k float32) {
	src = src[:len(dst)]
	n := vectorLen(len(dst))
	scaleVector(n, dst, src, k)
	for i := n; i < len(dst); i++ {
		dst[i] = k * src[i]
	}
}

// Deinterleave deals src out to even and odd.
func Deinterleave(even, odd, src []float32) {
	even, odd = even[:(len(src)+1)/2], odd[:len(src)/2]
	n := vectorLen(len(odd))
	deinterleaveVector(n, even, odd, src)
	for i := n; i < len(odd); i++ {
		even[i], odd[i] = src[2*i], src[2*i+1]
	}
	if len(even) > len(odd) {
		even[len(odd)] = src[len(src)-1]
	}
}

// Interleave undoes Deinterleave.
func Interleave(dst, even, odd []float32) {
	even, odd = even[:(len(dst)+1)/2], odd[:len(dst)/2]
	n := vectorLen(len(odd))
	interleaveVector(n, dst, even, odd)
	for i := n; i < len(odd); i++ {
		dst[2*i], dst[2*i+1] = even[i], odd[i]
	}
	if len(even) > len(odd) {
		dst[len(dst)-1] = even[len(odd)]
	}
}

// Peak returns the largest magnitude in src, which holds no NaN.
func Peak(src []float32) float32 {
	n := vectorLen(len(src))
	largest := peakVector(n, src)
	for _, v := range src[n:] {
		largest = max(largest, math.Float32bits(v)&^(1<<31))
	}
	return math.Float32frombits(largest)
}

// Quantize sets dst[i] to k·src[i] + offset, held within [0, top] and rounded down.
func Quantize(dst []uint16, src []float32, k, offset, top float32) {
	src = src[:len(dst)]
	n := vectorLen(len(dst))
	quantizeVector(n, dst, src, k, offset, top)
	for i := n; i < len(dst); i++ {
		dst[i] = uint16(clamp(float32(k*src[i])+offset, top))
	}
}

// Dequantize sets dst[i] to k·src[i] + offset.
func Dequantize(dst []float32, src []uint16, k, offset float32) {
	src = src[:len(dst)]
	n := vectorLen(len(dst))
	dequantizeVector(n, dst, src, k, offset)
	for i := n; i < len(dst); i++ {
		dst[i] = float32(k*float32(src[i])) + offset
	}
}

// A Matrix mixes three channels: out[r] = m[r][0]·x + m[r][1]·y + m[r][2]·z + m[r][3].
type Matrix [3][4]float32

func (m *Matrix) apply(row int, x, y, z float32) float32 {
	return float32(m[row][0]*x) + float32(m[row][1]*y) + float32(m[row][2]*z) + m[row][3]
}

// FromRGBA mixes the red, green and blue of 4-byte pixels into three rows.
func FromRGBA(x, y, z []float32, pixels []byte, m *Matrix) {
	y, z, pixels = y[:len(x)], z[:len(x)], pixels[:4*len(x)]
	n := vectorLen(len(x))
	fromRGBAVector(n, x, y, z, pixels, m)
	for i := n; i < len(x); i++ {
		r, g, b := float32(pixels[4*i]), float32(pixels[4*i+1]), float32(pixels[4*i+2])
		x[i], y[i], z[i] = m.apply(0, r, g, b), m.apply(1, r, g, b), m.apply(2, r, g, b)
	}
}

// ToRGBA mixes three rows into opaque pixels, held within [0, 255] and rounded down.
func ToRGBA(pixels []byte, x, y, z []float32, m *Matrix) {
	y, z, pixels = y[:len(x)], z[:len(x)], pixels[:4*len(x)]
	n := vectorLen(len(x))
	toRGBAVector(n, pixels, x, y, z, m)
	for i := n; i < len(x); i++ {
		for channel := range 3 {
			pixels[4*i+channel] = byte(clamp(m.apply(channel, x[i], y[i], z[i]), 255))
		}
		pixels[4*i+3] = 255
	}
}

// ToGray sets pixels[i] to src[i] + offset, held within [0, 255] and rounded down.
func ToGray(pixels []byte, src []float32, offset float32) {
	for i, v := range src[:len(pixels)] {
		pixels[i] = byte(clamp(v+offset, 255))
	}
}

// clamp turns NaN into 0, as the assembly does.
func clamp(v, top float32) float32 {
	if !(v > 0) {
		return 0
	}
	if v > top {
		return top
	}
	return v
}

// SquaredError returns the sum of (a[i] − b[i])².
func SquaredError(a, b []byte) int64 {
	b = b[:len(a)]
	n := vectorLen(len(a))
	sum := squaredErrorVector(n, a, b)
	for i := n; i < len(a); i++ {
		d := int64(a[i]) - int64(b[i])
		sum += d * d
	}
	return sum
}

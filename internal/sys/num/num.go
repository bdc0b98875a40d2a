// Package num has the arithmetic that every layer needs.
package num

import "math"

// CeilDiv returns ⌈n/d⌉ for n ≥ 0 and d > 0. It cannot overflow.
func CeilDiv[T ~int | ~int64](n, d T) T {
	if n == 0 {
		return 0
	}
	return (n-1)/d + 1
}

// PSNR returns the peak signal-to-noise ratio in dB of a mean squared error, for samples up to 255.
func PSNR(mse float64) float64 { return 10 * math.Log10(255*255/mse) }

// NextCoprime returns the least stride from the given one on that visits all of n places.
func NextCoprime(stride, n int) int {
	for gcd(stride, n) != 1 {
		stride++
	}
	return stride
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

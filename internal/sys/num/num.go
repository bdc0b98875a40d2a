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

package format

import "math"

// BytesAt returns the budget that a rate in bits a pixel gives.
func BytesAt(bpp float64, pixels int) int {
	return int(min(bpp*float64(pixels)/8, math.MaxInt32))
}

// LeastBPP returns the least rate of three digits that gives so many bytes.
func LeastBPP(bytes, pixels int) float64 {
	exact := 8 * float64(bytes) / float64(pixels)
	scale := math.Pow10(2 - min(2, int(math.Floor(math.Log10(exact)))))
	digits := math.Ceil(exact * scale)
	for BytesAt(digits/scale, pixels) < bytes {
		digits++
	}
	return digits / scale
}

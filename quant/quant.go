// Package quant holds uniform scalar quantisers.
package quant

import (
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

// A Uniform quantiser maps a value to the nearest of its evenly spaced levels.
// The zero Uniform maps all to 0.
type Uniform struct {
	lowest, step float32
	levels       int
}

// Span returns the quantiser with 2^bits levels, the first at low and the last at high.
func Span(bits int, low, high float32) (Uniform, error) {
	if err := check(bits, 1, low, high); err != nil {
		return Uniform{}, err
	}
	levels := 1 << bits
	return Uniform{lowest: low, step: (high - low) / float32(levels-1), levels: levels}, nil
}

// MidTread returns the quantiser whose 2^bits − 1 cells cover −peak to peak.
// Its middle level is exactly 0.
func MidTread(bits int, peak float32) (Uniform, error) {
	if err := check(bits, 2, -peak, peak); err != nil {
		return Uniform{}, err
	}
	levels := 1<<bits - 1
	step := 2 * peak / float32(levels)
	return Uniform{lowest: -step * float32(levels/2), step: step, levels: levels}, nil
}

func check(bits, leastBits int, low, high float32) error {
	if bits < leastBits || bits > 16 {
		return fmt.Errorf("quant: %d bits; there must be %d to 16", bits, leastBits)
	}
	if width := float64(high - low); !(width >= 0) || math.IsInf(width, 0) {
		return fmt.Errorf("quant: %v to %v is no finite range", low, high)
	}
	return nil
}

// Levels returns the number of levels. Their indices start at 0.
func (q Uniform) Levels() int { return q.levels }

// Step returns the distance between levels.
func (q Uniform) Step() float32 { return q.step }

// Value returns the level of the given index.
func (q Uniform) Value(index int) float32 { return float32(q.step*float32(index)) + q.lowest }

// Quantize sets dst[i] to the index of the level nearest to src[i].
// If all levels coincide, that is the middle one. Like copy, it stops at the end
// of the shorter slice.
func (q Uniform) Quantize(dst []uint16, src []float32) {
	const tiniestStep = 1e-30 // its inverse is still finite
	inverse, offset := float32(0), float32(q.levels/2)
	if q.step > tiniestStep {
		inverse = 1 / q.step
		offset = 0.5 - float32(q.lowest*inverse)
	}
	simd.Quantize(dst[:min(len(dst), len(src))], src, inverse, offset, float32(max(q.levels-1, 0)))
}

// Reconstruct sets dst[i] to Value(src[i]), up to the end of the shorter slice.
func (q Uniform) Reconstruct(dst []float32, src []uint16) {
	simd.Dequantize(dst[:min(len(dst), len(src))], src, q.step, q.lowest)
}

package coeff

import (
	"context"
	"math/big"
	"unsafe"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// Fixed pictures are rebuilt in integers, so that they may be the context of a later layer.

// synthesisSteps are those of CDF 9/7.
var synthesisSteps = lifting{119052964, 237004637, -14221742, -425774695}

// integers gives a plane's memory as the sums of terms that fixed strips keep there.
func integers(p wavelet.Plane) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(p.Pix))), len(p.Pix))
}

// synthesize turns planes of summed terms into samples, in 16ths. It reuses their memory.
func synthesize(ctx context.Context, planes []wavelet.Plane, levels int) (samples [][]int32, err error) {
	width, height := planes[0].Width, planes[0].Height
	// The levels take turns in two buffers.
	buffers := [2][]int32{mem.Make[int32](width * height), mem.Make[int32](num.CeilDiv(width, 2) * num.CeilDiv(height, 2))}
	for _, p := range planes {
		bands := wavelet.Transform{Levels: levels}.Bands(p)
		for level := levels; level > 0 && ctx.Err() == nil; level-- {
			w, h := num.CeilDiv(width, 1<<(level-1)), num.CeilDiv(height, 1<<(level-1))
			merged := buffers[(level-1)%2][:w*h]
			if level < levels {
				scatter(merged, w, buffers[level%2], (w+1)/2, (w+1)/2, (h+1)/2, lowLow, 1<<factorBits)
			}
			for _, b := range bands {
				if b.Level == level && b.Pix != nil {
					factor := 1 << (factorBits + impulseBits) / basisNorm(width, level, b.X) << impulseBits / basisNorm(height, level, b.Y)
					scatter(merged, w, integers(b.Plane), b.Stride, b.Width, b.Height, b.X+2*b.Y, factor)
				}
			}
			synthesisSteps.undo(merged, w, h)
		}
		samples, buffers[0] = append(samples, buffers[0]), integers(p)[:width*height]
	}
	return samples, ctx.Err()
}

const impulseBits = 26

// basisNorm is the norm of the line that lifting makes of an impulse amid a level's low or high band.
func basisNorm(length, level, high int) int64 {
	if length>>level > 16 {
		length = 16 << level // the response does not reach further
	}
	line := make([]int32, num.CeilDiv(length, 1<<(level-1)))
	line[(len(line)+1-high)/2/2*2+high] = 1 << impulseBits
	for synthesisSteps.undo(line, len(line), 1); level > 1; level-- {
		finer := make([]int32, num.CeilDiv(length, 1<<(level-2)))
		scatter(finer, len(finer), line, 0, len(line), 1, lowLow, 1<<factorBits)
		synthesisSteps.undo(finer, len(finer), 1)
		line = finer
	}
	var energy int64
	for _, v := range line {
		energy += int64(v) * int64(v)
	}
	return new(big.Int).Sqrt(big.NewInt(energy)).Int64()
}

package wavelet

import (
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// The factorisation of Daubechies and Sweldens. Steps 0 and 2 add a multiple of
// their two neighbours to the odd samples, steps 1 and 3 to the even ones.
var steps = [4]float32{-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971}

const (
	lowScale  = 1.149604398860241
	highScale = 1 / lowScale
)

// split does one level: columns, then rows. Both scalings wait for the rows.
func split(p Plane) {
	liftColumns(p, false)
	eachRow(p, func(row, low, high []float32, y int) {
		simd.Deinterleave(low, high, row)
		for i, k := range steps {
			liftRow(low, high, i, k)
		}
		simd.Scale(row[:len(low)], low, scale(p, 0, y))
		simd.Scale(row[len(low):], high, scale(p, 1, y))
	})
}

func merge(p Plane) {
	eachRow(p, func(row, low, high []float32, y int) {
		simd.Scale(low, row, 1/scale(p, 0, y))
		simd.Scale(high, row[len(low):], 1/scale(p, 1, y))
		for i := len(steps) - 1; i >= 0; i-- {
			liftRow(low, high, i, -steps[i])
		}
		simd.Interleave(row, low, high)
	})
	liftColumns(p, true)
}

// scale is the factor for the sample at (x, y). A line of one sample is not filtered.
func scale(p Plane, x, y int) float32 {
	along := func(length, position int) float32 {
		if length == 1 {
			return 1
		}
		return [2]float32{lowScale, highScale}[position&1]
	}
	return along(p.Width, x) * along(p.Height, y)
}

// spareRows saves touching fresh memory, which costs more than filtering it.
var spareRows = sync.Pool{New: func() any { return new([]float32) }}

func eachRow(p Plane, work func(row, low, high []float32, y int)) {
	parallel.Rows(p.Width, p.Height, func(from, to int) {
		spare := spareRows.Get().(*[]float32)
		defer spareRows.Put(spare)
		*spare = slices.Grow((*spare)[:0], p.Width)
		scratch := (*spare)[:p.Width]
		low, high := scratch[:(p.Width+1)/2], scratch[(p.Width+1)/2:]
		for y := from; y < to; y++ {
			work(p.Row(y), low, high, y)
		}
	})
}

// liftRow does one step on a row whose even and odd samples stand apart.
func liftRow(even, odd []float32, step int, k float32) {
	if len(odd) == 0 {
		return
	}
	lastEven, lastOdd := even[len(even)-1:], odd[len(odd)-1:]
	if step%2 == 0 {
		simd.Lift(odd[:len(even)-1], even, even[1:], k)
		if len(odd) == len(even) {
			simd.Lift(lastOdd, lastEven, lastEven, k)
		}
		return
	}
	simd.Lift(even[:1], odd, odd, k)
	simd.Lift(even[1:len(odd)], odd, odd[1:], k)
	if len(even) > len(odd) {
		simd.Lift(lastEven, lastOdd, lastOdd, k)
	}
}

// liftColumns does the four steps in one sweep down the plane, each a row behind
// the one before, so that a row is fetched from memory once.
func liftColumns(p Plane, inverse bool) {
	if p.Height < 2 {
		return
	}
	factors, firstRow := steps, 1
	if inverse {
		factors, firstRow = [4]float32{-steps[3], -steps[2], -steps[1], -steps[0]}, 0
	}
	const stripWidth = 1024 // six rows of it stay in the first-level cache
	strips := (p.Width + stripWidth - 1) / stripWidth
	parallel.For(strips, func(strip int) {
		from, to := p.Width*strip/strips, p.Width*(strip+1)/strips
		row := func(y int) []float32 {
			y = max(y, -y)
			return p.Row(min(y, 2*(p.Height-1)-y))[from:to]
		}
		for lead := firstRow; lead < p.Height+len(factors); lead += 2 {
			for i, k := range factors {
				if y := lead - i; y >= 0 && y < p.Height {
					simd.Lift(row(y), row(y-1), row(y+1), k)
				}
			}
		}
	})
}

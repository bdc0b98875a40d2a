package restore

import (
	"context"
	"math"

	"github.com/imgmux/imgmux/internal/sys/bigmem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// slack is the room after each row of a tensor: a sweep may overrun by a block, at twice the step.
const slack = 2 * block

// A tensor is a rectangle of places with some channels each, in a frame of zeros one place wide.
type tensor struct {
	numbers                 []int16
	width, height, channels int
}

func (t tensor) rowStep() int { return (1 + t.width + slack) * t.channels }

// from returns all numbers from those of a place on. The frame is at -1.
func (t tensor) from(x, y int) []int16 { return t.numbers[(y+1)*t.rowStep()+(x+1)*t.channels:] }

func (t tensor) row(y int) []int16 { return t.from(0, y)[:t.width*t.channels] }

// reshape makes t a tensor of zeros, in its old memory if that is enough.
func (t *tensor) reshape(width, height, channels int) {
	t.width, t.height, t.channels = width, height, channels
	if n := (height + 2) * t.rowStep(); n > cap(t.numbers) {
		t.numbers = bigmem.Make[int16](n)
	} else {
		t.numbers = t.numbers[:n]
		clear(t.numbers)
	}
}

// A conv is a convolution with a square of weights. Size 3 keeps the resolution and size 2 halves it.
// Size 1 doubles it: each input place makes a square of four, from a quarter of the outputs each.
type conv struct {
	size, inputs, outputs int
	weights               []int16 // as a sweep wants them, for each group of lanes in turn
	bias                  []int32
}

// An outcome says what becomes of a convolution's result.
type outcome struct{ keep, floor int16 }

var (
	stored    = outcome{0, math.MinInt16}
	rectified = outcome{0, 0}
	added     = outcome{-1, math.MinInt16}
)

// apply leaves rows undone once ctx has ended.
func (c *conv) apply(ctx context.Context, dst, src tensor, o outcome) {
	rows := min(dst.height, src.height)
	const productsWorthACore = 1 << 22
	parallel.Ranges(rows, productsWorthACore/(dst.width*len(c.weights)), func(from, to int) {
		for y := from; y < to && ctx.Err() == nil; y++ {
			c.applyRow(dst, src, y, o)
		}
	})
}

func (c *conv) applyRow(dst, src tensor, y int, o outcome) {
	down, up, reach := 1, 1, 0
	switch c.size {
	case 1:
		up = 2
	case 2:
		down = 2
	default:
		reach = 1
	}
	s := sweep{
		src:    src.from(-reach, down*y-reach),
		places: dst.width / up, dstStep: up * dst.channels, srcStep: down * c.inputs,
		rows: c.size, rowStep: src.rowStep(), run: c.size * c.inputs,
		keep: o.keep, floor: o.floor,
	}
	for first := 0; first < c.outputs; first += lanes {
		corner := first / dst.channels
		s.dst = dst.from(corner%2, up*y+corner/2)[first%dst.channels:]
		s.weights, s.bias = c.weights[first*s.rows*s.run:], c.bias[first:]
		s.fastest()
	}
	for i := range up {
		clear(dst.from(dst.width, up*y+i)[:dst.channels]) // the overrun spoilt the frame
	}
}

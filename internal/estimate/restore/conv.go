package restore

import (
	"context"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// slack is the room after each row of a tensor: a sweep may overrun by a block, at twice the step.
const slack = 2 * conv.Block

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
	t.numbers = reuse(t.numbers, (height+2)*t.rowStep())
	clear(t.numbers)
}

// A layer has a square of weights. Size 3 keeps the resolution and size 2 halves it.
// Size 1 doubles it: each input place makes a square of four, from a quarter of the outputs each.
type layer struct{ conv.Layer }

// apply leaves rows undone once ctx has ended.
func (l *layer) apply(ctx context.Context, dst, src tensor, o conv.Outcome) {
	rows := min(dst.height, src.height)
	const productsWorthACore = 1 << 22
	parallel.Ranges(rows, productsWorthACore/(dst.width*l.Rows*l.Columns*l.Inputs*l.Outputs), func(from, to int) {
		for y := from; y < to && ctx.Err() == nil; y++ {
			l.applyRow(dst, src, y, o)
		}
	})
}

func (l *layer) applyRow(dst, src tensor, y int, o conv.Outcome) {
	down, up, reach := 1, 1, 0
	switch l.Rows {
	case 1:
		up = 2
	case 2:
		down = 2
	default:
		reach = 1
	}
	path := conv.Path{Places: dst.width / up, DstStep: up * dst.channels, SrcStep: down * l.Inputs, RowStep: src.rowStep()}
	for first := 0; first < l.Outputs; first += conv.Lanes {
		corner := first / dst.channels
		l.Sweep(dst.from(corner%2, up*y+corner/2)[first%dst.channels:], src.from(-reach, down*y-reach), first, path, o)
	}
	for i := range up {
		clear(dst.from(dst.width, up*y+i)[:dst.channels]) // the sweep wrote past the row, into its padding
	}
}

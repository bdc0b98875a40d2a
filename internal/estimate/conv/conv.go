// Package conv runs the layers of small convolutional nets, a row at a time, in 16-bit integers.
package conv

import (
	"encoding/binary"
	"math"
)

// One is the value 1 in the fixed point of inputs and outputs.
const One = 256

// A Layer is a convolution with a rectangle of weights.
// Inputs is a multiple of 8, and Outputs of [Lanes].
type Layer struct {
	Rows, Columns, Inputs, Outputs int

	weights []pairWeights // for each group of lanes in turn
	bias    []int32
}

// An Outcome says what becomes of a layer's result.
type Outcome struct{ keep, floor int16 }

// A result replaces what was there, does so unless it is negative, or is added to it.
var (
	Stored    = Outcome{0, math.MinInt16}
	Rectified = Outcome{0, 0}
	Added     = Outcome{-1, math.MinInt16}
)

// A Path is the way of a layer along a row. Place p writes at p*DstStep,
// and reads from p*SrcStep on, in rows that are RowStep apart.
type Path struct{ Places, DstStep, SrcStep, RowStep int }

// Sweep computes [Lanes] outputs from the first given. It may go on to a multiple
// of [Block] places, for which dst and src must have room.
func (l *Layer) Sweep(dst, src []int16, first int, p Path, o Outcome) {
	run := l.Columns * l.Inputs
	s := sweep{
		dst: dst, src: src, weights: l.weights[first/Lanes*l.Rows*run/2:], bias: l.bias[first:],
		places: p.Places, dstStep: p.DstStep, srcStep: p.SrcStep,
		rows: l.Rows, rowStep: p.RowStep, run: run,
		keep: o.keep, floor: o.floor,
	}
	s.fastest()
}

// Weights is what is left of a file that a trainer wrote. For each output of each layer
// it has a bias (int32), a scale (int16) and the weights by row, column and input (int8).
type Weights []byte

// Next reads a layer.
func (w *Weights) Next(rows, columns, inputs, outputs int) Layer {
	n := rows * columns * inputs
	l := Layer{rows, columns, inputs, outputs, make([]pairWeights, n/2*outputs/Lanes), make([]int32, outputs)}
	for output := range outputs {
		const half = 1 << (weightBits - 1) // makes the sweep's shift round to nearest
		l.bias[output] = int32(binary.LittleEndian.Uint32(w.take(4))) + half
		scale := int16(binary.LittleEndian.Uint16(w.take(2)))
		group, lane := l.weights[output/Lanes*n/2:], uint(output)%Lanes
		for i, weight := range w.take(n) {
			group[i/2][lane][i%2] = scale * int16(int8(weight))
		}
	}
	return l
}

func (w *Weights) take(n int) []byte {
	taken := (*w)[:n]
	*w = (*w)[n:]
	return taken
}

package jscd

import (
	_ "embed"
	"sync"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// weightsFile is written by internal/cmd/train/jscd, in the order of readNets.
//
//go:embed weights.bin
var weightsFile []byte

var trained = sync.OnceValue(func() *nets { return readNets(weightsFile) })

// nets are the picture's model. A prior must not see what the channel says of the very
// coefficients, or that would count twice: so the first three have blind spots, of zero weights.
type nets struct {
	// detail gives the prior of a row's HF, and is blind to that.
	detail net
	// word gives the prior of an LF symbol, and is blind to it alone.
	word net
	// row gives the prior of a row's LF, and is blind to the whole row, since errors in a stream move all of it.
	row net
	// final sees all, and corrects the means.
	final net
}

// A net reads a few rows of a field and makes one. internal/cmd/train/jscd/net.py trains it.
type net struct {
	head   conv.Layer
	blocks [2][2]conv.Layer
	tail   conv.Layer
}

func readNets(file conv.Weights) *nets {
	next := func(rows, columns, width, blockColumns, outputs int) (n net) {
		n.head = file.Next(rows, columns, Channels, width)
		for i := range n.blocks {
			n.blocks[i] = [2]conv.Layer{file.Next(1, blockColumns, width, width), file.Next(1, blockColumns, width, width)}
		}
		n.tail = file.Next(1, 1, width, outputs)
		return n
	}
	return &nets{
		detail: next(5, 3, 64, 3, 2*Bands),
		word:   next(5, 5, 32, 1, conv.Lanes),
		row:    next(5, 3, 32, 3, conv.Lanes),
		final:  next(3, 3, 48, 3, Bands),
	}
}

// netScratch holds one row of each layer's values.
type netScratch struct{ state, hidden, outputs []int16 }

// run returns the outputs for row y, place by place.
func (n *net) run(s *netScratch, f *Field, y int) []int16 {
	width := n.head.Outputs
	for _, row := range []*[]int16{&s.state, &s.hidden, &s.outputs} {
		*row = mem.Resize(*row, (f.Width+2+conv.Block)*width)
		clear((*row)[:width])
	}
	apply := func(l *conv.Layer, dst, src []int16, o conv.Outcome) {
		path := conv.Path{Places: f.Width, DstStep: l.Outputs, SrcStep: l.Inputs, RowStep: f.rowStride()}
		for first := 0; first < l.Outputs; first += conv.Lanes {
			l.Sweep(dst[first:], src, first, path, o)
		}
		clear(dst[f.Width*l.Outputs:][:l.Outputs]) // the sweep wrote past the row, into its padding
	}
	apply(&n.head, s.state[width:], f.From(-n.head.Columns/2, y-n.head.Rows/2), conv.Stored)
	for i := range n.blocks {
		first, second := &n.blocks[i][0], &n.blocks[i][1]
		start := (1 - first.Columns/2) * width
		apply(first, s.hidden[width:], s.state[start:], conv.Rectified)
		apply(second, s.state[width:], s.hidden[start:], conv.Added)
	}
	apply(&n.tail, s.outputs, s.state[width:], conv.Stored)
	return s.outputs[:f.Width*n.tail.Outputs]
}

// predictRow stores the priors of row y. low is the net for its LF.
func (m *nets) predictRow(s *netScratch, f *Field, y int, low *net) {
	copy(f.output(0, y), m.detail.run(s, f, y))
	outputs := low.run(s, f, y)
	for x := range f.Width {
		between := (int(f.From(x, y-1)[0]) + int(f.From(x, y+1)[0])) / 2
		prior := f.output(x, y)
		prior[0], prior[Bands] = int16(max(-span, min(span, between+int(outputs[x*conv.Lanes])))), outputs[x*conv.Lanes+1]
	}
}

// correctRow stores the final corrections of row y, where its priors were.
func (m *nets) correctRow(s *netScratch, f *Field, y int) {
	outputs := m.final.run(s, f, y)
	for x := range f.Width {
		copy(f.output(x, y), outputs[x*Bands:][:Bands])
	}
}

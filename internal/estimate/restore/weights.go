package restore

import (
	_ "embed"
	"encoding/binary"
	"sync"
)

// weightsFile is written by internal/cmd/train/restore. For each output of each convolution, in the order
// of readNet, it has a bias (int32), a scale (int16) and the weights by row, column and input (int8).
//
//go:embed weights.bin
var weightsFile []byte

var trained = sync.OnceValue(func() *net {
	file := weightsReader(weightsFile)
	return file.readNet()
})

type weightsReader []byte

func (r *weightsReader) readNet() *net {
	var n net
	for i, width := range widths {
		l := &n[i]
		l.head = r.readConv(3, Channels, width)
		if i+1 < Levels {
			l.down = r.readConv(2, width, widths[i+1])
			l.up = r.readConv(1, widths[i+1], 4*width)
		}
		for b := range l.blocks {
			l.blocks[b] = [2]conv{r.readConv(3, width, width), r.readConv(3, width, width)}
		}
		l.tail = r.readConv(3, width, lanes)
	}
	return &n
}

func (r *weightsReader) readConv(size, inputs, outputs int) conv {
	n := size * size * inputs
	c := conv{size, inputs, outputs, make([]int16, n*outputs), make([]int32, outputs)}
	for output := range outputs {
		const half = 1 << (weightBits - 1) // makes the sweep's shift round to nearest
		c.bias[output] = int32(binary.LittleEndian.Uint32(r.take(4))) + half
		scale := int16(binary.LittleEndian.Uint16(r.take(2)))
		lane := c.weights[output/lanes*lanes*n+output%lanes*2:]
		for i, weight := range r.take(n) {
			lane[i/2*2*lanes+i%2] = scale * int16(int8(weight))
		}
	}
	return c
}

func (r *weightsReader) take(n int) []byte {
	taken := (*r)[:n]
	*r = (*r)[n:]
	return taken
}

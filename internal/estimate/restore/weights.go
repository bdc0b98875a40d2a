package restore

import (
	_ "embed"
	"sync"

	"github.com/imgmux/imgmux/internal/estimate/conv"
)

// weightsFile is written by internal/cmd/train/restore, in the order of readNet.
//
//go:embed weights.bin
var weightsFile []byte

var trained = sync.OnceValue(func() *net {
	file := conv.Weights(weightsFile)
	return readNet(&file)
})

func readNet(file *conv.Weights) *net {
	next := func(size, inputs, outputs int) layer { return layer{file.Next(size, size, inputs, outputs)} }
	var n net
	for i, width := range widths {
		l := &n[i]
		l.head = next(3, Channels, width)
		if i+1 < Levels {
			l.down = next(2, width, widths[i+1])
			l.up = next(1, widths[i+1], 4*width)
		}
		for b := range l.blocks {
			l.blocks[b] = [2]layer{next(3, width, width), next(3, width, width)}
		}
		l.tail = next(3, width, conv.Lanes)
	}
	return &n
}

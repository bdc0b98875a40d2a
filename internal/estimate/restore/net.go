package restore

import (
	"context"
	_ "embed"
	"sync"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

// widths has the number of channels at each level, the finest first.
var widths = [Levels]int{32, 64, 64}

// outputScale is what an output of 1 adds to a coefficient, in units of the step.
const outputScale = 0.25

// A net is a U-net whose levels are the wavelet's. Each reads its own level's
// bands and corrects them; internal/cmd/train/restore/net.py trains it.
type net [Levels]struct {
	head, down, up layer
	blocks         [2][2]layer
	tail           layer
}

// A workspace holds the tensors of one tile, and serves the next tile again.
type workspace struct {
	// bands holds the features first, and the corrections in the end.
	bands, state, hidden [Levels]tensor
}

// correct turns the features into the correction of the planes, whose sides are multiples of 2^Levels, and replaces them by it.
func (n *net) correct(ctx context.Context, w *workspace, planes []wavelet.Plane, steps Steps) {
	for i, t := range w.bands {
		w.state[i].reshape(t.width, t.height, widths[i])
		w.hidden[i].reshape(t.width, t.height, widths[i])
	}
	n.run(ctx, w, 0)
	parallel.For(len(planes), func(i int) {
		w.synthesize(planes[i], i, 0, steps.Unit()*(outputScale/one))
	})
}

// run applies the U-net from a level down. That level's state holds the finer one's downsampled features.
func (n *net) run(ctx context.Context, w *workspace, level int) {
	l, bands, state, hidden := &n[level], w.bands[level], w.state[level], w.hidden[level]
	l.head.apply(ctx, state, bands, conv.Added)
	if level+1 < Levels {
		rectify(hidden.numbers, state.numbers)
		l.down.apply(ctx, w.state[level+1], hidden, conv.Stored)
		n.run(ctx, w, level+1)
		l.up.apply(ctx, state, w.state[level+1], conv.Added)
	}
	for _, pair := range l.blocks {
		pair[0].apply(ctx, hidden, state, conv.Rectified)
		pair[1].apply(ctx, state, hidden, conv.Added)
	}
	l.tail.apply(ctx, bands, state, conv.Stored)
}

func rectify(dst, src []int16) {
	parallel.Ranges(len(src), 1<<18, func(from, to int) {
		part := dst[from:to]
		for i, v := range src[from:to] {
			part[i] = v &^ (v >> 15)
		}
	})
}

// synthesize fills p from the corrections to the four bands of one plane, at this level and the coarser ones.
func (w *workspace) synthesize(p wavelet.Plane, plane, level int, scale float32) {
	bands := split.Bands(p)
	hasCoarser := level+1 < Levels
	if hasCoarser {
		w.synthesize(bands[0].Plane, plane, level+1, scale)
	}
	for y := range bands[0].Height {
		outputs := w.bands[level].row(y)[4*plane:]
		ll, hl, lh, hh := bands[0].Row(y), bands[1].Row(y), bands[2].Row(y), bands[3].Row(y)
		if !hasCoarser {
			clear(ll)
		}
		for x := range ll {
			v := outputs[x*w.bands[level].channels:][:4]
			ll[x] += float32(float32(v[0]) * scale) // the conversion stops Go from fusing
			hl[x], lh[x], hh[x] = shrink(v[1])*scale, shrink(v[2])*scale, shrink(v[3])*scale
		}
	}
	split.Inverse(p)
}

// shrink takes the net's own bias and rounding off a detail. Times a very coarse step, they would draw a grid on smooth areas.
func shrink(v int16) float32 {
	const noise = 4
	return float32(v - min(max(v, -noise), noise))
}

// The weights are written by internal/cmd/train/restore, in the order of readNet.
var (
	//go:embed weights.bin
	weightsFile []byte
	//go:embed analogue.bin
	analogueFile []byte

	trained           = sync.OnceValue(func() *net { return readNet(new(conv.Weights(weightsFile)), channels) })
	trainedOnAnalogue = sync.OnceValue(func() *net { return readNet(new(conv.Weights(analogueFile)), hintedChannels) })
)

func readNet(file *conv.Weights, features int) *net {
	next := func(size, inputs, outputs int) layer { return layer{file.Next(size, size, inputs, outputs)} }
	var n net
	for i, width := range widths {
		l := &n[i]
		l.head = next(3, features, width)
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

package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/estimate/jscd"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/noise"
)

const sheetHeight = 128

// writeLessons records the decoder's own beliefs, so that the nets learn from what they will meet.
func (t *trainer) writeLessons(ctx context.Context, out string, sheets int) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	for range sheets {
		tr, l, err := t.randomTrial(ctx)
		if err != nil {
			return err
		}
		if tr == nil {
			continue
		}
		first := t.random.IntN(t.passes)
		for pass := 0; ; pass++ {
			if pass == first || pass == t.passes {
				plane := max(0, t.random.IntN(2*tr.Planes-1)-tr.Planes+1)
				// Renaming lets fit.py use the folder meanwhile.
				name := filepath.Join(out, fmt.Sprintf("%016x-%s-%d", t.random.Uint64(), l.scheme, pass))
				if err := os.WriteFile(name, tr.lesson(plane), 0o666); err != nil {
					return err
				}
				if err := os.Rename(name, name+".lesson"); err != nil {
					return err
				}
			}
			if pass == t.passes {
				break
			}
			if err := tr.Pass(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func oneOf[T any](t *trainer, choices ...T) T { return choices[t.random.IntN(len(choices))] }

func (t *trainer) randomTrial(ctx context.Context) (*trial, link, error) {
	ber := 0.0005 * math.Pow(140, t.random.Float64())
	l := link{
		scheme: oneOf(t, paper.Mux, paper.Mux, paper.Mux, paper.Huffman, paper.Huffman, paper.FLC),
		lfBits: oneOf(t, 7, 7, 7, 7, 7, 7, 6, 8), hfBits: oneOf(t, 4, 4, 4, 4, 4, 4, 4, 3, 3, 5),
		channel: noise.BSC{BER: ber}, dropouts: oneOf(t, 0, 0, 0, 0, 0, 0, 0, 0, 1, 4),
	}
	switch t.random.IntN(10) {
	case 0:
		l.channel = noise.GilbertElliott{BER: ber, MeanBurst: oneOf(t, 4.0, 16, 64, 256)}
	case 1:
		l.channel = noise.AWGN{EbN0: -2 + 8*t.random.Float64()}
	}
	width := oneOf(t, 512, 768, 768, 1024)
	sheet := photographs(t.random, t.pictures, width, sheetHeight)
	if t.random.IntN(3) == 0 {
		var err error
		if sheet, err = drawing(t.random, width, sheetHeight); err != nil {
			return nil, l, err
		}
	}
	tr, err := t.send(ctx, color.Normalize(sheet, t.random.IntN(4) > 0), l)
	return tr, l, err
}

// lesson returns a file of int16: the plane's width and height; each band's step, in eighths; whether
// each row is damaged; the beliefs with their frame; and each place's true coefficients, then its symbols' values.
func (tr *trial) lesson(plane int) []byte {
	f := tr.Fields[plane]
	steps, damaged := make([]int16, jscd.Bands), make([]int16, f.Height)
	truths := make([]int16, f.Height*f.Width*2*jscd.Bands)
	for b, truth := range tr.truth {
		if b.Plane != plane {
			continue
		}
		steps[b.Channel()] = int16(8 * b.Quantizer.Step() / f.Unit)
		symbols := make([]uint16, b.Width)
		for y := range b.Height {
			b.Quantizer.Quantize(symbols, truth.Row(y))
			for x, v := range truth.Row(y) {
				place := truths[(y*f.Width+x)*2*jscd.Bands+b.Channel():]
				place[0] = int16(math.Round(float64(b.Value(v))))
				place[jscd.Bands] = int16(math.Round(float64(b.Value(b.Quantizer.Value(int(symbols[x]))))))
			}
		}
	}
	for _, s := range tr.Damaged {
		for _, r := range s.Runs {
			if r.Band.Plane == plane {
				damaged[r.From/r.Band.Width] = 1
			}
		}
	}
	numbers := append(append([]int16{int16(f.Width), int16(f.Height)}, steps...), damaged...)
	for y := -jscd.Frame; y < f.Height+jscd.Frame; y++ {
		numbers = append(numbers, f.From(-jscd.Frame, y)[:(f.Width+2*jscd.Frame)*jscd.Channels]...)
	}
	file, _ := binary.Append(nil, binary.LittleEndian, append(numbers, truths...)) // it takes any []int16
	return file
}

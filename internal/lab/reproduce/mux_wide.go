package reproduce

import (
	"bytes"
	"context"
	"image"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

// Section IX quantises to 7 and 4 bits, but its fixed-length codes take 6.187 bpp: two bits more for each coefficient.
const lfBits, hfBits, spareBits = 7, 4, 2

var sixteenBands = wavelet.Transform{Levels: 2, Packet: true}

// A wideFLC is a grey picture in the paper's fixed-length baseline. Its steps are
// those of the other schemes, but its words reach four times as far, and so do their errors.
type wideFLC struct {
	original image.Image
	bands    []wideBand
	bits     bitstream.Writer
}

type wideBand struct {
	quantizer quant.Uniform
	width     int // of a word
}

// offset puts the quantiser's levels in the middle of the words.
func (b wideBand) offset() int { return (1<<b.width - b.quantizer.Levels()) / 2 }

func newWideBand(b wavelet.Band) (wideBand, error) {
	low, high := b.Row(0)[0], b.Row(0)[0]
	for y := range b.Height {
		for _, v := range b.Row(y) {
			low, high = min(low, v), max(high, v)
		}
	}
	if b.X|b.Y == 0 {
		q, err := quant.Span(lfBits, low, high)
		return wideBand{q, lfBits + spareBits}, err
	}
	q, err := quant.MidTread(hfBits, max(-low, high))
	return wideBand{q, hfBits + spareBits}, err
}

func newWideFLC(grey image.Image) (*wideFLC, error) {
	f, plane := &wideFLC{original: grey}, color.YCbCr420.Split(grey)[0]
	sixteenBands.Forward(plane)
	for _, b := range sixteenBands.Bands(plane) {
		band, err := newWideBand(b)
		if err != nil {
			return nil, err
		}
		f.bands = append(f.bands, band)
		levels := make([]uint16, b.Width)
		for y := range b.Height {
			band.quantizer.Quantize(levels, b.Row(y))
			for _, level := range levels {
				f.bits.WriteBits(uint32(int(level)+band.offset()), band.width)
			}
		}
	}
	return f, nil
}

// send returns the picture that arrives, with its score.
func (f *wideFLC) send(ber float64, seed uint64) (image.Image, float64, error) {
	data, size := bytes.Clone(f.bits.Bytes()), f.original.Bounds().Size()
	if _, err := (noise.BSC{BER: ber}).Corrupt(data, f.bits.Len(), seed); err != nil {
		return nil, 0, err
	}
	r, planes := bitstream.NewReader(data), color.YCbCr420.NewPlanes(size.X, size.Y, false)
	for i, b := range sixteenBands.Bands(planes[0]) {
		band := f.bands[i]
		first, step := band.quantizer.Value(0)-float32(band.offset())*band.quantizer.Step(), band.quantizer.Step()
		for y := range b.Height {
			row := b.Row(y)
			for x := range row {
				row[x] = first + step*float32(r.ReadBits(band.width))
			}
		}
	}
	sixteenBands.Inverse(planes[0])
	m := color.YCbCr420.Join(planes)
	psnr, err := metrics.PSNR(f.original, m)
	return m, psnr, err
}

// run makes the plan's trials, and hands over each BER's median picture.
func (f *wideFLC) run(ctx context.Context, plan *experiment.Plan, observer experiment.Observer) (*experiment.Row, error) {
	size := f.original.Bounds().Size()
	row := &experiment.Row{Scheme: "paper-flc", BPP: float64(f.bits.Len()) / float64(size.X*size.Y)}
	for _, ber := range plan.Levels {
		c := &experiment.Cell{Level: ber, Trials: make([]experiment.Trial, plan.Trials)}
		err := parallel.TryWith(ctx, plan.Trials, func(_ *struct{}, i int) (err error) {
			t := &c.Trials[i]
			t.Seed = plan.Seed*experiment.MaxTrials + uint64(i)
			_, t.PSNR, err = f.send(ber, t.Seed)
			return err
		})
		if err != nil {
			return nil, err
		}
		median, _, err := f.send(ber, c.Median().Seed)
		if err != nil {
			return nil, err
		}
		if err := observer.Median(row, c, median); err != nil {
			return nil, err
		}
		row.Cells = append(row.Cells, c)
	}
	return row, nil
}

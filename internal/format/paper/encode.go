package paper

import (
	"context"
	"encoding/binary"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

// encode settles the layout and returns the payload.
func (p *picture) encode(ctx context.Context, m image.Image, expendable bool) ([]byte, error) {
	p.listBands()
	split := color.YCbCr420.Split
	if expendable {
		split = color.YCbCr420.SplitOver
	}
	planes := split(m)
	if err := format.EachPlane(ctx, planes, p.transform.Forward); err != nil {
		return nil, err
	}
	p.attach(planes)

	err := parallel.TryWith(ctx, len(p.bands), func(w *workspace, i int) error { return p.design(w, p.bands[i]) })
	if err != nil {
		return nil, err
	}
	return p.packSegments(ctx)
}

// design gives a band a quantiser over its own range, and a code for the result.
func (p *picture) design(w *workspace, b *band) error {
	if b.isLF() {
		b.low, b.high = valueRange(b.Plane)
	} else {
		for y := range b.Height {
			b.high = max(b.high, fields.RoundAway(simd.Peak(b.Row(y)), 1))
		}
	}
	if err := b.setQuantizer(&p.Options); err != nil {
		return err
	}
	return p.coding.design(p, b, b.histogram(w))
}

// histogram counts the symbols of the band's coefficients.
func (b *band) histogram(w *workspace) []int {
	// Four histograms, so that a run of one symbol does not wait on one counter.
	lanes := make([][4]int, b.quantizer.Levels())
	for y := range b.Height {
		run := w.run(b.Width)
		b.quantizer.Quantize(run, b.Row(y))
		for x, symbol := range run {
			lanes[symbol][x&3]++
		}
	}
	counts := make([]int, len(lanes))
	for symbol, lane := range lanes {
		counts[symbol] = lane[0] + lane[1] + lane[2] + lane[3]
	}
	return counts
}

// valueRange returns bounds on the values in p that a header can hold.
func valueRange(p wavelet.Plane) (low, high float32) {
	low, high = p.Pix[0], p.Pix[0]
	for y := range p.Height {
		for _, v := range p.Row(y) {
			if v < low || v > high { // seldom, and quicker than min and max
				low, high = min(low, v), max(high, v)
			}
		}
	}
	return fields.RoundAway(low, -1), fields.RoundAway(high, 1)
}

func (p *picture) packSegments(ctx context.Context) ([]byte, error) {
	p.placeFixedParts()
	n := p.segmentCount()
	pieces := make([][]byte, 1+n)
	pieces[0] = make([]byte, p.fixedBytes())
	spent := make([]spending, n)
	err := parallel.TryWith(ctx, n, func(w *workspace, k int) error {
		w.stream.Reset()
		w.fixed.Reset()
		fixed, variable, used, err := p.coding.pack(p, w, k)
		if err != nil {
			return err
		}
		spent[k] = used
		place := pieces[0][p.fixedStart[k]:p.fixedStart[k+1]]
		binary.LittleEndian.PutUint32(place[copy(place, fixed):], format.Check(fixed, variable))
		if p.coding.hasMarkers() {
			pieces[1+k] = append(marker.Append(nil, k), variable...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, s := range spent {
		p.spent = spending{p.spent.lf + s.lf, p.spent.multiplexedHF + s.multiplexedHF, p.spent.hf + s.hf}
	}
	for _, piece := range pieces[1:] {
		p.variableBytes += len(piece)
	}
	payload := mem.Make[byte](p.payloadBytes())[:0]
	for _, piece := range pieces {
		payload = append(payload, piece...)
	}
	signal.Scramble(payload)
	return payload, nil
}

// symbols quantises the coefficients of b in segment k.
func (p *picture) symbols(w *workspace, b *band, k int) []uint16 {
	from, to := p.span(b, k)
	run := w.run(to - from)
	b.rows(from, to, func(row []float32, done int) { b.quantizer.Quantize(run[done:], row) })
	return run
}

// writeRuns codes segment k of the bands into w.stream and returns the bits that took.
func (p *picture) writeRuns(w *workspace, bands []*band, k int) int64 {
	before := w.stream.Len()
	for _, b := range bands {
		if run := p.symbols(w, b, k); len(run) > 0 {
			b.code.Encode(&w.stream, run)
		}
	}
	return int64(w.stream.Len() - before)
}

// writeAllRuns codes LF and HF alike, as both baselines do.
func (p *picture) writeAllRuns(w *workspace, k int) ([]byte, spending) {
	lf := p.writeRuns(w, p.bands[:p.lowBands], k)
	hf := p.writeRuns(w, p.bands[p.lowBands:], k)
	return w.stream.Bytes(), spending{lf: lf, hf: hf}
}

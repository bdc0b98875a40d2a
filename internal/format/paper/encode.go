package paper

import (
	"context"
	"encoding/binary"
	"image"

	"github.com/imgmux/imgmux/bitstream"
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

// encode is the pipeline of Section IX. It settles the layout and returns the payload.
// The numbers in its comments are the defaults.
func (p *picture) encode(ctx context.Context, m image.Image, expendable bool) ([]byte, error) {
	p.listBands()

	// 1. A wavelet packet of 2 levels splits each plane into one LF band and 15 HF bands.
	split := color.YCbCr420.Split
	if expendable {
		split = color.YCbCr420.SplitOver
	}
	planes := split(m)
	if err := format.EachPlane(ctx, planes, p.transform.Forward); err != nil {
		return nil, err
	}
	p.attach(planes)
	lf, hf := p.bands[:p.lowBands], p.bands[p.lowBands:]

	// 2. Each band gets a uniform quantiser, of 7 bits for LF and 4 for HF, and a code for its
	// histogram: a multiplexed code with c = 16 and f_ν = 5 for LF, and a Huffman code for HF.
	err := parallel.TryWith(ctx, len(p.bands), func(w *workspace, i int) error {
		b := p.bands[i]
		if err := b.fitQuantizer(&p.Options); err != nil {
			return err
		}
		return p.coding.design(p, b, b.histogram(w))
	})
	if err != nil {
		return nil, err
	}

	// Each segment, of 4 lines, is then coded by itself.
	out := p.newPayload()
	err = parallel.TryWith(ctx, p.segmentCount(), func(w *workspace, k int) (err error) {
		w.stream.Reset()
		w.fixed.Reset()
		if p.Scheme != Mux {
			p.encodeBaseline(out, w, k)
			return nil
		}

		// 3. HF is quantised and Huffman-coded. That stream is the low-priority data.
		for _, b := range hf {
			b.encode(&w.stream, p.quantize(w, b, k))
		}

		// 4. LF is quantised, and is the high-priority data. Its codewords multiplex as many of
		// the stream's last bits as they can hold, and the bytes before those are sent as they are.
		var capacity int
		for _, b := range lf {
			capacity += b.mux.Capacity(p.quantize(w, b, k))
		}
		remaining := w.stream.Bytes()[:(max(0, w.stream.Len()-capacity)+7)/8]
		lowPriority := w.stream.Reader()
		lowPriority.Skip(8 * len(remaining))
		for _, b := range lf {
			if w.words, err = b.mux.Multiplex(w.words[:0], p.quantize(w, b, k), lowPriority); err != nil {
				return err
			}
			for _, word := range w.words {
				w.fixed.WriteBits(word, p.CodewordBits)
			}
		}

		// 5. The codewords get a CRC, and the remaining bytes a synchronisation marker.
		direct := min(w.stream.Len(), 8*len(remaining))
		spent := spending{lf: int64(w.fixed.Len() - capacity), multiplexedHF: int64(w.stream.Len() - direct), hf: int64(direct)}
		out.put(k, w.fixed.Bytes(), remaining, spent)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return out.join(), nil
}

// encodeBaseline codes LF and HF alike, as the Huffman and fixed-length schemes do.
func (p *picture) encodeBaseline(out *payload, w *workspace, k int) {
	var spent spending
	for _, b := range p.bands {
		b.encode(&w.stream, p.quantize(w, b, k))
		if b.isLF() {
			spent.lf = int64(w.stream.Len())
		}
	}
	spent.hf = int64(w.stream.Len()) - spent.lf
	if p.coding.hasMarkers() {
		out.put(k, nil, w.stream.Bytes(), spent)
	} else {
		out.put(k, w.stream.Bytes(), nil, spent)
	}
}

// quantize returns the symbols of b in segment k.
func (p *picture) quantize(w *workspace, b *band, k int) []uint16 {
	from, to := p.span(b, k)
	run := w.run(to - from)
	b.rows(from, to, func(row []float32, done int) { b.quantizer.Quantize(run[done:], row) })
	return run
}

// encode appends a run in the band's code. An empty run has no termination either.
func (b *band) encode(w *bitstream.Writer, run []uint16) {
	if len(run) > 0 {
		b.code.Encode(w, run)
	}
}

// fitQuantizer gives the band a quantiser over its own range.
func (b *band) fitQuantizer(o *format.Options) error {
	if b.isLF() {
		b.low, b.high = valueRange(b.Plane)
	} else {
		for y := range b.Height {
			b.high = max(b.high, fields.RoundAway(simd.Peak(b.Row(y)), 1))
		}
	}
	return b.setQuantizer(o)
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

// A payload collects the coded segments, which may come in any order and concurrently.
type payload struct {
	picture  *picture
	fixed    []byte
	variable [][]byte
	spent    []spending
}

func (p *picture) newPayload() *payload {
	p.placeFixedParts()
	return &payload{p, make([]byte, p.fixedBytes()), make([][]byte, p.segmentCount()), make([]spending, p.segmentCount())}
}

// put copies the parts of segment k, and adds its CRC and its marker.
func (out *payload) put(k int, fixed, variable []byte, spent spending) {
	place := out.fixed[out.picture.fixedStart[k]:]
	binary.LittleEndian.PutUint32(place[copy(place, fixed):], format.Check(fixed, variable))
	if out.picture.coding.hasMarkers() {
		out.variable[k] = append(marker.Append(nil, k), variable...)
	}
	out.spent[k] = spent
}

// join returns the scrambled payload, and notes its sizes for the header.
func (out *payload) join() []byte {
	p := out.picture
	for k, s := range out.spent {
		p.spent = spending{p.spent.lf + s.lf, p.spent.multiplexedHF + s.multiplexedHF, p.spent.hf + s.hf}
		p.variableBytes += len(out.variable[k])
	}
	data := append(mem.Make[byte](p.payloadBytes())[:0], out.fixed...)
	for _, part := range out.variable {
		data = append(data, part...)
	}
	signal.Scramble(data)
	return data
}

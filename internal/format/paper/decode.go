package paper

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// decode undoes [picture.encode], whose steps its comments number. Unless plain, it then
// conceals the errors, and calls refine if any segment is still damaged.
func (p *picture) decode(ctx context.Context, f *frame.Frame, plain bool, refine func([]segment) error) (image.Image, format.Damage, error) {
	// 5. The markers divide the payload into segments, and the CRCs show which are damaged.
	segments, noise, err := p.receive(ctx, f, plain)
	if err != nil {
		return nil, format.Damage{}, err
	}
	planes := color.YCbCr420.NewPlanes(p.Width, p.Height, p.Color)
	p.attach(planes)
	lf, hf := p.bands[:p.lowBands], p.bands[p.lowBands:]

	err = parallel.TryWith(ctx, len(segments), func(w *workspace, k int) error {
		s := &segments[k]
		if p.Scheme != Mux {
			p.decodeBaseline(w, s)
			return nil
		}

		// 4. Each codeword is demultiplexed into an LF symbol, which is dequantised, and
		// low-priority bits, which complete the stream. No error can shift a codeword.
		w.stream.Reset()
		w.stream.Copy(bitstream.NewReader(s.variable.data), 8*len(s.variable.data))
		codewords := bitstream.NewReader(s.fixed.data)
		for _, b := range lf {
			from, to := p.span(b, k)
			start := codewords.Pos()
			w.words = w.words[:0]
			for range min(to-from, codewords.Remaining()/p.CodewordBits) {
				w.words = append(w.words, codewords.ReadBits(p.CodewordBits))
			}
			w.symbols = b.mux.Demultiplex(w.symbols[:0], w.words, &w.stream)
			b.dequantize(from, w.symbols)
			p.keepWords(b, s, w.words, from, start)
		}
		if s.state == format.Lost && s.variable.data == nil {
			return nil // without its marker, there is no telling where in the stream those bits belong
		}

		// 3 and 2. The stream is Huffman-decoded into HF symbols, which are dequantised.
		exposure := p.muxExposure(s, codewords.Pos(), w.stream.Len()-8*len(s.variable.data))
		p.decodeRuns(w, w.stream.Reader(), hf, s, func(b *band, run placedRun) { p.fade(s, b, run, exposure) })
		return nil
	})

	// The paper's decoder has no such step.
	if err == nil && !plain && slices.ContainsFunc(segments, isLost) {
		if err = p.coding.conceal(ctx, p, segments, riskOf(segments, noise)); err == nil {
			err = refine(segments)
		}
	}

	// 1. The inverse wavelet gives the picture.
	if err == nil {
		err = format.EachPlane(ctx, planes, p.transform.Inverse)
	}
	if err != nil {
		return nil, format.Damage{}, err
	}
	return color.YCbCr420.JoinOver(planes), p.damage(segments, noise), nil
}

func (p *picture) decodeBaseline(w *workspace, s *segment) {
	if p.Scheme == FLC {
		p.decodeFLC(w, s)
	} else {
		p.decodeHuffman(w, s)
	}
}

// dequantize turns a run of symbols into the coefficients of b, from the given one on.
func (b *band) dequantize(from int, run []uint16) {
	b.rows(from, from+len(run), func(row []float32, done int) { b.quantizer.Reconstruct(row, run[done:done+len(row)]) })
	if b.received != nil {
		copy(b.received.Symbols[from:], run)
	}
}

// A placedRun is a decoded run, and where it was: symbols from in its band, bits [start, end) in its stream.
type placedRun struct {
	symbols          []uint16
	from, start, end int
}

// bitAt returns about where symbol i ends in the stream.
func (r placedRun) bitAt(i int) int {
	return r.start + int(int64(r.end-r.start)*int64(i+1)/int64(len(r.symbols)))
}

// decodeRuns decodes a segment of the bands from r. Where r is spent, the coefficients stay zero.
func (p *picture) decodeRuns(w *workspace, r *bitstream.Reader, bands []*band, s *segment, after func(*band, placedRun)) {
	for _, b := range bands {
		from, to := p.span(b, s.index)
		if from == to || s.state == format.Lost && r.Remaining() <= 0 {
			continue
		}
		run := placedRun{symbols: w.run(to - from), from: from, start: r.Pos()}
		b.code.Decode(r, run.symbols)
		run.end = r.Pos()
		b.dequantize(from, run.symbols)
		after(b, run)
	}
}

func (p *picture) damage(segments []segment, noise repair.Noise) format.Damage {
	d := format.Damage{
		Found: noise.BER() > 0, BER: noise.BER(),
		Usable: p.usableShare(segments, noise), Segments: make([]format.Segment, len(segments)),
	}
	for k, s := range segments {
		d.Segments[k] = format.Segment{Bounds: p.Lines(k*p.SyncLines, (k+1)*p.SyncLines), State: s.state}
	}
	return d
}

// usableShare estimates how much of the payload could be read as it was sent. The joint decoder knows
// that of its segments. In other lost ones it is the fixed-length words that no error hit, and the
// variable-length bits before the first error.
func (p *picture) usableShare(segments []segment, noise repair.Noise) float64 {
	events := max(noise.Events(), repair.LeastRisk)
	wordSurvival := math.Exp(-events * float64(p.coding.fixedBits(p, p.bands[0])))
	meanBits := 8 * (float64(p.payloadBytes())/float64(len(segments)) - format.CheckBytes)
	if p.coding.hasMarkers() {
		meanBits -= 8 * marker.Length
	}
	var usable float64
	for _, s := range segments {
		switch {
		case s.state != format.Lost:
			usable++
		case s.joint != nil && s.joint.Right > 0:
			usable += s.joint.Right
		default:
			sound := wordSurvival*float64(s.fixed.soundBits()) - math.Expm1(-events*float64(s.variable.soundBits()))/events
			usable += sound / max(1, meanBits, 8*float64(s.bytes()))
		}
	}
	return usable / float64(len(segments))
}

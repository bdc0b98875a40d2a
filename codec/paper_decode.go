package codec

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/color"
	"github.com/imgmux/imgmux/internal/frame"
	"github.com/imgmux/imgmux/internal/parallel"
	"github.com/imgmux/imgmux/internal/repair"
)

// leastRisk keeps repair from ruling out errors in a file that only lost bytes.
const leastRisk = 1e-6

func (p *paper) decode(ctx context.Context, f *frame.Frame, plain bool) (image.Image, Damage, error) {
	segments, known := p.findSegments(f)
	ber := estimateBER(segments, known)
	isLost := func(s segment) bool { return s.state == Lost }
	if !plain && slices.ContainsFunc(segments, isLost) {
		correctSegments(segments, ber)
		ber = estimateBER(segments, known)
	}
	repairing := !plain && slices.ContainsFunc(segments, isLost)
	if repairing {
		p.prepareRepair(segments, ber)
	}

	planes := color.YCbCr420.NewPlanes(p.width, p.height, p.color)
	p.attach(planes)
	parallel.ForWith(len(segments), func(w *workspace, k int) {
		if ctx.Err() == nil {
			p.scheme.unpack(p, w, &segments[k])
		}
	})
	if repairing && ctx.Err() == nil {
		p.scheme.repair(p, segments, max(ber, leastRisk))
	}
	if err := ctx.Err(); err != nil {
		return nil, Damage{}, err
	}
	for _, plane := range planes {
		p.transform.Inverse(plane)
	}

	damage := Damage{Found: ber > 0, BER: ber, Segments: make([]Segment, len(segments))}
	for k, s := range segments {
		damage.Segments[k] = Segment{Bounds: p.lines(k*p.options.SyncLines, (k+1)*p.options.SyncLines), State: s.state}
	}
	return color.YCbCr420.Join(planes), damage, nil
}

func (p *paper) prepareRepair(segments []segment, ber float64) {
	for k := range segments {
		switch s := &segments[k]; {
		case s.state == Lost && s.whole:
			s.risk = repair.ExpectedErrors(ber*s.bits(), s.errors) / s.bits()
		case s.state == Lost:
			s.risk = max(ber, leastRisk)
		}
	}
	for _, b := range p.bands[:p.lowBands] {
		n := b.Width * b.Height
		b.received = &receivedLF{
			Lowband: repair.Lowband{
				Width: b.Width, Height: b.Height, Levels: b.quantizer.Levels(),
				Symbols: make([]uint16, n), Trust: make([]repair.Trust, n),
			},
			words: make([]uint32, n), survival: make([]float32, n),
		}
	}
}

// riskOf returns the error rate to expect in the lost segments, which at a low
// BER is above the file's.
func riskOf(segments []segment, ber float64) float64 {
	var errors, bits float64
	for _, s := range segments {
		if s.state == Lost {
			errors, bits = errors+s.risk*s.bits(), bits+s.bits()
		}
	}
	return min(0.5, max(ber, errors/bits))
}

// store reconstructs a run of symbols as the coefficients of b, from the given one on.
func (b *band) store(from int, run []uint16) {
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

// readRuns decodes a segment of the bands from r. Where r is spent, the coefficients stay zero.
func (p *paper) readRuns(w *workspace, r *bitstream.Reader, bands []*band, s *segment, after func(*band, placedRun)) {
	for _, b := range bands {
		from, to := p.span(b, s.index)
		if from == to || s.state == Lost && r.Remaining() <= 0 {
			continue
		}
		run := placedRun{symbols: w.run(to - from), from: from, start: r.Pos()}
		b.code.Decode(r, run.symbols)
		run.end = r.Pos()
		b.store(from, run.symbols)
		after(b, run)
	}
}

// fade weakens a run of HF by the chance that its decoder was out of step.
// exposure gives the number of bits in which an error would spoil a place in the stream.
func (s *segment) fade(b *band, run placedRun, exposure func(bit int) float64) {
	if s.risk == 0 {
		return
	}
	const stride = 16
	b.rows(run.from, run.from+len(run.symbols), func(row []float32, done int) {
		var weight float32
		for i := range row {
			if i%stride == 0 {
				weight = repair.Survival(s.risk * exposure(run.bitAt(done+min(i+stride, len(row))-1)))
			}
			row[i] *= weight
		}
	})
}

// trustOf says how to take the n bits at a place in one of the segment's parts.
func (s *segment) trustOf(part stretch, bit, n int) repair.Trust {
	switch {
	case s.state != Lost:
		return repair.Sure
	case part.holds(bit, n):
		return repair.Doubtful
	}
	return repair.Erased
}

// repairLF replaces an LF band by its estimate.
func (b *band) repairLF(weigh func(dst []repair.Candidate, i int) ([]repair.Candidate, float32)) {
	b.received.Weigh = weigh
	values := b.received.Estimate()
	for y := range b.Height {
		row := b.Row(y)
		for x := range row {
			if i := y*b.Width + x; b.received.Trust[i] != repair.Sure {
				row[x] = b.quantizer.Value(0) + b.quantizer.Step()*values[i]
			}
		}
	}
}

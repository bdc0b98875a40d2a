package paper

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

// A draft is a picture's coefficients, and how its segments came through.
type draft struct {
	planes   []wavelet.Plane
	segments []segment
	noise    repair.Noise
	repaired bool
}

// draft unpacks the segments and, unless plain, repairs them quickly.
func (p *picture) draft(ctx context.Context, f *frame.Frame, plain bool) (*draft, error) {
	segments, known := p.findSegments(f)
	noise := estimateNoise(segments, known)
	isLost := func(s segment) bool { return s.state == format.Lost }
	if !plain && slices.ContainsFunc(segments, isLost) {
		if err := correctSegments(ctx, segments, noise); err != nil {
			return nil, err
		}
		noise = estimateNoise(segments, known)
	}
	repairing := !plain && slices.ContainsFunc(segments, isLost)
	if repairing {
		p.prepareRepair(segments, noise)
	}

	planes := color.YCbCr420.NewPlanes(p.Width, p.Height, p.Color)
	p.attach(planes)
	err := parallel.TryWith(ctx, len(segments), func(w *workspace, k int) error {
		p.coding.unpack(p, w, &segments[k])
		return nil
	})
	if repairing && err == nil {
		err = p.coding.repair(ctx, p, segments, riskOf(segments, noise))
	}
	return &draft{planes, segments, noise, repairing}, err
}

func (p *picture) decode(ctx context.Context, f *frame.Frame, o format.DecodeOptions) (image.Image, format.Damage, error) {
	d, err := p.draft(ctx, f, o.Plain)
	if err == nil && d.repaired {
		err = p.decodeSoftly(ctx, d.segments, o.Effort)
	}
	if err == nil {
		err = format.EachPlane(ctx, d.planes, p.transform.Inverse)
	}
	if err != nil {
		return nil, format.Damage{}, err
	}

	damage := format.Damage{
		Found: d.noise.BER() > 0, BER: d.noise.BER(),
		Usable: p.usableShare(d.segments, d.noise), Segments: make([]format.Segment, len(d.segments)),
	}
	for k, s := range d.segments {
		damage.Segments[k] = format.Segment{Bounds: p.Lines(k*p.SyncLines, (k+1)*p.SyncLines), State: s.state}
	}
	return color.YCbCr420.Join(d.planes), damage, nil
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
func (p *picture) readRuns(w *workspace, r *bitstream.Reader, bands []*band, s *segment, after func(*band, placedRun)) {
	for _, b := range bands {
		from, to := p.span(b, s.index)
		if from == to || s.state == format.Lost && r.Remaining() <= 0 {
			continue
		}
		run := placedRun{symbols: w.run(to - from), from: from, start: r.Pos()}
		b.code.Decode(r, run.symbols)
		run.end = r.Pos()
		b.store(from, run.symbols)
		after(b, run)
	}
}

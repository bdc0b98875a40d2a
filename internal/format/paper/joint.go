package paper

import (
	"context"
	"errors"

	"github.com/imgmux/imgmux/internal/estimate/jscd"
	"github.com/imgmux/imgmux/internal/estimate/jscd/bcjr"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// The limits are in the units of [jscd.Segment.Work]. A pass over all of a grey picture takes about 41 for each pixel.
const (
	usualWork   = 130e6   // for all passes, unless an effort is asked for
	segmentWork = 3 << 20 // which bounds the memory
)

// A smaller LF than this gives the nets too little context.
const leastWidth, leastHeight = 8, 3

// passesByEffort has the most passes of joint source-channel decoding.
var passesByEffort = [...]int{4, 0, 4, 8}

// decodeJointly improves on error concealment, as far as the effort allows.
func (p *picture) decodeJointly(ctx context.Context, segments []segment, effort int) error {
	passes := passesByEffort[effort]
	if passes == 0 || p.bands[0].Width < leastWidth || p.bands[0].Height < leastHeight {
		return nil
	}
	r := p.reception(segments)
	var work int64
	for _, s := range r.Damaged {
		work += s.Work()
	}
	if work == 0 || effort == 0 && work > usualWork {
		return nil
	}
	if effort == 0 {
		passes = min(passes, int(usualWork/work))
	}
	return jscd.NewDecoder(r, nil).Decode(ctx, passes)
}

// Reception returns what the joint decoder starts from, for its trainer. It stands in place of Decode.
func (f *File) Reception(ctx context.Context) (*jscd.Reception, error) {
	r, stop := &jscd.Reception{}, errors.New("stop before the inverse wavelet")
	_, _, err := f.picture.decode(ctx, f.frame, false, func(segments []segment) error {
		r = f.picture.reception(segments)
		return stop
	})
	if errors.Is(err, stop) {
		err = nil
	}
	return r, err
}

// reception describes the segments, once concealment is done. It lists none if a trellis cannot follow their codes.
func (p *picture) reception(segments []segment) *jscd.Reception {
	r := &jscd.Reception{Planes: p.Planes()}
	for _, b := range p.bands {
		described := p.jointBand(b)
		if described.Code == nil && described.Words == nil {
			return r
		}
		r.Bands = append(r.Bands, described)
	}
	for k := range segments {
		switch s := &segments[k]; {
		case s.state != format.Lost:
			r.Intact = append(r.Intact, p.jointRuns(r.Bands, k)...)
		case s.bytes() > 0:
			if s.joint = p.jointSegment(r.Bands, s); s.joint != nil {
				r.Damaged = append(r.Damaged, s.joint)
			}
		}
	}
	return r
}

func (p *picture) jointRuns(bands []*jscd.Band, k int) (runs []jscd.Run) {
	for i, b := range bands {
		if from, to := p.span(p.bands[i], k); from < to {
			runs = append(runs, jscd.Run{Band: b, From: from, To: to})
		}
	}
	return runs
}

// jointSegment returns nil if the segment must stay as concealment left it.
func (p *picture) jointSegment(bands []*jscd.Band, s *segment) *jscd.Segment {
	if bands[0].Code != nil && s.risk.BER() > worstForCodedLF(s.variable.llrs != nil) {
		return nil
	}
	damaged := &jscd.Segment{Runs: p.jointRuns(bands, s.index), Cut: !s.ended, Noise: s.risk}
	work := damaged.Work()
	if work == 0 || work > segmentWork {
		return nil
	}
	// Where markers are missing, a variable part runs on through other segments.
	damaged.Words, damaged.Stream = s.fixed.bits(), s.variable.slice(0, int(work/4)).bits()
	return damaged
}

// worstForCodedLF is the highest BER at which variable-length LF gains. Beyond it no row
// is sound enough to hold the others, and they may agree on a wrong picture.
func worstForCodedLF(hasLLRs bool) float64 {
	if hasLLRs {
		return 0.03
	}
	return 0.015
}

func (p *picture) jointBand(b *band) *jscd.Band {
	s := &jscd.Band{Band: b.Band, Plane: b.plane, Quantizer: b.quantizer}
	switch {
	case b.mux != nil:
		s.Words = jscd.MultiplexedWords(b.mux)
	case !p.coding.hasMarkers():
		s.Words = jscd.FixedWords(p.coding.fixedBits(p, b), b.histogram(new(workspace)))
	default:
		s.Code = bcjr.NewCode(b.code.Words())
	}
	if b.received != nil {
		s.Trust = b.received.Trust
	}
	return s
}

func (s stretch) bits() jscd.Bits {
	b := jscd.Bits{Data: s.data, LLRs: s.llrs}
	for _, gap := range s.dropouts {
		b.Gaps = append(b.Gaps, signal.Span{From: gap.From - s.offset, To: gap.To - s.offset})
	}
	return b
}

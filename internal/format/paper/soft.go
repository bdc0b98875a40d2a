package paper

import (
	"context"

	"github.com/imgmux/imgmux/internal/estimate/soft"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// decodeSoftly improves on quick repair, as far as the effort allows.
func (p *picture) decodeSoftly(ctx context.Context, segments []segment, effort int) error {
	if effort == 1 || p.Levels != soft.Levels {
		return nil
	}
	r := p.reception(segments)
	return soft.NewDecoder(r, nil).Decode(ctx, 4)
}

// Reception returns what soft decoding starts from, for its trainer. It stands in place of Decode.
func (f *File) Reception(ctx context.Context) (*soft.Reception, error) {
	d, err := f.picture.draft(ctx, f.frame, false)
	if err != nil {
		return nil, err
	}
	return f.picture.reception(d.segments), nil
}

// reception describes the segments, once quick repair is done.
func (p *picture) reception(segments []segment) *soft.Reception {
	r := &soft.Reception{Planes: p.Planes()}
	for _, b := range p.bands {
		r.Bands = append(r.Bands, p.softBand(b))
	}
	for k := range segments {
		var runs []soft.Run
		for i, b := range r.Bands {
			if from, to := p.span(p.bands[i], k); from < to {
				runs = append(runs, soft.Run{Band: b, From: from, To: to})
			}
		}
		switch s := &segments[k]; {
		case s.state != format.Lost:
			r.Intact = append(r.Intact, runs...)
		case s.bytes() > 0:
			r.Damaged = append(r.Damaged, soft.Segment{Runs: runs, Words: s.fixed.bits(), Stream: s.variable.bits(), Cut: !s.ended, Noise: s.risk})
		}
	}
	return r
}

func (p *picture) softBand(b *band) *soft.Band {
	s := &soft.Band{Band: b.Band, Plane: b.plane, Quantizer: b.quantizer}
	switch {
	case b.mux != nil:
		s.Words = soft.MultiplexedWords(b.mux)
	case !p.coding.hasMarkers():
		s.Words = soft.FixedWords(p.coding.fixedBits(p, b), b.quantizer.Levels())
	default:
		s.Code = bcjr.NewCode(b.code.Words())
	}
	if b.received != nil {
		s.Trust = b.received.Trust
	}
	return s
}

func (s stretch) bits() soft.Bits {
	b := soft.Bits{Data: s.data, Soft: s.soft}
	for _, gap := range s.dropouts {
		b.Gaps = append(b.Gaps, signal.Span{From: gap.From - s.offset, To: gap.To - s.offset})
	}
	return b
}

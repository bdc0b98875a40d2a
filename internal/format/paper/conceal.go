package paper

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
)

func (p *picture) prepareConcealment(segments []segment, noise repair.Noise) {
	noise.Lone = max(noise.Lone, repair.LeastRisk)
	for k := range segments {
		switch s := &segments[k]; {
		case s.state == format.Lost && s.whole:
			s.risk = noise.GivenFailure(s.bits(), s.errors)
		case s.state == format.Lost:
			s.risk = noise
		}
	}
	for _, b := range p.bands[:p.lowBands] {
		n := b.Width * b.Height
		b.received = &receivedLF{
			Lowband: repair.NewLowband(b.Width, b.Height, b.quantizer.Levels()),
			words:   make([]uint32, n), survival: make([]float32, n),
		}
	}
}

// riskOf returns the mean noise to expect in the lost segments.
func riskOf(segments []segment, noise repair.Noise) repair.Noise {
	var lone, bursts, bits float64
	for _, s := range segments {
		if s.state == format.Lost {
			lone, bursts, bits = lone+s.risk.Lone*s.bits(), bursts+s.risk.Bursts*s.bits(), bits+s.bits()
		}
	}
	return repair.Noise{Lone: min(0.5, lone/bits), Bursts: bursts / bits, BurstBits: noise.BurstBits}
}

// fade weakens a run of HF by the probability that its decoder had lost sync.
// exposure gives the number of bits in which an error would spoil a place in the stream.
func (p *picture) fade(s *segment, b *band, run placedRun, exposure func(bit int) float64) {
	if !s.toConceal() {
		return
	}
	slips := s.risk.Events()
	if p.HFCode != HFArith {
		slips -= s.risk.Lone / 2 // the other codes often resynchronise with no symbol lost
	}
	b.rows(run.from, run.from+len(run.symbols), func(row []float32, done int) {
		repair.Fade(row, func(i int) float64 { return slips * exposure(run.bitAt(done+i)) })
	})
}

// concealWords is concealLF for symbols that came as words of fixed length. It takes the bands in their order.
func (p *picture) concealWords(ctx context.Context, b *band, wordBits int, classes []repair.Class, risk repair.Noise, word func(i int) uint32) error {
	channel := repair.NewChannel(wordBits, classes, risk.Lone)
	if risk.Bursts > 0 {
		if b.plane > 0 {
			p.nearErasure(b, func(from, to int) { clear(b.received.Trust[from:to]) })
		}
		b.received.EraseLongBursts(channel)
	}
	b.received.Spread = channel.AddBursts(risk)
	return b.concealLF(ctx, func(dst []repair.Candidate, i int) ([]repair.Candidate, float32) { return channel.Weigh(dst, word(i)) })
}

// nearErasure visits the spans of b that follow or precede an erased symbol of the
// first band in the file. A burst that reaches so far is taken to go on.
func (p *picture) nearErasure(b *band, visit func(from, to int)) {
	trust := p.bands[0].received.Trust
	for k := range p.segmentCount() {
		from, to := p.span(p.bands[0], k)
		if from < to && trust[to-1] != repair.Sure && slices.Contains(trust[to-1:min(to+1, len(trust))], repair.Erased) {
			visit(p.span(b, k))
		}
	}
}

// trustOf says how to take the n bits at a place in one of the segment's parts.
func (s *segment) trustOf(part stretch, bit, n int) repair.Trust {
	switch {
	case s.state != format.Lost:
		return repair.Sure
	case part.holds(bit, n):
		return repair.Doubtful
	}
	return repair.Erased
}

// concealLF replaces an LF band by its estimate.
func (b *band) concealLF(ctx context.Context, weigh func(dst []repair.Candidate, i int) ([]repair.Candidate, float32)) error {
	b.received.Weigh = weigh
	values, err := b.received.Estimate(ctx)
	if err != nil {
		return err
	}
	for y := range b.Height {
		row := b.Row(y)
		for x := range row {
			if i := y*b.Width + x; b.received.Trust[i] != repair.Sure {
				row[x] = b.quantizer.Value(0) + b.quantizer.Step()*values[i]
			}
		}
	}
	return nil
}

package paper

import (
	"context"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// flcScheme writes each symbol as its number, all in the fixed part.
type flcScheme struct{}

func (flcScheme) hasMarkers() bool               { return false }
func (flcScheme) fields(*picture, *fields.Coder) {}

func (flcScheme) fixedBits(p *picture, b *band) int {
	if b.isLF() {
		return p.LFBits
	}
	return p.HFBits
}

func (flcScheme) design(_ *picture, b *band, _ []int) error {
	b.code = bandcode.Fixed(b.quantizer.Levels())
	return nil
}

func (s flcScheme) table(p *picture, b *band, f *fields.Coder) { f.Fail(s.design(p, b, nil)) }

func (p *picture) decodeFLC(w *workspace, s *segment) {
	p.decodeRuns(w, bitstream.NewReader(s.fixed.data), p.bands, s, func(b *band, run placedRun) {
		bits := p.coding.fixedBits(p, b)
		if b.received == nil && (!s.toConceal() || s.whole) {
			return
		}
		b.rows(run.from, run.from+len(run.symbols), func(row []float32, done int) {
			for x := range row {
				trust := s.trustOf(s.fixed, run.start+(done+x)*bits, bits)
				if b.received != nil {
					b.received.Trust[run.from+done+x] = trust
				} else if trust == repair.Erased {
					row[x] = 0
				}
			}
		})
	})
}

func (flcScheme) conceal(ctx context.Context, p *picture, segments []segment, risk repair.Noise) error {
	classes := make([]repair.Class, 1<<p.LFBits)
	for symbol := range classes {
		classes[symbol] = repair.Class{First: uint32(symbol), Size: 1}
	}
	for _, b := range p.bands[:p.lowBands] {
		word := func(i int) uint32 { return uint32(b.received.Symbols[i]) }
		if err := p.concealWords(ctx, b, p.LFBits, classes, risk, word); err != nil {
			return err
		}
	}
	high := p.bands[p.lowBands:]
	return parallel.TryWith(ctx, len(high), func(w *workspace, i int) error {
		p.concealFixedHF(w, high[i], segments, risk)
		return nil
	})
}

func (p *picture) concealFixedHF(w *workspace, b *band, segments []segment, risk repair.Noise) {
	p.nearErasure(b, func(from, to int) { b.rows(from, to, func(row []float32, _ int) { clear(row) }) })
	received := repair.Highband{Width: b.Width, Height: b.Height, Bits: p.HFBits, Symbols: w.run(b.Width * b.Height)}
	b.rows(0, len(received.Symbols), func(row []float32, done int) { b.quantizer.Quantize(received.Symbols[done:], row) })
	expected := received.Estimator(risk)
	for _, s := range segments {
		if s.state != format.Lost {
			continue
		}
		from, to := p.span(b, s.index)
		b.rows(from, to, func(row []float32, done int) {
			for x := range row {
				row[x] = b.quantizer.Step() * expected(from+done+x)
			}
		})
	}
}

func (flcScheme) describe(p *picture) (format.Options, []format.Part) {
	return format.Options{}, []format.Part{{Name: "LF", Bits: p.spent.lf}, {Name: "HF", Bits: p.spent.hf}}
}

package paper

import (
	"context"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
)

// huffmanScheme codes LF with Huffman codes and HF with the chosen code, all in the variable part.
type huffmanScheme struct{}

func (huffmanScheme) hasMarkers() bool              { return true }
func (huffmanScheme) fixedBits(*picture, *band) int { return 0 }

func (huffmanScheme) fields(p *picture, f *fields.Coder) {
	fields.Choice(f, "HF code", &p.HFCode, HFCodes(), 4)
}

func (p *picture) familyOf(b *band) bandcode.Family {
	name := p.HFCode
	if b.isLF() {
		name = HFHuffman
	}
	return bandcode.Families[slices.Index(HFCodes(), name)]
}

func (huffmanScheme) design(p *picture, b *band, counts []int) (err error) {
	b.code, err = p.familyOf(b).Design(counts)
	return err
}

func (huffmanScheme) table(p *picture, b *band, f *fields.Coder) {
	if !f.Reading() {
		b.code.WriteTable(f.Writer)
		return
	}
	var err error
	b.code, err = p.familyOf(b).Read(f.Reader, b.quantizer.Levels())
	f.Fail(err)
}

// A lone error moves the LF after it by a symbol at most, and a burst by many, so
// they count differently against it. Symbols out of sync still come from nearby in
// the row, and keep some trust.
const (
	loneHarm, burstHarm   = 0.25, 2
	leastTrust, mostTrust = 0.1, 0.999
	slipSpread            = 0.2 // see [repair.Lowband.Spread]
)

func (p *picture) decodeHuffman(w *workspace, s *segment) {
	sound := s.variable.soundBits()
	exposure := func(bit int) float64 {
		if bit > sound {
			return math.Inf(1)
		}
		return float64(bit)
	}
	p.decodeRuns(w, bitstream.NewReader(s.variable.data), p.bands, s, func(b *band, run placedRun) {
		if b.received == nil {
			p.fade(s, b, run, exposure)
			return
		}
		for i := range run.symbols {
			bit := run.bitAt(i)
			b.received.Trust[run.from+i] = s.trustOf(s.variable, 0, bit)
			b.received.survival[run.from+i] = float32(math.Exp(-(loneHarm*s.risk.Lone + burstHarm*s.risk.Bursts) * float64(bit)))
		}
	})
}

func (huffmanScheme) conceal(ctx context.Context, p *picture, _ []segment, _ repair.Noise) error {
	for _, b := range p.bands[:p.lowBands] {
		b.received.Spread = slipSpread / float32(b.received.Levels)
		err := b.concealLF(ctx, func(dst []repair.Candidate, i int) ([]repair.Candidate, float32) {
			right := leastTrust + (mostTrust-leastTrust)*b.received.survival[i]
			dst = append(dst, repair.Candidate{Value: float32(b.received.Symbols[i]), Weight: right})
			return dst, (1 - right) / float32(b.received.Levels)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (huffmanScheme) describe(p *picture) (format.Options, []format.Part) {
	return format.Options{HFCode: p.HFCode}, []format.Part{{Name: "LF", Bits: p.spent.lf}, {Name: "HF", Bits: p.spent.hf}}
}

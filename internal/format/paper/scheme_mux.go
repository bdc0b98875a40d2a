package paper

import (
	"context"
	"math"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
)

// muxScheme puts a codeword for each LF symbol in the fixed part. HF is coded as
// huffmanScheme does: its first bytes are the variable part and its last bits
// ride in the codewords, where they are safe only while every class is right.
type muxScheme struct{ huffmanScheme }

func (s muxScheme) fields(p *picture, f *fields.Coder) {
	s.huffmanScheme.fields(p, f)
	fields.Choice(f, "multiplexed code", &p.MuxCode, MuxCodes, 2)
	f.Fixed(&p.CodewordBits, 5)
	f.Fixed(&p.MaxPrime, 3)
}

func (muxScheme) fixedBits(p *picture, b *band) int {
	if b.isLF() {
		return p.CodewordBits
	}
	return 0
}

func (s muxScheme) design(p *picture, b *band, counts []int) (err error) {
	if !b.isLF() {
		return s.huffmanScheme.design(p, b, counts)
	}
	b.mux, err = designMux(&p.Options, counts)
	return err
}

func (s muxScheme) table(p *picture, b *band, f *fields.Coder) {
	if b.isLF() {
		muxTable(f, &p.Options, &b.mux, b.quantizer.Levels())
	} else {
		s.huffmanScheme.table(p, b, f)
	}
}

func (muxScheme) pack(p *picture, w *workspace, k int) (fixed, variable []byte, spent spending, err error) {
	hf := p.writeRuns(w, p.bands[p.lowBands:], k)
	var capacity int64
	for _, b := range p.bands[:p.lowBands] {
		capacity += int64(b.mux.Capacity(p.symbols(w, b, k)))
	}
	variable = w.stream.Bytes()[:(max(0, hf-capacity)+7)/8]
	low := w.stream.Reader()
	low.Skip(8 * len(variable))
	for _, b := range p.bands[:p.lowBands] {
		if w.words, err = b.mux.Multiplex(w.words[:0], p.symbols(w, b, k), low); err != nil {
			return nil, nil, spent, err
		}
		for _, word := range w.words {
			w.fixed.WriteBits(word, p.CodewordBits)
		}
	}
	remaining := min(hf, 8*int64(len(variable)))
	return w.fixed.Bytes(), variable, spending{lf: int64(w.fixed.Len()) - capacity, multiplexedHF: hf - remaining, hf: remaining}, nil
}

func (muxScheme) unpack(p *picture, w *workspace, s *segment) {
	direct := 8 * len(s.variable.data)
	w.stream.Reset()
	w.stream.Copy(bitstream.NewReader(s.variable.data), direct)
	words := bitstream.NewReader(s.fixed.data)
	for _, b := range p.bands[:p.lowBands] {
		p.demultiplex(w, words, b, s)
	}
	if s.state == format.Lost && s.variable.data == nil {
		return // there is no telling where in the HF the multiplexed bits belong
	}
	sound, spread := s.variable.soundBits(), float64(words.Pos())/float64(max(1, w.stream.Len()-direct))
	exposure := func(bit int) float64 {
		switch {
		case bit <= sound:
			return float64(bit)
		case !s.whole:
			return math.Inf(1)
		case p.MuxCode == Exact:
			return float64(direct + words.Pos())
		}
		return float64(direct) + spread*float64(bit-direct)
	}
	p.readRuns(w, w.stream.Reader(), p.bands[p.lowBands:], s, func(b *band, run placedRun) { p.fade(s, b, run, exposure) })
}

// demultiplex reconstructs the LF whose codewords arrived, and adds their bits to w.stream.
func (p *picture) demultiplex(w *workspace, words *bitstream.Reader, b *band, s *segment) {
	c, start := p.CodewordBits, words.Pos()
	from, to := p.span(b, s.index)
	w.words = w.words[:0]
	for range min(to-from, words.Remaining()/c) {
		w.words = append(w.words, words.ReadBits(c))
	}
	w.symbols = b.mux.Demultiplex(w.symbols[:0], w.words, &w.stream)
	b.store(from, w.symbols)
	if b.received != nil {
		copy(b.received.words[from:], w.words)
		for i := range w.words {
			b.received.Trust[from+i] = s.trustOf(s.fixed, start+i*c, c)
		}
	}
}

func (muxScheme) repair(ctx context.Context, p *picture, _ []segment, risk repair.Noise) error {
	for _, b := range p.bands[:p.lowBands] {
		word := func(i int) uint32 { return b.received.words[i] }
		if err := p.repairWords(ctx, b, b.mux.WordBits(), repair.ClassesOf(b.mux), risk, word); err != nil {
			return err
		}
	}
	return nil
}

func (muxScheme) describe(p *picture) (format.Options, []format.Part) {
	o := p.Options
	return format.Options{HFCode: o.HFCode, MuxCode: o.MuxCode, CodewordBits: o.CodewordBits, MaxPrime: o.MaxPrime},
		[]format.Part{{Name: "LF", Bits: p.spent.lf}, {Name: "multiplexed HF", Bits: p.spent.multiplexedHF}, {Name: "remaining HF", Bits: p.spent.hf}}
}

package paper

import (
	"context"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/mux"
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

// muxExposure returns the exposure, for [picture.fade], of a segment's HF stream. Its last
// carried bits came out of codewords of wordBits bits in all, so more errors reach them.
func (p *picture) muxExposure(s *segment, wordBits, carried int) func(bit int) float64 {
	direct, sound := 8*len(s.variable.data), s.variable.soundBits()
	return func(bit int) float64 {
		switch {
		case bit <= sound:
			return float64(bit)
		case !s.whole:
			return math.Inf(1)
		case p.MuxCode == Exact:
			return float64(direct + wordBits)
		}
		return float64(direct) + float64(wordBits)/float64(max(1, carried))*float64(bit-direct)
	}
}

// keepWords notes for concealment the codewords of an LF run, which start at a bit of the fixed part.
func (p *picture) keepWords(b *band, s *segment, words []uint32, from, bit int) {
	if b.received == nil {
		return
	}
	copy(b.received.words[from:], words)
	for i := range words {
		b.received.Trust[from+i] = s.trustOf(s.fixed, bit+i*p.CodewordBits, p.CodewordBits)
	}
}

func (muxScheme) conceal(ctx context.Context, p *picture, _ []segment, risk repair.Noise) error {
	for _, b := range p.bands[:p.lowBands] {
		word := func(i int) uint32 { return b.received.words[i] }
		if err := p.concealWords(ctx, b, b.mux.WordBits(), repair.ClassesOf(b.mux), risk, word); err != nil {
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

func designMux(o *format.Options, counts []int) (*mux.Code, error) {
	weights := make([]float64, len(counts))
	for i, count := range counts {
		weights[i] = float64(count)
	}
	var sizes []int
	var err error
	switch o.MuxCode {
	case Constrained:
		sizes, err = mux.Partition(weights, o.CodewordBits, o.MaxPrime)
	case Exact:
		sizes, err = mux.Partition(weights, o.CodewordBits, 0)
	case Binary:
		sizes, err = mux.BinaryPartition(weights, o.CodewordBits)
	}
	if err != nil {
		return nil, err
	}
	return mux.New(muxKinds[o.MuxCode], o.CodewordBits, sizes)
}

// muxTable writes or reads the class sizes of a code. Each is told by its rank
// among the sizes allowed, and that by its difference from the rank before.
func muxTable(f *fields.Coder, o *format.Options, code **mux.Code, alphabet int) {
	sizes := make([]int, alphabet)
	if !f.Reading() {
		sizes = (*code).Sizes()
	}
	allowed, order := allowedSizes(o)
	rank := 0
	for i := range sizes {
		next, _ := slices.BinarySearch(allowed, sizes[i])
		change := next - rank
		f.Signed(&change, order)
		rank += change
		if f.Require(rank >= 0 && rank < len(allowed), "a class size is out of range"); f.Err() != nil {
			return
		}
		sizes[i] = allowed[rank]
	}
	if f.Reading() {
		var err error
		*code, err = mux.New(muxKinds[o.MuxCode], o.CodewordBits, sizes)
		f.Fail(err)
	}
}

// allowedSizes lists 0 and the class sizes of a kind of code in rising order,
// and gives the order of the Exp-Golomb code that suits their ranks.
func allowedSizes(o *format.Options) (sizes []int, order int) {
	words := 1 << o.CodewordBits
	if o.MuxCode == Exact {
		sizes = make([]int, words+1)
		for i := range sizes {
			sizes[i] = i
		}
		return sizes, max(0, o.CodewordBits-o.LFBits-3)
	}
	primes := []int{2}
	if o.MuxCode == Constrained {
		primes = []int{2, 3, 5}[:(o.MaxPrime+1)/2]
	}
	sizes = []int{0, 1}
	for _, prime := range primes {
		for i := 1; i < len(sizes); i++ {
			if sizes[i]*prime <= words {
				sizes = append(sizes, sizes[i]*prime)
			}
		}
	}
	slices.Sort(sizes)
	return sizes, len(primes) - 1
}

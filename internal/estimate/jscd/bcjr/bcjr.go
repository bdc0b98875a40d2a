// Package bcjr finds the posterior of each symbol in a noisy stream of prefix codewords.
//
// It is the algorithm of Bahl, Cocke, Jelinek and Raviv (1974) on the trellis of Bauer and
// Hagenauer (2000): after i symbols the state is the number of bits that they took. A wrong bit
// can turn a codeword into one of another length, so that plain decoding puts all later symbols
// in the wrong places. Here every such shift is a path, weighed by the symbols' priors and by the
// bits that it needs flipped. Only a beam of states around the likeliest is kept.
//
// Two more things may befall a stream: it may slip, gaining or losing a few bits, and it may
// derail: lose synchronisation for good.
package bcjr

import (
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

const (
	// beam is the number of states kept after each symbol.
	beam = 64
	// longest bounds the length of a codeword, and the way that the beam moves in a step.
	longest = 31
	// Beams lie so far apart in memory that one can be read from any such offset.
	beamStride = beam + longest + 1
	// symbolsBetweenSlips spares most steps the work of a slip.
	symbolsBetweenSlips = 8
	// hopeless is the odds for having derailed at which decoding stops.
	hopeless = 1e6
)

// A Run is some symbols in one code.
type Run struct {
	Code *Code
	// PMFs has, for each symbol in turn, a number for each of the code's Symbols.
	// They are its prior. Decode makes them its posterior, which adds up to the
	// probability that the stream has not derailed.
	PMFs []float32
}

// A Decoder is one goroutine's memory.
type Decoder struct {
	bits     likelihoods
	tables   []table
	sections []section
	alphas   []float32
	slips    []float32 // the weights of all the slips
	sums     []float32
}

// A section of the trellis leads from one beam to the next, by a symbol or a slip.
type section struct {
	table   *table
	weights []float32
	first   int     // the bit at which the beam before it starts
	mass    float32 // of that beam
	derail  float32 // the probability of derailing before it
}

// Decode turns the runs' priors into posteriors.
func (d *Decoder) Decode(s *Stream, runs []Run) {
	d.bits.load(s)
	end := d.forward(s, runs)
	d.backward(s, end)
}

func (d *Decoder) alpha(i int) int { return (i+1)*beamStride - beam }

// A front is the newest beam of the forward pass.
type front struct {
	first    int
	mass     float32
	centre   float32 // the mean of its states
	derailed float64 // the odds that the stream has derailed before it
	finished bool    // all the symbols lie behind it
}

func (d *Decoder) forward(s *Stream, runs []Run) front {
	d.prepare(runs)
	d.alphas[d.alpha(0)+beam/2] = 1
	f := front{first: -beam / 2, mass: 1}
	var risks riskReader
	for r, run := range runs {
		t, size := &d.tables[r], len(run.Code.Symbols)
		t.start(run.Code, &d.bits, f.first, len(run.PMFs)/size)
		for at := 0; at < len(run.PMFs); at += size {
			if f.derailed > hopeless || f.first > len(s.Ones) {
				clear(run.PMFs[at:])
				for _, rest := range runs[r+1:] {
					clear(rest.PMFs)
				}
				return f
			}
			derail := float32(0)
			if len(d.sections)%symbolsBetweenSlips == 0 {
				var slip float32
				if slip, derail = risks.upTo(s, int(f.centre)+symbolsBetweenSlips); slip > 0 {
					d.advance(&f, &slipTable, d.slipWeights(slip), 0)
				}
			}
			d.advance(&f, t, run.PMFs[at:at+size], derail)
		}
	}
	f.finished = true
	return f
}

func (d *Decoder) prepare(runs []Run) {
	symbols, widest := 0, len(slipShape)
	for _, run := range runs {
		symbols += len(run.PMFs) / len(run.Code.Symbols)
		widest = max(widest, len(run.Code.Symbols))
	}
	slips := symbols/(symbolsBetweenSlips-1) + 1
	// Nothing is ever written between the beams, so old memory serves.
	d.alphas = mem.Resize(d.alphas, d.alpha(symbols+slips+1))
	clear(d.alphas[d.alpha(0):][:beam])
	d.sections, d.slips = d.sections[:0], slices.Grow(d.slips[:0], slips*len(slipShape))
	d.tables, d.sums = mem.Resize(d.tables, len(runs)), mem.Resize(d.sums, widest)
}

func (d *Decoder) advance(f *front, t *table, weights []float32, derail float32) {
	i := len(d.sections)
	d.sections = append(d.sections, section{t, weights, f.first, f.mass, derail})
	first := max(f.first, min(f.first+t.mostAdvance, int(f.centre+t.meanLength+beam)-beam-beam/2))
	m := mix{
		dst: d.alphas[d.alpha(i+1):][:beam], other: d.alphas[d.alpha(i):][:beam],
		src: d.alphas, srcAt: d.alpha(i) + first - f.first,
		table: t.numbers, tableAt: t.column(first),
		terms: t.forward, weights: weights, sums: d.sums, scale: 1 / f.mass,
	}
	m.fastest()
	*f = front{
		first: first, mass: m.mass, centre: float32(first) + m.moment/m.mass,
		derailed: (f.derailed + float64(derail)) / float64((1-derail)*m.mass),
	}
}

// backward keeps each beta so that its product with the alpha, taken at a mass of 1, is the probability of not having derailed.
func (d *Decoder) backward(s *Stream, end front) {
	var betas [2*beamStride + longest]float32
	now, before := d.alpha(0), d.alpha(1)
	var ending float64
	for k, alpha := range d.alphas[d.alpha(len(d.sections)):][:beam] {
		betas[now+k] = s.ending(end.first+k, end.finished)
		ending += float64(alpha / end.mass * betas[now+k])
	}
	share := 1 / (ending + end.derailed) // of all the evidence, for the paths so far
	inSync, scale := ending*share, float32(share)
	first, mass := end.first, end.mass
	for i := len(d.sections) - 1; i >= 0; i-- {
		st := &d.sections[i]
		share = min(share/float64((1-st.derail)*mass), 1e300)
		derailsHere := share * float64(st.derail)
		m := mix{
			dst: betas[before:][:beam], other: d.alphas[d.alpha(i):][:beam],
			src: betas[:], srcAt: now + st.first - first,
			table: st.table.numbers, tableAt: st.table.column(st.first),
			terms: st.table.backward, weights: st.weights, sums: st.weights,
			scale: scale / mass, lift: float32(derailsHere),
		}
		m.fastest()
		// The sums would be right as they are, but for the floor under the alphas.
		var total float32
		for _, sum := range st.weights {
			total += sum
		}
		factor := float32(inSync) / max(total, least*least)
		for j := range st.weights {
			st.weights[j] *= factor
		}
		inSync += derailsHere
		scale = float32(inSync) / (total/st.mass + float32(derailsHere) + least)
		first, mass, now, before = st.first, st.mass, before, now
	}
}

package soft

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A worker is one goroutine's memory for decoding segments.
type worker struct {
	fields       []*Field
	ones         []float32
	priors, odds []float32
	law          wordLaw
	cargo        cargo
	refit        refit
	stream       bcjr.Stream
	runs         []bcjr.Run
	decoder      bcjr.Decoder
	// right counts the bits of the symbols that are probably right.
	right float64
}

// decode replaces what is believed of a segment by its priors times what was received.
func (w *worker) decode(s *Segment) {
	const errorsInBurst = 4 // as far as their harm to the clean bits between them goes
	w.stream.Ones = s.Stream.ones(w.stream.Ones[:0], min(s.Noise.BER(), s.Noise.Lone+errorsInBurst*s.Noise.Bursts))
	w.stream.Risks = mem.Resize(w.stream.Risks, len(w.stream.Ones))
	clear(w.stream.Risks)
	w.stream.Cut, w.stream.Slack = s.Cut, 7
	if len(w.stream.Ones) == 0 {
		w.stream.Slack = math.MaxInt32 // the words may have had room to spare
	}

	w.ones = s.Words.ones(w.ones[:0], s.Noise.Lone)
	ones, i := w.ones, 0
	for ; i < len(s.Runs) && s.Runs[i].Band.Words != nil; i++ {
		ones = w.decodeWords(s.Runs[i], &s.fallbacks[i], ones, s.Noise)
		if code := s.Runs[i].Band.Words; code.carrier != nil && !s.Cut {
			w.cargo.unload(&w.stream, code)
		}
	}
	w.decodeStream(s.Runs[i:], s.fallbacks[i:])

	var bits float64
	for _, r := range s.Runs {
		bits += float64(r.To-r.From) * r.Band.symbolBits()
	}
	s.Right, w.right = min(1, w.right/bits), 0
}

// decodeWords returns the bits that follow the run's.
func (w *worker) decodeWords(r Run, other *fallback, ones []float32, noise repair.Noise) []float32 {
	// Even where no burst was seen, some of the errors may come in one.
	const unseenBursts = 0.05
	b, code, f := r.Band, r.Band.Words, w.fields[r.Band.Plane]
	g, bits, stray := f.gridOf(b), b.symbolBits(), noise.InBurst(code.bits)+unseenBursts*noise.Lone+leastBER
	w.priors = mem.Resize(w.priors, len(code.symbols))
	w.law.empty = code.emptyShare(ones[:min(len(ones), (r.To-r.From)*code.bits)])
	w.cargo.reset()
	w.refit.start(len(code.symbols))
	r.each(func(i, x, y int) {
		if len(ones) < code.bits {
			return
		}
		w.law.set(ones[:code.bits])
		ones = ones[code.bits:]
		g.prior(w.priors, f.bellAt(b, x, y), code.symbols, other)
		w.odds = append(w.odds[:0], w.priors...)
		if b.Trust == nil || b.Trust[i] != repair.Erased {
			w.law.weigh(w.odds, code, stray)
			w.refit.add(other, w.priors, w.odds)
			_, best, mean, variance := g.moments(w.odds, code.symbols)
			believe(f.From(x, y), b.Channel(), g, mean, variance, 1)
			w.right += bits * best
		}
		if code.carrier != nil {
			w.cargo.add(code, &w.law, w.odds)
		}
	})
	w.refit.finish(other, b)
	return ones
}

func (w *worker) decodeStream(runs []Run, others []fallback) {
	w.priors = w.priors[:0]
	for j, r := range runs {
		b, f := r.Band, w.fields[r.Band.Plane]
		g, n := f.gridOf(b), len(b.Code.Symbols)
		r.each(func(_, x, y int) {
			at := len(w.priors)
			w.priors = slices.Grow(w.priors, n)[:at+n]
			g.prior(w.priors[at:], f.bellAt(b, x, y), b.Code.Symbols, &others[j])
		})
	}
	w.odds, w.runs = append(w.odds[:0], w.priors...), w.runs[:0]
	rest := w.odds
	for _, r := range runs {
		size := (r.To - r.From) * len(r.Band.Code.Symbols)
		w.runs, rest = append(w.runs, bcjr.Run{Code: r.Band.Code, Odds: rest[:size]}), rest[size:]
	}
	w.decoder.Decode(&w.stream, w.runs)

	at := 0
	for j, r := range runs {
		b, f := r.Band, w.fields[r.Band.Plane]
		g, n, bits := f.gridOf(b), len(b.Code.Symbols), b.symbolBits()
		// What quick repair made of HF is of use only if it fits wherever it is moved, as a ruled line does.
		var otherwise float32
		r.each(func(_, x, y int) { otherwise += f.Value(b, b.Row(y)[x]) / float32(r.To-r.From) })
		w.refit.start(n)
		r.each(func(_, x, y int) {
			w.refit.add(&others[j], w.priors[at:at+n], w.odds[at:at+n])
			known, best, mean, variance := g.moments(w.odds[at:at+n], b.Code.Symbols)
			if b.Channel() == 0 {
				otherwise = f.Value(b, b.Row(y)[x])
			}
			believe(f.From(x, y), b.Channel(), g, known*mean+(1-known)*otherwise, variance, known)
			w.right, at = w.right+bits*best, at+n
		})
		w.refit.finish(&others[j], b)
	}
}

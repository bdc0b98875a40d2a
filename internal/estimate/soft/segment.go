package soft

import (
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
)

// A worker is one goroutine's memory for decoding segments.
type worker struct {
	fields  []*Field
	ones    []float32
	odds    []float32
	law     wordLaw
	cargo   cargo
	stream  bcjr.Stream
	runs    []bcjr.Run
	decoder bcjr.Decoder
}

// decode replaces what is believed of a segment by its priors times what was received.
func (w *worker) decode(s *Segment) {
	w.stream.Ones = s.Stream.ones(w.stream.Ones[:0], s.Noise.BER())
	w.stream.Risks = resized(w.stream.Risks, len(w.stream.Ones))
	clear(w.stream.Risks)
	direct := len(w.stream.Ones)

	w.ones = s.Words.ones(w.ones[:0], s.Noise.Lone)
	runs, ones := s.Runs, w.ones
	for ; len(runs) > 0 && runs[0].Band.Words != nil; runs = runs[1:] {
		code := runs[0].Band.Words
		ones = w.decodeWords(runs[0], ones, s.Noise)
		if code.carrier != nil && !s.Cut {
			w.cargo.unload(&w.stream, code)
		}
	}
	w.stream.Cut, w.stream.Slack = s.Cut, 7
	if direct == 0 {
		w.stream.Slack = len(w.stream.Ones) // the words had room to spare
	}
	w.decodeStream(runs)
}

// decodeWords returns the bits that follow the run's.
func (w *worker) decodeWords(r Run, ones []float32, noise repair.Noise) []float32 {
	// Even where no burst was seen, some of the errors may come in one.
	const unseenBursts = 0.05
	code, f, channel := r.Band.Words, w.fields[r.Band.Plane], r.Band.Channel()
	g, stray := f.gridOf(r.Band), noise.InBurst(code.bits)+unseenBursts*noise.Lone+leastBER
	w.odds = resized(w.odds, len(code.symbols))
	w.cargo.reset()
	r.each(func(i, x, y int) {
		if len(ones) < code.bits {
			return
		}
		w.law.set(ones[:code.bits])
		ones = ones[code.bits:]
		g.prior(w.odds, f.guess(x, y), channel, code.symbols, code.shares)
		if channel > 0 || r.Band.Trust[i] != repair.Erased {
			w.law.weigh(w.odds, code, stray)
			_, mean, variance := g.moments(w.odds, code.symbols)
			believe(f.From(x, y), channel, g, mean, variance, 1)
		}
		if code.carrier != nil {
			w.cargo.add(code, &w.law, w.odds)
		}
	})
	return ones
}

func (w *worker) decodeStream(runs []Run) {
	size := 0
	for i, r := range runs {
		if r.Band.Code == nil {
			runs, w.stream.Cut = runs[:i], true
			break
		}
		size += (r.To - r.From) * len(r.Band.Code.Symbols)
	}
	w.odds, w.runs = resized(w.odds, size), w.runs[:0]
	free := w.odds
	for _, r := range runs {
		b, f := r.Band, w.fields[r.Band.Plane]
		g, n := f.gridOf(b), len(b.Code.Symbols)
		odds := free[:(r.To-r.From)*n]
		r.each(func(i, x, y int) {
			g.prior(odds[(i-r.From)*n:][:n], f.guess(x, y), b.Channel(), b.Code.Symbols, b.Code.Shares)
		})
		w.runs, free = append(w.runs, bcjr.Run{Code: b.Code, Odds: odds}), free[len(odds):]
	}
	w.decoder.Decode(&w.stream, w.runs)
	for j, r := range runs {
		b, f := r.Band, w.fields[r.Band.Plane]
		g, n := f.gridOf(b), len(b.Code.Symbols)
		r.each(func(i, x, y int) {
			known, mean, variance := g.moments(w.runs[j].Odds[(i-r.From)*n:][:n], b.Code.Symbols)
			if mean *= known; b.Channel() == 0 {
				mean += (1 - known) * f.Value(b, b.Row(y)[x])
			}
			believe(f.From(x, y), b.Channel(), g, mean, variance, known)
		})
	}
}

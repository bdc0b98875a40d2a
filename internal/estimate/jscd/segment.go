package jscd

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/jscd/bcjr"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A worker is one goroutine's memory for decoding segments.
type worker struct {
	ones               []float32
	priors, posteriors []float32
	word               receivedWord
	fills              []fill
	lowPriority        lowPriorityBits
	fit                mixtureFit
	stream             bcjr.Stream
	runs               []bcjr.Run
	decoder            bcjr.Decoder
	// right is the expected number of bits whose symbols are decided right.
	right float64
}

// decode replaces the beliefs about a segment by its posteriors: first those of its words, and then those of its stream.
func (w *worker) decode(s *Segment) {
	const errorsInBurst = 4 // as far as their harm to the clean bits between them goes
	w.stream.Ones = s.Stream.ones(w.stream.Ones, min(s.Noise.BER(), s.Noise.Lone+errorsInBurst*s.Noise.Bursts))
	w.stream.Risks = mem.Resize(w.stream.Risks, len(w.stream.Ones))
	clear(w.stream.Risks)
	w.stream.Cut, w.stream.Slack = s.Cut, 7
	if len(w.stream.Ones) == 0 {
		w.stream.Slack = math.MaxInt32 // the words may have had room to spare
	}

	w.ones = s.Words.ones(w.ones, s.Noise.Lone)
	ones, i := w.ones, 0
	for ; i < len(s.Runs) && s.Runs[i].Band.Words != nil; i++ {
		ones = w.decodeWords(s.Runs[i], &s.mixtures[i], ones, s.Noise)
		if code := s.Runs[i].Band.Words; code.mux != nil && !s.Cut {
			w.lowPriority.appendTo(&w.stream, code)
		}
	}
	w.decodeStream(s.Runs[i:], s.mixtures[i:])

	var bits float64
	for _, r := range s.Runs {
		bits += float64(r.To-r.From) * r.Band.symbolBits()
	}
	s.Right, w.right = min(1, w.right/bits), 0
}

// decodeWords returns the bits that follow the run's.
func (w *worker) decodeWords(r Run, m *mixture, ones []float32, noise repair.Noise) []float32 {
	// Even where no burst was seen, some of the errors may come in one.
	const unseenBursts = 0.05
	b, code, g, bits := r.Band, r.Band.Words, r.Band.grid(), r.Band.symbolBits()
	inBurst := noise.InBurst(code.bits) + unseenBursts*noise.Lone + leastBER
	w.priors = mem.Resize(w.priors, len(code.symbols))
	w.fills = code.fills(w.fills, ones[:min(len(ones), (r.To-r.From)*code.bits)])
	w.lowPriority.reset()
	w.fit.start(len(code.symbols))
	r.each(func(i, x, y int) {
		if len(ones) < code.bits {
			return
		}
		w.word.set(ones[:code.bits], fillAround(w.fills, i-r.From))
		ones = ones[code.bits:]
		m.prior(w.priors, b.priorAt(x, y), g, code.symbols)
		w.posteriors = append(w.posteriors[:0], w.priors...)
		if b.Trust == nil || b.Trust[i] != repair.Erased {
			w.word.weigh(w.posteriors, code, inBurst)
			w.fit.add(m, w.priors, w.posteriors)
			_, best, mean, variance := g.moments(w.posteriors, code.symbols)
			g.setBelief(b.field.From(x, y), b.Channel(), mean, variance, 1)
			w.right += bits * best
		}
		if code.mux != nil {
			w.lowPriority.add(code, &w.word, w.posteriors)
		}
	})
	w.fit.finish(m, b)
	return ones
}

func (w *worker) decodeStream(runs []Run, mixtures []mixture) {
	w.priors = w.priors[:0]
	for j, r := range runs {
		b, g, n := r.Band, r.Band.grid(), len(r.Band.Code.Symbols)
		r.each(func(_, x, y int) {
			at := len(w.priors)
			w.priors = slices.Grow(w.priors, n)[:at+n]
			mixtures[j].prior(w.priors[at:], b.priorAt(x, y), g, b.Code.Symbols)
		})
	}
	w.posteriors, w.runs = append(w.posteriors[:0], w.priors...), w.runs[:0]
	rest := w.posteriors
	for _, r := range runs {
		size := (r.To - r.From) * len(r.Band.Code.Symbols)
		w.runs, rest = append(w.runs, bcjr.Run{Code: r.Band.Code, PMFs: rest[:size]}), rest[size:]
	}
	w.decoder.Decode(&w.stream, w.runs)

	at := 0
	for j, r := range runs {
		b, g, n, bits := r.Band, r.Band.grid(), len(r.Band.Code.Symbols), r.Band.symbolBits()
		// Where the stream has lost sync, concealment stands in. Of HF only its mean is of use, since that fits any shift.
		var concealed float32
		r.each(func(_, x, y int) { concealed += b.Value(b.Row(y)[x]) / float32(r.To-r.From) })
		w.fit.start(n)
		r.each(func(_, x, y int) {
			w.fit.add(&mixtures[j], w.priors[at:at+n], w.posteriors[at:at+n])
			inSync, best, mean, variance := g.moments(w.posteriors[at:at+n], b.Code.Symbols)
			if b.isLF() {
				concealed = b.Value(b.Row(y)[x])
			}
			g.setBelief(b.field.From(x, y), b.Channel(), inSync*mean+(1-inSync)*concealed, variance, inSync)
			w.right, at = w.right+bits*best, at+n
		})
		w.fit.finish(&mixtures[j], b)
	}
}

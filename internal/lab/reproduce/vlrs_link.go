package reproduce

import (
	"errors"
	"math/rand/v2"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

const softSymbols = 100

// A mirrorLink is the simulation of Section VII: a source, the reversible code C12
// and its mirror code, Gaussian noise and the Viterbi algorithm.
type mirrorLink struct {
	law   []float64
	codes [2]softCode // C12, then its mirror code
}

type softCode struct {
	system  *vlrs.System
	decoder *trellis.Trellis
}

func newMirrorLink(law []float64) (*mirrorLink, error) {
	words, err := entropy.ParseWords("00", "11", "010", "101", "0110")
	if err != nil {
		return nil, err
	}
	c12, err := entropy.NewCode(words)
	if err != nil {
		return nil, err
	}
	var rules []vlrs.Rule
	for symbol, w := range words {
		rules = append(rules, vlrs.Rule{Symbol: uint16(symbol), Output: w})
	}
	var plain, mirror softCode
	var errs [4]error
	plain.system, errs[0] = vlrs.New(rules)
	plain.decoder, errs[1] = trellis.New(c12, law)
	mirror.system, errs[2] = vlrs.Mirror(c12)
	mirror.decoder, errs[3] = trellis.NewMirror(c12, law, 0)
	return &mirrorLink{law, [2]softCode{plain, mirror}}, errors.Join(errs[:]...)
}

// trialAt returns a trial that adds, for each code, whether the sequence came out
// wrong and its Levenshtein distance a symbol.
func (l *mirrorLink) trialAt(ebN0 float64) func(*rand.Rand, []float64) error {
	return func(rng *rand.Rand, sums []float64) error {
		sent, seed := drawSymbols(rng, l.law, softSymbols), rng.Uint64()
		for i, code := range l.codes {
			received, err := code.send(sent, noise.AWGN{EbN0: ebN0}, seed)
			if err != nil {
				return err
			}
			edits := metrics.Levenshtein(sent, received)
			sums[2*i] += float64(min(edits, 1))
			sums[2*i+1] += float64(edits) / softSymbols
		}
		return nil
	}
}

func (c softCode) send(symbols []uint16, channel noise.AWGN, seed uint64) ([]uint16, error) {
	var w bitstream.Writer
	if err := c.system.Encode(&w, symbols); err != nil {
		return nil, err
	}
	samples, err := channel.Samples(w.Bytes(), w.Len(), seed)
	if err != nil {
		return nil, err
	}
	llr, scale := make([]float64, len(samples)), 2/(channel.Sigma()*channel.Sigma())
	for i, y := range samples {
		llr[i] = scale * float64(y)
	}
	return c.decoder.Viterbi(llr)
}

package trellis_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/noise"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type coder interface {
	Encode(*bitstream.Writer, []uint16) error
	Decode(*bitstream.Reader, []uint16)
}

// With -v this prints the table of the package's doc.
func TestSoftDecodingBeatsHardDecisionsInGaussianNoise(t *testing.T) {
	counts := []float64{4, 2, 2, 1, 1}
	huffman := must(entropy.Huffman(counts))
	reversible := must(entropy.NewCode(must(entropy.ParseWords("00", "11", "010", "101", "0110"))))
	mirror := must(vlrs.Mirror(reversible))
	termination, _ := mirror.Termination()
	for _, c := range []struct {
		name    string
		code    coder
		trellis *trellis.Trellis
	}{
		{"Huffman", huffman, must(trellis.New(huffman, counts))},
		{"reversible", reversible, must(trellis.New(reversible, counts))},
		{"its mirror", mirror, must(trellis.NewMirror(reversible, counts, termination.Bit(0)))},
	} {
		hard, viterbi, counted, bcjr := errorRates(t, c.code, c.trellis)
		t.Logf("%-10s hard %.4f, Viterbi %.4f, ViterbiCount %.4f, BCJRCount %.4f", c.name, hard, viterbi, counted, bcjr)
		if !(counted < hard && counted <= viterbi && bcjr < hard) {
			t.Errorf("%s: soft decoding does not gain", c.name)
		}
	}
}

// errorRates sends messages of the pmf (4, 2, 2, 1, 1) and returns each decoder's share of wrong symbols.
func errorRates(t *testing.T, code coder, decoder *trellis.Trellis) (hard, viterbi, counted, bcjr float64) {
	const messages, symbols = 500, 50
	urn, channel := []uint16{0, 0, 0, 0, 1, 1, 2, 2, 3, 4}, noise.AWGN{EbN0: 4}
	rng := rand.New(rand.NewPCG(1, 0))
	sent, got := make([]uint16, symbols), make([]uint16, symbols)
	score := func(rate *float64, received []uint16) {
		for i, symbol := range sent {
			if i >= len(received) || received[i] != symbol {
				*rate += 1.0 / messages / symbols
			}
		}
	}
	for seed := range uint64(messages) {
		for i := range sent {
			sent[i] = urn[rng.IntN(len(urn))]
		}
		var w bitstream.Writer
		if err := code.Encode(&w, sent); err != nil {
			t.Fatal(err)
		}
		data := w.Bytes()
		var llr []float64
		for _, y := range must(channel.Samples(data, w.Len(), seed)) {
			llr = append(llr, 2*float64(y)/channel.Sigma()/channel.Sigma())
		}
		must(channel.Corrupt(data, w.Len(), seed))
		code.Decode(bitstream.NewReaderBits(data, w.Len()), got)
		score(&hard, got)
		score(&viterbi, must(decoder.Viterbi(llr)))
		score(&counted, must(decoder.ViterbiCount(llr, symbols)))
		for i, posterior := range must(decoder.BCJRCount(llr, symbols)) {
			got[i] = uint16(slices.Index(posterior, slices.Max(posterior)))
		}
		score(&bcjr, got)
	}
	return hard, viterbi, counted, bcjr
}

package reproduce

import (
	"context"
	"math/rand/v2"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/noise"
)

const linkSymbols = 1000

// A muxLink sends one source in the two ways of Fig. 6 and 7: all in a
// variable-length code, or with its end multiplexed into its beginning.
type muxLink struct {
	vlc     *entropy.Code
	lengths []int // of vlc
	code    *mux.Code
}

func newMuxLink() (*muxLink, error) {
	words, err := entropy.ParseWords("01", "00", "11", "100", "101")
	if err != nil {
		return nil, err
	}
	vlc, err := entropy.NewCode(words)
	if err != nil {
		return nil, err
	}
	code, err := mux.New(mux.Binary, 3, []int{4, 1, 1, 1, 1})
	return &muxLink{vlc, vlc.Lengths(), code}, err
}

// linkFigures are means over the trials. The first four are errors a symbol.
type linkFigures struct {
	vlc, mux, high, low float64
	highShare           float64 // of the symbols
	vlcBits, muxBits    float64 // a symbol
}

// A linkPoint holds the figures at one BER, in each view of the trials.
type linkPoint [allTrials + 1]linkFigures

// An errorCount compares a decoded sequence with the one sent.
type errorCount func(sent, received []uint16) float64

func (l *muxLink) simulate(ctx context.Context, trials int, seed uint64, ber float64, errors errorCount) (linkPoint, error) {
	means, err := meanOfTrials(ctx, trials, 7, seed, func(rng *rand.Rand, sums []float64) error {
		f, err := l.trial(rng, noise.BSC{BER: ber}, errors)
		for i, figure := range []float64{f.vlc, f.mux, f.high, f.low, f.highShare, f.vlcBits, f.muxBits} {
			sums[i] += figure
		}
		return err
	})
	var point linkPoint
	for v, m := range means {
		point[v] = linkFigures{m[0], m[1], m[2], m[3], m[4], m[5], m[6]}
	}
	return point, err
}

func (l *muxLink) trial(rng *rand.Rand, channel noise.BSC, errors errorCount) (f linkFigures, err error) {
	symbols := drawSymbols(rng, muxLaw, linkSymbols)
	split := l.split(symbols)
	high, low := symbols[:split], symbols[split:]
	var plain, lowBits, multiplexed bitstream.Writer
	if err := l.vlc.Encode(&plain, symbols); err != nil {
		return f, err
	}
	if err := l.vlc.Encode(&lowBits, low); err != nil {
		return f, err
	}
	if err := l.code.Encode(&multiplexed, high, lowBits.Reader()); err != nil {
		return f, err
	}
	noisyPlain, err := sendBits(&plain, channel, rng.Uint64())
	if err != nil {
		return f, err
	}
	noisyMultiplexed, err := sendBits(&multiplexed, channel, rng.Uint64())
	if err != nil {
		return f, err
	}

	var carried bitstream.Writer
	gotHigh := make([]uint16, split)
	l.code.Decode(noisyMultiplexed, gotHigh, &carried)
	padding := l.code.Capacity(high) - lowBits.Len()
	gotLow := l.decodeToEnd(bitstream.NewReaderBits(carried.Bytes(), carried.Len()-padding))
	return linkFigures{
		vlc:       errors(symbols, l.decodeToEnd(noisyPlain)) / linkSymbols,
		mux:       errors(symbols, append(gotHigh, gotLow...)) / linkSymbols,
		high:      errors(high, gotHigh) / float64(len(high)),
		low:       errors(low, gotLow) / float64(len(low)),
		highShare: float64(split) / linkSymbols,
		vlcBits:   float64(plain.Len()) / linkSymbols,
		muxBits:   float64(multiplexed.Len()) / linkSymbols,
	}, nil
}

// split returns the fewest leading symbols that can carry all the others.
func (l *muxLink) split(symbols []uint16) (n int) {
	uncarried := 0
	for _, symbol := range symbols {
		uncarried += l.lengths[symbol]
	}
	for ; uncarried > 0; n++ {
		uncarried -= l.lengths[symbols[n]] + l.code.Capacity(symbols[n:n+1])
	}
	return n
}

// decodeToEnd returns all the symbols whose codewords lie whole in r.
func (l *muxLink) decodeToEnd(r *bitstream.Reader) []uint16 {
	left := r.Remaining()
	symbols := make([]uint16, left/2) // no codeword is shorter
	l.vlc.Decode(r, symbols)
	for t, symbol := range symbols {
		if left -= l.lengths[symbol]; left < 0 {
			return symbols[:t]
		}
	}
	return symbols
}

// sendBits damages the bits of w and returns them.
func sendBits(w *bitstream.Writer, channel noise.Channel, seed uint64) (*bitstream.Reader, error) {
	data := w.Bytes()
	_, err := channel.Corrupt(data, w.Len(), seed)
	return bitstream.NewReaderBits(data, w.Len()), err
}

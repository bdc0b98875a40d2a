package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/noise"
	"gonum.org/v1/gonum/floats"
)

var linkBERs = []float64{0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1}

func muxFig6(ctx context.Context, o Options) (*Result, error) {
	r, curves, err := linkCurves(ctx, o, "Fig. 6: edit distance", "normalised Levenshtein distance",
		func(sent, received []uint16) float64 { return float64(metrics.Levenshtein(sent, received)) })
	if err != nil {
		return nil, err
	}
	whole := jackknife(func(v view) (mean float64) {
		for _, point := range curves {
			mean += point[v].mux / point[v].vlc / float64(len(curves))
		}
		return mean
	})
	share := jackknife(func(v view) float64 { return curves[0][v].highShare })
	r.Claims = []Claim{
		between("high-priority share of the symbols", "0.72", share, 0.715, 0.725, "%.4f", share).
			because("A symbol carries 0.8 bits on average and costs 2.2, so the share tends to 2.2/3 = 0.733."),
		printedNumber("mdl of the VLC", "2.2", curves[0][allTrials].vlcBits),
		printedNumber("mdl of the multiplexed code", "2.2", curves[0][allTrials].muxBits),
		between("distance of the whole sequence", "very close to the VLC's (taken as ±10 %)", whole, 0.9, 1.1,
			"%.3f times the VLC's, in the mean over the BERs", whole),
		belowVLC("distance of the high-priority symbols", "lower than the VLC's", curves, 1, func(f linkFigures) float64 { return f.high }),
	}
	return r, nil
}

func muxFig7(ctx context.Context, o Options) (*Result, error) {
	r, curves, err := linkCurves(ctx, o, "Fig. 7: symbol errors", "symbol error rate",
		func(sent, received []uint16) float64 {
			return metrics.SymbolErrorRate(sent, received) * float64(len(sent))
		})
	if err != nil {
		return nil, err
	}
	approximation := chart.Series{Name: "2.2 × BER (Eq. 26)", Dashed: true, NoMarkers: true}
	for _, ber := range linkBERs {
		approximation.Points = append(approximation.Points, chart.Point{X: ber, Y: 2.2 * ber})
	}
	r.Chart.Series = append(r.Chart.Series, approximation)
	low := linkBERs[:slices.Index(linkBERs, 0.01)+1]
	slope := jackknife(func(v view) (sum float64) {
		for i := range low {
			sum += curves[i][v].high
		}
		return sum / floats.Sum(low)
	})
	exact := 0.0
	for _, p := range low {
		exact += (1 - 0.4*(1-p) - 0.6*math.Pow(1-p, 3)) / floats.Sum(low) // Eq. 25, for prefixes of 1 and 3 bits
	}
	r.Claims = []Claim{
		belowVLC("SER of the whole sequence", "lower than the VLC's", curves, 1, func(f linkFigures) float64 { return f.mux }),
		belowVLC("SER of the high-priority symbols", "much lower (taken as under half)", curves, 0.5, func(f linkFigures) float64 { return f.high }),
		statement("high-priority SER/BER, up to a BER of 0.01", fmt.Sprintf("about 2.2; %.3f by Eq. 25", exact),
			math.Abs(slope.mean-exact) <= slope.margin, "%.3f", slope),
	}
	return r, nil
}

// linkCurves measures the link at each of linkBERs, and draws the paper's four curves.
func linkCurves(ctx context.Context, o Options, title, measure string, count errorCount) (*Result, []linkPoint, error) {
	link := newMuxLink()
	trials := o.trials(2000, 20_000)
	series := []chart.Series{{Name: "VLC: all"}, {Name: "MUX: all"}, {Name: "MUX: high priority"}, {Name: "MUX: low priority"}}
	var curves []linkPoint
	for _, ber := range linkBERs {
		point, err := link.simulate(ctx, trials, o.Seed, ber, count)
		if err != nil {
			return nil, nil, err
		}
		curves = append(curves, point)
		f := point[allTrials]
		for i, y := range []float64{f.vlc, f.mux, f.high, f.low} {
			series[i].Points = append(series[i].Points, chart.Point{X: ber, Y: y})
		}
	}
	return &Result{
		Method: fmt.Sprintf("%d sequences of %d symbols of Example 1 at each BER, in the code {01, 00, 11, 100, 101} or with their end "+
			"multiplexed in the classes (4, 1, 1, 1, 1). Decoders know the lengths in bits.", trials, linkSymbols),
		Chart: &chart.Chart{
			Title:  "Multiplexed codes, " + title + " on a binary symmetric channel",
			X:      chart.Axis{Label: "bit error rate", Log: true},
			Y:      chart.Axis{Label: measure, Log: true},
			Series: series,
		},
	}, curves, nil
}

// belowVLC is the claim that a figure stays under a share of the VLC's. It is judged at the BER where
// it comes closest, among those that put an error into most sequences: below them the ratio is mostly noise.
func belowVLC(what, paper string, curves []linkPoint, share float64, figure func(linkFigures) float64) Claim {
	const leastBER = 0.0005
	var worst estimate
	for _, point := range curves[slices.Index(linkBERs, leastBER):] {
		ratio := jackknife(func(v view) float64 { return figure(point[v]) / point[v].vlc })
		if ratio.mean+ratio.margin > worst.mean+worst.margin {
			worst = ratio
		}
	}
	return between(what, paper, worst, math.Inf(-1), share, "at worst %.3f times the VLC's, from a BER of %v", worst, leastBER)
}

const linkSymbols = 1000

// A muxLink sends one source in the two ways of Fig. 6 and 7: all in a
// variable-length code, or with its end multiplexed into its beginning.
type muxLink struct {
	vlc     *entropy.Code
	lengths []int // of vlc
	code    *mux.Code
}

func newMuxLink() *muxLink {
	vlc := must(entropy.NewCode(must(entropy.ParseWords("01", "00", "11", "100", "101"))))
	return &muxLink{vlc, vlc.Lengths(), must(mux.New(mux.Binary, 3, []int{4, 1, 1, 1, 1}))}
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

func (l *muxLink) simulate(ctx context.Context, trials int, seed uint64, ber float64, count errorCount) (linkPoint, error) {
	means := meanOfTrials(ctx, trials, 7, seed, func(rng *rand.Rand, sums []float64) {
		f := l.trial(rng, noise.BSC{BER: ber}, count)
		for i, figure := range []float64{f.vlc, f.mux, f.high, f.low, f.highShare, f.vlcBits, f.muxBits} {
			sums[i] += figure
		}
	})
	var point linkPoint
	for v, m := range means {
		point[v] = linkFigures{m[0], m[1], m[2], m[3], m[4], m[5], m[6]}
	}
	return point, ctx.Err()
}

func (l *muxLink) trial(rng *rand.Rand, channel noise.BSC, count errorCount) linkFigures {
	symbols := memoryless.Draw(rng, muxPMF, linkSymbols)
	split := l.split(symbols)
	high, low := symbols[:split], symbols[split:]
	var plain, lowBits, multiplexed bitstream.Writer
	check(l.vlc.Encode(&plain, symbols))
	check(l.vlc.Encode(&lowBits, low))
	check(l.code.Encode(&multiplexed, high, lowBits.Reader()))
	noisyPlain := sendBits(&plain, channel, rng.Uint64())
	noisyMultiplexed := sendBits(&multiplexed, channel, rng.Uint64())

	var lowReceived bitstream.Writer
	gotHigh := make([]uint16, split)
	l.code.Decode(noisyMultiplexed, gotHigh, &lowReceived)
	padding := l.code.Capacity(high) - lowBits.Len()
	gotLow := l.decodeToEnd(bitstream.NewReaderBits(lowReceived.Bytes(), lowReceived.Len()-padding))
	return linkFigures{
		vlc:       count(symbols, l.decodeToEnd(noisyPlain)) / linkSymbols,
		mux:       count(symbols, append(gotHigh, gotLow...)) / linkSymbols,
		high:      count(high, gotHigh) / float64(len(high)),
		low:       count(low, gotLow) / float64(len(low)),
		highShare: float64(split) / linkSymbols,
		vlcBits:   float64(plain.Len()) / linkSymbols,
		muxBits:   float64(multiplexed.Len()) / linkSymbols,
	}
}

// split returns the fewest leading symbols that can carry all the others.
func (l *muxLink) split(symbols []uint16) (n int) {
	lowBits := 0
	for _, symbol := range symbols {
		lowBits += l.lengths[symbol]
	}
	for ; lowBits > 0; n++ {
		lowBits -= l.lengths[symbols[n]] + l.code.Capacity(symbols[n:n+1])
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
func sendBits(w *bitstream.Writer, channel noise.Channel, seed uint64) *bitstream.Reader {
	data := w.Bytes()
	must(channel.Corrupt(data, w.Len(), seed))
	return bitstream.NewReaderBits(data, w.Len())
}

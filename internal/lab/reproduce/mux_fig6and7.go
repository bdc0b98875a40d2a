package reproduce

import (
	"context"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/metrics"
)

var linkBERs = []float64{0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1}

func muxFig6(ctx context.Context, o Options) (*Result, error) {
	r, curves, err := linkCurves(ctx, o, "Fig. 6: edit distance", "normalised Levenshtein distance",
		func(sent, received []uint16) float64 { return float64(metrics.Levenshtein(sent, received)) })
	if err != nil {
		return nil, err
	}
	whole := ratiosOver(curves, func(f linkFigures) float64 { return f.mux / f.vlc })
	high := ratiosOver(curves, func(f linkFigures) float64 { return f.high / f.vlc })
	r.Claims = []Claim{
		printedNumber("high-priority share of the symbols", "0.72", curves[0].highShare).
			because("A symbol carries 0.8 bits on average and costs 2.2, so the share tends to 2.2/3 = 0.733."),
		printedNumber("mdl of the VLC", "2.2", curves[0].vlcBits),
		printedNumber("mdl of the multiplexed code", "2.2", curves[0].muxBits),
		statement("distance of the whole sequence", "very close to the VLC's (taken as ±25 %)", whole.least >= 0.75 && whole.most <= 1.25,
			"%v times the VLC's", whole),
		statement("distance of the high-priority symbols", "lower than the VLC's", high.most < 1, "%v times the VLC's", high),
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
	var sumSER, sumBER float64
	for i, ber := range linkBERs {
		approximation.Points = append(approximation.Points, chart.Point{X: ber, Y: 2.2 * ber})
		if ber <= 0.01 {
			sumSER, sumBER = sumSER+curves[i].high, sumBER+ber
		}
	}
	r.Chart.Series = append(r.Chart.Series, approximation)
	whole := ratiosOver(curves, func(f linkFigures) float64 { return f.mux / f.vlc })
	high := ratiosOver(curves, func(f linkFigures) float64 { return f.high / f.vlc })
	r.Claims = []Claim{
		statement("SER of the whole sequence", "lower than the VLC's", whole.most < 1, "%v times the VLC's", whole),
		statement("SER of the high-priority symbols", "much lower (taken as under half)", high.most < 0.5, "%v times the VLC's", high),
		closeNumber("high-priority SER/BER, up to a BER of 0.01", 2.2, sumSER/sumBER, 0.05),
	}
	return r, nil
}

// linkCurves measures the link at each of linkBERs, and draws the paper's four curves.
func linkCurves(ctx context.Context, o Options, title, measure string, errors errorCount) (*Result, []linkFigures, error) {
	link, err := newMuxLink()
	if err != nil {
		return nil, nil, err
	}
	trials := o.trials(2000, 20_000)
	series := []chart.Series{{Name: "VLC: all"}, {Name: "MUX: all"}, {Name: "MUX: high priority"}, {Name: "MUX: low priority"}}
	var curves []linkFigures
	for _, ber := range linkBERs {
		f, err := link.simulate(ctx, trials, o.Seed, ber, errors)
		if err != nil {
			return nil, nil, err
		}
		curves = append(curves, f)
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

// A ratioRange holds the extremes of a ratio over the BERs.
type ratioRange struct{ least, most float64 }

func (r ratioRange) String() string { return fmt.Sprintf("%.3g to %.3g", r.least, r.most) }

func ratiosOver(curves []linkFigures, ratio func(linkFigures) float64) ratioRange {
	r := ratioRange{math.Inf(1), math.Inf(-1)}
	for _, f := range curves {
		r = ratioRange{min(r.least, ratio(f)), max(r.most, ratio(f))}
	}
	return r
}

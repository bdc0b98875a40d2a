package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/entropy/tcode"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/sys/cputime"
	"gonum.org/v1/gonum/stat"
)

const sourcesPerSize = 15

var (
	breadthFirst  = searchKind{"breadth first", tcode.Options{AsPublished: true}}
	depthFirst    = searchKind{"depth first", tcode.Options{AsPublished: true, DepthFirst: true}}
	withOurBounds = searchKind{"our bounds", tcode.Options{}}
)

type searchKind struct {
	name    string
	options tcode.Options
}

// A sourceKind draws sources of n symbols.
type sourceKind struct {
	name  string
	count int
	draw  func(rng *rand.Rand, n int) []float64
}

var (
	skewedSources = sourceKind{"skewed", sourcesPerSize, drawSkewed}
	equalSources  = sourceKind{"equiprobable", 1, func(_ *rand.Rand, n int) []float64 { return slices.Repeat([]float64{1}, n) }}
)

const skewMethod = "Each probability of a skewed source is the one before times 10^(-u/2), for a uniform u, which gives the " +
	"paper's ten orders of magnitude at 40 symbols; it does not say how it draws them."

func drawSkewed(rng *rand.Rand, n int) []float64 {
	weights, weight := make([]float64, n), 1.0
	for i := range weights {
		weights[i] = weight
		weight *= math.Pow(10, -rng.Float64()/2)
	}
	return weights
}

// A searchRun is one search on one source.
type searchRun struct {
	symbols, source int
	sets, seconds   float64
	stopped         bool
}

// searchRuns are those of one search on one kind of source.
type searchRuns struct {
	search, sources string
	runs            []searchRun
}

// setsLimit ends the rare depth-first search that would take minutes.
func setsLimit(o Options) int { return o.trials(500_000, 20_000_000) }

// runSearches runs one at a time, as the clock counts the whole program. Every search gets the same sources.
func runSearches(ctx context.Context, o Options, search searchKind, sources sourceKind, sizes []int) (searchRuns, error) {
	all := searchRuns{search: search.name, sources: sources.name}
	search.options.MaxSets = setsLimit(o)
	for _, n := range sizes {
		rng := rand.New(rand.NewPCG(o.Seed, uint64(n)))
		for source := range sources.count {
			weights := sources.draw(rng, n)
			var found *tcode.Result
			var err error
			spent := cputime.Of(func() { found, err = matchToEnd(ctx, weights, search.options) })
			if err != nil {
				return all, err
			}
			all.runs = append(all.runs, searchRun{n, source + 1, float64(found.Searched), spent.Seconds(), found.Stopped})
		}
	}
	return all, nil
}

// sizesUpTo returns the numbers of symbols to try, which lie closer in a full run.
func sizesUpTo(o Options, most, quickStep int) []int {
	var sizes []int
	for n := 10; n <= most; n += o.trials(quickStep, 2) {
		sizes = append(sizes, n)
	}
	return sizes
}

func setsOf(r searchRun) float64    { return r.sets }
func secondsOf(r searchRun) float64 { return r.seconds }

func (s searchRuns) scatter(name string, measure func(searchRun) float64) chart.Series {
	series := chart.Series{Name: name, NoLine: true}
	for _, r := range s.runs {
		series.Points = append(series.Points, chart.Point{X: float64(r.symbols), Y: measure(r)})
	}
	return series
}

// sorted returns a measure for each source of n symbols, least first.
func (s searchRuns) sorted(n int, measure func(searchRun) float64) []float64 {
	var values []float64
	for _, r := range s.runs {
		if r.symbols == n {
			values = append(values, measure(r))
		}
	}
	slices.Sort(values)
	return values
}

// exponent fits a measure to a power of the number of symbols, by least squares on their logarithms.
// The sources are drawn independently, so the i-th of each size give one independent fit.
func (s searchRuns) exponent(sizes []int, measure func(searchRun) float64) estimate {
	var xs, ys [sourcesPerSize][]float64
	for _, r := range s.runs {
		if i := r.source - 1; slices.Contains(sizes, r.symbols) {
			xs[i], ys[i] = append(xs[i], math.Log(float64(r.symbols))), append(ys[i], math.Log(measure(r)))
		}
	}
	slopes := make([]float64, sourcesPerSize)
	for i := range slopes {
		_, slopes[i] = stat.LinearRegression(xs[i], ys[i], nil, false)
	}
	return meanOf(slopes)
}

// lead says how many times the sets of s another search takes on the same sources of n symbols.
func (s searchRuns) lead(other searchRuns, n int) string {
	var logs []float64
	for i, r := range s.runs {
		if r.symbols == n {
			logs = append(logs, math.Log(other.runs[i].sets/r.sets))
		}
	}
	e := meanOf(logs)
	return fmt.Sprintf("%.1f (%.1f to %.1f)", math.Exp(e.mean), math.Exp(e.mean-e.margin), math.Exp(e.mean+e.margin))
}

func searchTable(all ...searchRuns) [][]string {
	table := [][]string{{"search", "sources", "symbols", "source", "sets searched", "processor seconds", "stopped"}}
	for _, s := range all {
		for _, r := range s.runs {
			table = append(table, []string{s.search, s.sources, strconv.Itoa(r.symbols), strconv.Itoa(r.source),
				fmt.Sprintf("%.0f", r.sets), cell(r.seconds), strconv.FormatBool(r.stopped)})
		}
	}
	return table
}

func searchChart(title, measure string, series ...chart.Series) *chart.Chart {
	return &chart.Chart{
		Title:  "T-codes, " + title,
		X:      chart.Axis{Label: "source symbols"},
		Y:      chart.Axis{Label: measure, Log: true},
		Series: series,
	}
}

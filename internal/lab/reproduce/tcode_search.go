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

func (s searchRuns) median(n int, measure func(searchRun) float64) float64 {
	values := s.sorted(n, measure)
	return values[len(values)/2]
}

// exponent fits the medians to a power of the number of symbols, by least squares on their logarithms.
func (s searchRuns) exponent(sizes []int, measure func(searchRun) float64) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for _, n := range sizes {
		x, y := math.Log(float64(n)), math.Log(s.median(n, measure))
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
	}
	count := float64(len(sizes))
	return (count*sumXY - sumX*sumY) / (count*sumXX - sumX*sumX)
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

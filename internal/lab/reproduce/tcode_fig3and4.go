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

// timeGrowthClaim is the one claim whose verdict depends on the machine.
const timeGrowthClaim = "growth of the time"

func tcodeFig3(ctx context.Context, o Options) (*Result, error) {
	sizes := sizesUpTo(o, 100, 10)
	published := runSearches(ctx, o, breadthFirst, skewedSources, sizes)
	ours := runSearches(ctx, o, withOurBounds, skewedSources, sizes)
	const publishedName, ourName = "the paper's criteria", "with our bounds"
	times, err := searchChart("Fig. 3, bottom: time to match a skewed source", "processor seconds",
		published.scatter(publishedName, secondsOf), ours.scatter(ourName, secondsOf)).SVG()
	if err != nil {
		return nil, err
	}

	// Growth is judged from 30 symbols on, where the clock can measure a search.
	large := sizes[slices.Index(sizes, 30):]
	setsPower, timePower := published.exponent(large, setsOf), published.exponent(large, secondsOf)
	at100 := published.sorted(100, setsOf)
	least, most := at100[0], at100[len(at100)-1]
	return &Result{
		Method: fmt.Sprintf("%d skewed sources of each size, searched breadth first. With our bounds, the time includes "+
			"a first guess and the count does not. %s", sourcesPerSize, skewMethod),
		Table: searchTable(published, ours),
		Chart: searchChart("Fig. 3, top: work to match a skewed source", "distributions searched",
			published.scatter(publishedName, setsOf), ours.scatter(ourName, setsOf)),
		Extra: []File{{"-time.svg", times}},
		Claims: []Claim{
			between("growth of the distributions searched", "O(N²)", setsPower, 0, 2, "N to the power %.2f", setsPower),
			between(timeGrowthClaim, "O(N³)", timePower, 0, 3, "N to the power %.2f", timePower),
			statement("influence of the probabilities", "large (taken as a factor of 2 or more)", most >= 2*least,
				"%.0f to %.0f distributions at 100 symbols", least, most),
		},
	}, nil
}

func tcodeFig4(ctx context.Context, o Options) (*Result, error) {
	skewedSizes, equalSizes := sizesUpTo(o, 100, 10), sizesUpTo(o, 40, 5)
	skewedBreadth := runSearches(ctx, o, breadthFirst, skewedSources, skewedSizes)
	skewedDepth := runSearches(ctx, o, depthFirst, skewedSources, skewedSizes)
	equalBreadth := runSearches(ctx, o, breadthFirst, equalSources, equalSizes)
	equalDepth := runSearches(ctx, o, depthFirst, equalSources, equalSizes)
	orders, err := searchChart("Fig. 4, bottom: the order of the search, for skewed sources", "distributions searched",
		skewedBreadth.scatter(breadthFirst.name, setsOf), skewedDepth.scatter(depthFirst.name, setsOf)).SVG()
	if err != nil {
		return nil, err
	}
	upTo40 := searchRuns{runs: slices.DeleteFunc(slices.Clone(skewedBreadth.runs), func(r searchRun) bool { return r.symbols > 40 })}
	return &Result{
		Method: fmt.Sprintf("%d skewed sources of each size and the equiprobable one, searched by the paper's criteria for at most %d "+
			"distributions. Leads are geometric means over the sources, with their intervals. %s", sourcesPerSize, setsLimit(o), skewMethod),
		Table: searchTable(skewedBreadth, skewedDepth, equalBreadth, equalDepth),
		Chart: searchChart("Fig. 4, top: skewed and equiprobable sources, breadth first", "distributions searched",
			upTo40.scatter(skewedSources.name, setsOf), equalBreadth.scatter(equalSources.name, setsOf)),
		Extra:  []File{{"-order.svg", orders}},
		Claims: orderClaims(skewedBreadth, skewedDepth, equalBreadth, equalDepth),
	}, nil
}

func orderClaims(skewedBreadth, skewedDepth, equalBreadth, equalDepth searchRuns) []Claim {
	equal, hardestSkewed := equalBreadth.sorted(40, setsOf)[0], slices.Max(skewedBreadth.sorted(40, setsOf))
	excess := 100 * (equal/equalDepth.sorted(40, setsOf)[0] - 1)
	const otherProgram = "The paper compares with its author's earlier program, on sources that it does not give; " +
		"our depth-first search has all the paper's criteria but the check at the front of the queue."
	lead := func(what, paper string, n int) Claim {
		return notComparable(what, paper, otherProgram, "%s, over depth first", skewedBreadth.lead(skewedDepth, n))
	}
	return []Claim{
		statement("equiprobable symbols", "take the most work", equal > hardestSkewed,
			"%.0f distributions at 40 symbols; skewed, at most %.0f", equal, hardestSkewed),
		notComparable("extra work of breadth first on 40 equiprobable symbols", "about 13 %", otherProgram, "%.1f %%", excess),
		lead("lead of breadth first on 40 skewed symbols", "a factor of 2 or 3", 40),
		lead("lead over the earlier search on 80 skewed symbols", "three orders of magnitude", 80),
		lead("lead of breadth first on 100 skewed symbols", "a factor of over 10", 100),
	}
}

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
func runSearches(ctx context.Context, o Options, search searchKind, sources sourceKind, sizes []int) searchRuns {
	all := searchRuns{search: search.name, sources: sources.name}
	search.options.MaxSets = setsLimit(o)
	for _, n := range sizes {
		rng := rand.New(rand.NewPCG(o.Seed, uint64(n)))
		for source := range sources.count {
			weights := sources.draw(rng, n)
			var found *tcode.Result
			spent := cputime.Of(func() { found = must(tcode.Match(ctx, weights, &search.options)) })
			all.runs = append(all.runs, searchRun{n, source + 1, float64(found.Searched), spent.Seconds(), found.Stopped})
		}
	}
	return all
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

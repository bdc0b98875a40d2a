package tcode

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy"
)

func weightsBy(n int, weight func(rank float64) float64) []float64 {
	weights := make([]float64, n)
	for rank := range weights {
		weights[rank] = weight(float64(rank))
	}
	return weights
}

func geometric(n int, ratio float64) []float64 {
	return weightsBy(n, func(rank float64) float64 { return math.Pow(ratio, rank) })
}

func powerLaw(n int, exponent float64) []float64 {
	return weightsBy(n, func(rank float64) float64 { return math.Pow(rank+1, -exponent) })
}

// flatTail is the hardest kind of skewed source: a few symbols, then many equally rare ones.
func flatTail(n int) []float64 {
	return weightsBy(n, func(rank float64) float64 { return 1 + 1e4*math.Pow(0.5, rank) })
}

// randomSource returns falling weights, from nearly equal to ten orders of magnitude apart.
func randomSource(rng *rand.Rand, n int) []float64 {
	orders := []float64{0.1, 1, 2, 4, 10}[rng.IntN(5)]
	weights := weightsBy(n, func(float64) float64 { return math.Pow(10, -orders*rng.Float64()) })
	slices.Sort(weights)
	slices.Reverse(weights)
	return weights
}

// A profile counts the words of each length.
type profile [20]int16

// shortest keeps the n shortest words, and reports whether there are n.
func (d profile) shortest(n int) (profile, bool) {
	for length, count := range d {
		d[length] = min(count, int16(n))
		n -= int(d[length])
	}
	return d, n == 0
}

func (d profile) cost(probs []float64) (cost float64) {
	for length, count := range d {
		for _, p := range probs[:count] {
			cost += p * float64(length)
		}
		probs = probs[count:]
	}
	return cost
}

// augmented is Eq. 4, up to words of horizon letters.
func (d profile) augmented(p, k, horizon int) (next profile) {
	d[p]--
	for i := 0; i <= k; i++ {
		for l := i * p; l <= horizon; l++ {
			next[l] += d[l-i*p]
		}
	}
	if (k+1)*p <= horizon {
		next[(k+1)*p]++
	}
	return next
}

// unpruned returns the n shortest words of every T-code set, by Eq. 4 with every
// prefix length in every order and every k. It knows nothing of the source and uses
// no criterion of Section 5. It is finite as it does not look beyond words of
// horizon letters, nor beyond sets with 2n or more of those.
func unpruned(letters, n, horizon int) map[profile]bool {
	found, seen := map[profile]bool{}, map[profile]bool{}
	var visit func(d profile)
	visit = func(d profile) {
		if used, enough := d.shortest(n); enough {
			found[used] = true
		}
		if _, large := d.shortest(2 * n); large || seen[d] {
			return
		}
		seen[d] = true
		for p := 1; p <= horizon; p++ {
			for k := 1; d[p] > 0 && k*p <= horizon; k++ {
				visit(d.augmented(p, k, horizon))
			}
		}
	}
	visit(profile{1: int16(letters)})
	return found
}

func TestSearchEqualsAnUnprunedOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, c := range []struct{ letters, most int }{{2, 8}, {3, 11}, {4, 13}} {
		for n := 1; n <= c.most; n++ {
			all := unpruned(c.letters, n, (n+c.letters-3)/(c.letters-1)+1) // past L_m
			for range 60 {
				weights := randomSource(rng, n)
				probs, want := must(entropy.Normalize(weights)), math.Inf(1)
				for d := range all {
					want = min(want, d.cost(probs))
				}
				for _, depthFirst := range []bool{false, true} {
					checkMatch(t, weights, Options{Letters: c.letters, DepthFirst: depthFirst}, want)
				}
			}
		}
	}
}

func TestTheorem51HasACounterexample(t *testing.T) {
	weights := []float64{46, 21, 15, 11, 6, 4, 2, 1}
	best := must(Match(t.Context(), weights, nil))
	if got, want := best.Code.Lengths(), []int{1, 3, 3, 3, 4, 5, 6, 8}; !slices.Equal(got, want) {
		t.Fatalf("lengths %v, want %v", got, want)
	}
	const longestAllowed = 7
	if published := must(Match(t.Context(), weights, &Options{AsPublished: true})); slices.Max(published.Code.Lengths()) != longestAllowed {
		t.Errorf("the published search gives the lengths %v", published.Code.Lengths())
	}
	for d := range unpruned(2, len(weights), longestAllowed) {
		if cost := d.cost(must(entropy.Normalize(weights))); cost < best.MeanLength+1e-3 {
			t.Errorf("%v keeps to the theorem and takes %g, against %g", d, cost, best.MeanLength)
		}
	}
}

func checkMatch(t *testing.T, weights []float64, o Options, want float64) {
	t.Helper()
	got := must(Match(t.Context(), weights, &o))
	ofCode := entropy.MeanLength(weights, got.Code.Lengths())
	// The first guess is mostly best already, and would hide a search that prunes too much.
	s := newSearch(t.Context(), must(newSource(weights, o.Letters)), Options{MaxMemory: math.MaxInt})
	s.DepthFirst = o.DepthFirst
	s.explore()
	for _, cost := range []float64{got.MeanLength, ofCode, s.bestCost} {
		if math.Abs(cost-want) > 1e-12 || !got.Proved || got.Stopped {
			t.Fatalf("%+v on %v: mean length %.14f, want %.14f; result %+v", o, weights, cost, want, got)
		}
	}
}

// feasible returns the least cost by Sections 5.3 and 5.5 alone, with no bound from the source.
func feasible(s *source, d distribution, shortestPrefix int) float64 {
	best, limit := math.Inf(1), 4*s.maxLength()
	d, enough := d.shortest(len(s.symbols))
	if enough {
		best, limit = s.cappedCost(d, len(d)), len(d)-1
	}
	for p := shortestPrefix; p < len(d); p++ {
		next := slices.Clone(d)
		for k := 1; d[p] > 0 && k*p+d.second() < limit && k <= len(s.symbols); k++ {
			next = next.graft(d, k*p, limit)
			best = min(best, feasible(s, slices.Clone(next), p))
		}
	}
	return best
}

func TestBoundsLoseNothingOnLargerSources(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 40 {
		weights := randomSource(rng, 10+rng.IntN(7))
		checkMatch(t, weights, Options{Letters: 2}, feasible(must(newSource(weights, 2)), distribution{0, 2}, 1))
	}
}

func TestHundredSkewedSymbolsTakeLittleWork(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for _, weights := range [][]float64{
		geometric(100, 0.5), geometric(100, 0.8), geometric(100, 0.9), powerLaw(100, 1), powerLaw(100, 2), randomSource(rng, 100),
	} {
		got := must(Match(t.Context(), weights, &Options{MaxSets: 20000}))
		huffman := entropy.MeanLength(weights, must(entropy.Huffman(weights)).Lengths())
		if !got.Proved || got.MeanLength < huffman-1e-12 {
			t.Errorf("weights %v…: got %+v; Huffman takes %g", weights[:3], got, huffman)
		}
	}
}

func TestRememberingSetsSavesWorkAndLosesNothing(t *testing.T) {
	for _, weights := range [][]float64{flatTail(40), powerLaw(60, 3), powerLaw(60, 0)} {
		// Without memory, the search falls back on one order of the steps.
		forgetful := newSearch(t.Context(), must(newSource(weights, 2)), Options{MaxMemory: math.MaxInt})
		forgetful.beamSearch()
		forgetful.depthFirst(forgetful.root())
		for _, o := range []Options{{}, {DepthFirst: true, MaxMemory: 20_000}} {
			got := must(Match(t.Context(), weights, &o))
			if !got.Proved || math.Abs(got.MeanLength-forgetful.bestCost) > 1e-12 || o.MaxMemory == 0 && got.Searched >= forgetful.searched {
				t.Errorf("%+v: got %+v; without memory, %g after %d sets", o, got, forgetful.bestCost, forgetful.searched)
			}
		}
	}
}

func TestStoppedSearchReturnsAWorkingCode(t *testing.T) {
	weights := powerLaw(100, 2)
	best := must(Match(t.Context(), weights, nil)).MeanLength
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx context.Context
		Options
	}{
		{cancelled, Options{}},
		{cancelled, Options{DepthFirst: true}},
		{cancelled, Options{AsPublished: true}},
		{t.Context(), Options{MaxMemory: 1}},
		{t.Context(), Options{MaxMemory: 10_000}},
		{t.Context(), Options{MaxSets: 100}},
	} {
		got := must(Match(c.ctx, weights, &c.Options))
		mean := entropy.MeanLength(weights, got.Code.Lengths())
		if got.Proved || !got.Stopped || math.Abs(mean-got.MeanLength) > 1e-12 || mean > 1.01*best {
			t.Errorf("%+v: got %+v, whose code takes %g; the best takes %g", c.Options, got, mean, best)
		}
	}
}

func TestBadSourcesAreNamed(t *testing.T) {
	for _, c := range []struct {
		weights []float64
		options Options
		want    string
	}{
		{nil, Options{}, "empty"},
		{[]float64{0, 0}, Options{}, "all zero"},
		{[]float64{1, -1}, Options{}, "negative"},
		{[]float64{1, math.NaN()}, Options{}, "NaN"},
		{powerLaw(4097, 0), Options{}, "limit is 4096"},
		{[]float64{1}, Options{Letters: 1}, "2 to 256"},
		{[]float64{1}, Options{MaxMemory: -1}, "negative"},
	} {
		if _, err := Match(t.Context(), c.weights, &c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want %q", err, c.want)
		}
	}
}

func BenchmarkMatch100(b *testing.B) {
	for _, c := range []struct {
		name    string
		weights []float64
	}{
		{"geometric", geometric(100, 0.8)},
		{"zipf", powerLaw(100, 1)},
		{"cubic", powerLaw(100, 3)},
		{"flat-tail", flatTail(100)},
		{"equal", powerLaw(100, 0)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(must(Match(b.Context(), c.weights, nil)).Searched), "sets")
			}
		})
	}
}

package ldpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

func randomBeliefs(g *graph, spread int, seed uint64) []llr {
	rng := rand.New(rand.NewPCG(seed, 0))
	beliefs := make([]llr, g.columns()*lanes)
	for i := range beliefs {
		switch rng.IntN(400) {
		case 0: // erased
		case 1:
			beliefs[i] = certain
		default:
			beliefs[i] = llr(min(rng.IntN(spread)-spread/16, maxMessage))
		}
	}
	return beliefs
}

var kernel = simdtest.Kernel{Name: "sweep", Levels: []simd.Level{simd.Vector, simd.AVX512}, New: func(trial int, _ *rand.Rand) (func(), any) {
	size := [][2]int{{900, 90}, {1, 1}, {50, 2}, {100, 100}, {900, 9}, {30, 200}}[trial%6]
	g := buildGraph(size[1], degreeProfile(size[0], size[1]))
	priors := randomBeliefs(g, []int{200, 8, 1000}[trial/6%3], uint64(trial))
	scratch := make([]edgeInput, g.maxDegree)
	state := struct {
		beliefs, messages []llr
		failed            [6]int
	}{beliefs: make([]llr, len(priors)), messages: make([]llr, len(g.edges)*lanes)}
	return func() {
		copy(state.beliefs, priors)
		clear(state.messages)
		for i := range state.failed {
			state.failed[i] = sweep(g.degrees, g.edges, state.beliefs, state.messages, scratch)
		}
	}, &state
}}

func TestKernels(t *testing.T) { simdtest.Test(t, kernel) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernel) }

// slowMessage is the tanh rule for the input at index skip.
func slowMessage(inputs []float64, skip int) float64 {
	product := 1.0
	for i, input := range inputs {
		if i != skip {
			product *= math.Tanh(input / perBit * math.Ln2 / 2)
		}
	}
	return 2 * math.Atanh(product) / math.Ln2 * perBit
}

func TestSweepFollowsTheTanhRule(t *testing.T) {
	for _, degree := range []int{3, 8, 40} {
		g := &graph{messageColumns: degree - 1, degrees: []int32{int32(degree)}}
		for column := range degree {
			g.edges = append(g.edges, newEdge(column, column*5%lanes))
		}
		for seed := range uint64(20) {
			priors := randomBeliefs(g, 500, seed)
			beliefs := slices.Clone(priors)
			sweepGo(g.degrees, g.edges, beliefs, make([]llr, degree*lanes), make([]edgeInput, degree))
			for check := range lanes {
				var places []int
				var inputs []float64
				for _, e := range g.edges {
					place := e.column()*lanes + (check+e.rotation())%lanes
					places, inputs = append(places, place), append(inputs, float64(priors[place]))
				}
				for i, place := range places {
					got, want := float64(beliefs[place]-priors[place]), slowMessage(inputs, i)
					if math.Abs(got-want) > 2 {
						t.Fatalf("degree %d, seed %d: message %v, want %.1f", degree, seed, got, want)
					}
				}
			}
		}
	}
}

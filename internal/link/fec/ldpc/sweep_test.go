package ldpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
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

func TestKernelsGiveTheSameBits(t *testing.T) {
	if len(kernels) == 1 {
		t.Skip("only the portable kernel runs here")
	}
	for _, size := range [][2]int{{1, 1}, {50, 2}, {100, 100}, {900, 9}, {30, 200}} {
		g := buildGraph(size[1], degreeProfile(size[0], size[1]))
		run := func(kernel sweepFunc, spread int) (state []llr, failed []int) {
			beliefs, messages := randomBeliefs(g, spread, 1), make([]llr, len(g.edges)*lanes)
			for range 6 {
				failed = append(failed, kernel(g.degrees, g.edges, beliefs, messages, make([]edgeInput, g.maxDegree)))
			}
			return append(beliefs, messages...), failed
		}
		for _, spread := range []int{8, 200, 1000} {
			want, wantFailed := run(sweepPortable, spread)
			for i, kernel := range kernels[1:] {
				if got, failed := run(kernel, spread); !slices.Equal(got, want) || !slices.Equal(failed, wantFailed) {
					t.Errorf("%v, spread %d: kernel %d differs", size, spread, i+1)
				}
			}
		}
	}
}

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
			sweepPortable(g.degrees, g.edges, beliefs, make([]llr, degree*lanes), make([]edgeInput, degree))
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

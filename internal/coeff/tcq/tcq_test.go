package tcq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

func rateCostOf(x, set, index int) int32 { return int32((x+3*set+5*index)%7) * SquaredStep / 8 }

func randomColumns(random *rand.Rand, n int) ([]Column, []Costs) {
	columns, table := make([]Column, n), make([]Costs, n)
	for x := range columns {
		size := random.IntN(9 << SizeBits)
		columns[x] = Column{int32(size), uint32(x)}
		for branch := range 2 * Sets {
			index := State(branch/2).Nearest(size, branch%2)
			table[x].Set(branch/2, index, size>>SizeBits, rateCostOf(x, branch/2, index))
		}
	}
	return columns, table
}

// costOf follows a path that choose picks, and adds up its squared errors and rate costs.
func costOf(columns []Column, choose func(x int, s State) int) (cost int) {
	var state State
	for x, c := range columns {
		index := choose(x, state)
		miss := state.Level(index)<<SizeBits - int(c.Size)
		cost += errorWeight*miss*miss + int(rateCostOf(x, state.Set(), index))
		state = state.Next(index)
	}
	return cost
}

func TestSearchFindsTheBestOfAllPaths(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		columns, table := randomColumns(random, 1+trial%10)
		best := math.MaxInt
		for parities := range 1 << len(columns) {
			best = min(best, costOf(columns, func(x int, s State) int { return s.Nearest(int(columns[x].Size), parities>>x&1) }))
		}
		indices := make([]int32, len(columns))
		Search(indices, columns, table)
		if got := costOf(columns, func(x int, _ State) int { return int(indices[x]) }); got != best {
			t.Fatalf("trial %d: cost %d, want %d", trial, got, best)
		}
	}
}

var kernel = simdtest.Kernel{Name: "extend", Levels: []simd.Level{simd.Vector}, New: func(_ int, random *rand.Rand) (func(), any) {
	columns, table := randomColumns(random, 384)
	state := struct {
		paths   [8]int32
		columns []Column
	}{columns: slices.Clone(columns)}
	return func() {
		copy(state.columns, columns) // extend overwrites their entries
		extend(&state.paths, state.columns, table)
	}, &state
}}

func TestKernels(t *testing.T) { simdtest.Test(t, kernel) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernel) }

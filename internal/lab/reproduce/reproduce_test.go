package reproduce

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

type verdicts map[string]Verdict

// checkVerdicts runs an experiment and pins the claims that do not agree, which docs/papers.md lists.
func checkVerdicts(t *testing.T, name string, want verdicts) {
	t.Helper()
	got := verdicts{}
	for _, claim := range runExperiment(t, name).Claims {
		if claim.Verdict != Agrees && claim.What != timeGrowthClaim {
			got[claim.What] = claim.Verdict
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("%s: got %q, want %q", name, got, want)
	}
}

func TestVerdicts(t *testing.T) {
	measured := func(mean, margin float64) Claim { return between("", "", estimate{mean, margin}, 1, 2, "") }
	for i, test := range []struct {
		claim Claim
		want  Verdict
	}{
		{printedNumber("", "2.122", 2.12193), Agrees},
		{printedNumber("", "2.122", 2.1214), Differs},
		{sameText("", "01", "01"), Agrees},
		{sameText("", "01", "10"), Differs},
		{measured(1.5, 0.4), Agrees},
		{measured(1.9, 0.2), NotComparable},
		{measured(2.1, 0.2), NotComparable},
		{measured(2.3, 0.2), Differs},
		{measured(0.7, 0.2), Differs},
		{measured(math.NaN(), 0), NotComparable},
	} {
		got := test.claim.because("a reason")
		if got.Verdict != test.want || (got.Note == "") != (test.want == Agrees) {
			t.Errorf("claim %d: %+v", i, got)
		}
	}
}

func TestIntervalsHoldTheTruthNinetyNineTimesInAHundred(t *testing.T) {
	misses := 0
	for seed := range uint64(2000) {
		means := meanOfTrials(t.Context(), 110, 2, seed, func(rng *rand.Rand, sums []float64) {
			sums[0] += 3 * rng.Float64()
			sums[1] += rng.Float64()
		})
		if ratio := jackknife(func(v view) float64 { return means[v][0] / means[v][1] }); math.Abs(ratio.mean-3) > ratio.margin {
			misses++
		}
	}
	if misses < 8 || misses > 36 {
		t.Errorf("%d intervals missed, want about 20", misses)
	}
}

func TestFilesOfAChart(t *testing.T) {
	r := Result{Chart: &chart.Chart{
		X: chart.Axis{Label: "x"}, Y: chart.Axis{Label: "y"},
		Series: []chart.Series{{Name: "a, b", Points: chart.Points([]float64{1, 2}, []float64{0.5, 1e-9})}},
	}}
	files, err := r.Files()
	if err != nil {
		t.Fatal(err)
	}
	if got := string(files[0].Data); files[0].Suffix != ".csv" || got != "curve,x,y\n\"a, b\",1,0.5\n\"a, b\",2,1e-09\n" {
		t.Errorf("the table is %q", got)
	}
	if files[1].Suffix != ".svg" || !strings.Contains(string(files[1].Data), "a, b") {
		t.Errorf("the plot lacks its curve")
	}
}

func TestTrialsDoNotDependOnCores(t *testing.T) {
	mean := func(cores int, seed uint64) float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		means := meanOfTrials(t.Context(), 1001, 1, seed, func(rng *rand.Rand, sums []float64) {
			sums[0] += rng.Float64()
		})
		return means[allTrials][0]
	}
	if one, many, other := mean(1, 7), mean(5, 7), mean(5, 8); one != many || one == other || math.Abs(one-0.5) > 0.04 {
		t.Errorf("means %v and %v, and %v with another seed", one, many, other)
	}
}

func TestExperimentsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	meanOfTrials(ctx, 1000, 1, 1, func(*rand.Rand, []float64) { t.Error("a trial ran") })
	for _, e := range Experiments {
		if r, err := e.Run(ctx, Options{}); r != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, %v", e.Name, r, err)
		}
	}
}

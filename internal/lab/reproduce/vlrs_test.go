package reproduce

import (
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

// checkDiffering runs an experiment and pins the claims that fail, which docs/papers.md lists.
func checkDiffering(t *testing.T, name string, want ...string) {
	t.Helper()
	var differing []string
	for _, claim := range runExperiment(t, name).Claims {
		if !claim.Agrees && claim.What != timeGrowthClaim {
			differing = append(differing, claim.What)
		}
	}
	if !slices.Equal(differing, want) {
		t.Errorf("%s: these claims differ: %q, want %q", name, differing, want)
	}
}

func TestRewritingVerdicts(t *testing.T) {
	checkDiffering(t, "vlrs-examples")
	checkDiffering(t, "vlrs-fig3")
	if testing.Short() {
		t.Skip("the rest are simulations of some seconds")
	}
	checkDiffering(t, "vlrs-fig5", "states of the mirror code's decoder")
	checkDiffering(t, "vlrs-fig6", "gain of the mirror code at 10 % of wrong sequences")
}

func TestMirrorLinkIsExactWithoutNoise(t *testing.T) {
	link, err := newMirrorLink([]float64{0.4, 0.2, 0.2, 0.1, 0.1})
	if err != nil {
		t.Fatal(err)
	}
	if means, err := meanOfTrials(t.Context(), 50, 4, 1, link.trialAt(30)); err != nil || slices.Max(means) != 0 {
		t.Errorf("got %v, %v", means, err)
	}
}

func TestCrossingIsOnALogarithmicScale(t *testing.T) {
	curve := chart.Points([]float64{0, 2, 4}, []float64{1, 0.1, 0.001})
	if got := crossing(curve, 0.01); math.Abs(got-3) > 1e-12 {
		t.Errorf("got %g, want 3", got)
	}
	if got := crossing(curve, 1e-4); !math.IsNaN(got) {
		t.Errorf("got %g below the curve", got)
	}
}

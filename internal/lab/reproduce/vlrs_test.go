package reproduce

import (
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

func TestRewritingVerdicts(t *testing.T) {
	checkVerdicts(t, "vlrs-examples", nil)
	checkVerdicts(t, "vlrs-fig3", nil)
	if testing.Short() {
		t.Skip("the rest are simulations of some seconds")
	}
	checkVerdicts(t, "vlrs-fig5", verdicts{
		"states of the mirror code's decoder":                Differs,
		"gain of the mirror code at 10 % of wrong sequences": NotComparable,
		"gain of the mirror code at 0.01 edits a symbol":     NotComparable,
	})
	checkVerdicts(t, "vlrs-fig6", nil)
}

func TestMirrorLinkIsExactWithoutNoise(t *testing.T) {
	link := newMirrorLink([]float64{0.4, 0.2, 0.2, 0.1, 0.1})
	if means := meanOfTrials(t.Context(), 50, 4, 1, link.trialAt(30)); slices.Max(means[allTrials]) != 0 {
		t.Errorf("got %v", means)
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

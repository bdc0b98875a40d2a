package reproduce

import (
	"math"
	"testing"
)

func TestTCodeVerdicts(t *testing.T) {
	checkVerdicts(t, "tcode-examples", verdicts{"Theorem 5.1: longest word of the best code for 8 symbols": Differs})
	if testing.Short() {
		t.Skip("the rest are searches of some seconds")
	}
	checkVerdicts(t, "tcode-fig3", nil)
	checkVerdicts(t, "tcode-fig4", verdicts{
		"extra work of breadth first on 40 equiprobable symbols": NotComparable,
		"lead of breadth first on 40 skewed symbols":             NotComparable,
		"lead over the earlier search on 80 skewed symbols":      NotComparable,
		"lead of breadth first on 100 skewed symbols":            NotComparable,
	})
}

func TestExponentIgnoresEachSourcesFactor(t *testing.T) {
	var s searchRuns
	sizes := []int{10, 20, 50}
	for _, n := range sizes {
		for source := 1; source <= sourcesPerSize; source++ {
			s.runs = append(s.runs, searchRun{symbols: n, source: source, sets: float64(source * n * n)})
		}
	}
	if got := s.exponent(sizes, setsOf); math.Abs(got.mean-2) > 1e-9 || got.margin > 1e-9 {
		t.Errorf("got %g, want 2", got)
	}
}

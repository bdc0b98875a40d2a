package reproduce

import (
	"math"
	"testing"
)

func TestTCodeVerdicts(t *testing.T) {
	checkDiffering(t, "tcode-examples", "Theorem 5.1: longest word of the best code for 8 symbols")
	if testing.Short() {
		t.Skip("the rest are searches of some seconds")
	}
	checkDiffering(t, "tcode-fig3")
	checkDiffering(t, "tcode-fig4", "extra work of breadth first on 40 equiprobable symbols, in %",
		"lead over the earlier search on 80 skewed symbols", "lead of breadth first on 100 skewed symbols")
}

func TestExponentIsThatOfTheMedians(t *testing.T) {
	var s searchRuns
	sizes := []int{10, 20, 50}
	for _, n := range sizes {
		s.runs = append(s.runs, searchRun{symbols: n, sets: 1e9}, searchRun{symbols: n, sets: 1}, searchRun{symbols: n, sets: float64(7 * n * n)})
	}
	if got := s.exponent(sizes, setsOf); math.Abs(got-2) > 1e-9 {
		t.Errorf("got %g, want 2", got)
	}
}

package packet1

import (
	"math"
	"testing"
)

// arrivals is the pmf of the number of packets that arrive, built one packet at a time.
func arrivals(round int, loss float64) []float64 {
	pmf := make([]float64, round+1)
	pmf[0] = 1
	for range round {
		for k := round; k > 0; k-- {
			pmf[k] = pmf[k]*loss + pmf[k-1]*(1-loss)
		}
		pmf[0] *= loss
	}
	return pmf
}

func TestDeliveryIsTheBinomialTail(t *testing.T) {
	for _, round := range []int{1, 2, 23, 192, 2000} {
		for _, loss := range []float64{0, 0.05, 0.2, 0.9} {
			pmf, tail := arrivals(round, loss), 0.0
			for needed := round; needed > 0; needed-- {
				tail += pmf[needed]
				if got := delivery(needed, round, loss); math.Abs(got-tail) > 1e-10 {
					t.Fatalf("%d of %d at a loss of %g: got %g, want %g", needed, round, loss, got, tail)
				}
			}
		}
	}
}

func TestTheDesignLossIsMet19TimesIn20(t *testing.T) {
	for _, c := range []struct {
		round  int
		loss   float64
		needed int
	}{{2, 0.2, 1}, {23, 0.2, 15}, {192, 0.2, 144}, {100, 0.5, 42}, {20, 0, 20}} {
		d := usual(256)
		d.DesignLoss = c.loss
		if _, plan := source(t, d, c.round); plan.Round != c.round || plan.Needed != c.needed {
			t.Errorf("%+v: %d of %d packets are needed", c, plan.Needed, plan.Round)
		}
	}
}

func TestSpareBudgetIsSpentUntilLossNoLongerMatters(t *testing.T) {
	for _, c := range []struct {
		budget, streamBytes int
		maxLoss             float64
		needed, round       int
	}{
		{23, 100, 0.9, 1, 23},
		{1000, 100, 0.9, 1, 66}, // 0.9^66 is the first power below 0.001
		{1000, 100, 0.2, 1, 5},
		{23, 400, 0.9, 2, 23},
	} {
		d := usual(256)
		d.MaxLoss = c.maxLoss
		_, plan := source(t, d, c.budget)
		if plan = d.harden(plan, c.streamBytes); plan.Needed != c.needed || plan.Round != c.round || plan.Capacity() < c.streamBytes {
			t.Errorf("%+v: %d of %d packets hold %d bytes", c, plan.Needed, plan.Round, plan.Capacity())
		}
	}
}

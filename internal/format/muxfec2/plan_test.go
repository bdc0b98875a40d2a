package muxfec2

import (
	"cmp"
	"image"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
)

var designs = []float64{0, 1e-7, 0.005, 0.03, 0.1}

func newPlan(m image.Image, budget int, design float64) (*plan, error) {
	return (&planner{preview: m, design: design}).plan(format.Precision{}, budget)
}

func leastBudget(m image.Image, design float64) int {
	_, err := newPlan(m, 0, design)
	return err.(format.TooSmall).Least
}

func TestEveryBudgetFromTheLeastIsTakenAndKept(t *testing.T) {
	for _, m := range []image.Image{photo(t, 1, 1, false), photo(t, 64, 43, true), photo(t, 3, 200, true)} {
		for _, design := range designs {
			least := leastBudget(m, design)
			for budget := 1; budget < 40_000; budget += 1 + budget/300*23 {
				p, err := newPlan(m, budget, design)
				switch {
				case budget < least && err == format.TooSmall{Least: least}:
				case err != nil || budget < least:
					t.Fatalf("%v, BER %g, %d bytes with the least at %d: %v", m.Bounds(), design, budget, least, err)
				case p.fileBytes() > budget || p.streamBytes < leastStream(p.Shape):
					t.Fatalf("%v, BER %g: %d bytes for a budget of %d, with a stream of %d", m.Bounds(), design, p.fileBytes(), budget, p.streamBytes)
				}
			}
		}
	}
}

func TestEveryDesignKeepsItsBaseTier(t *testing.T) {
	m := photo(t, 400, 300, true)
	for _, design := range designs[1:] {
		for _, budget := range []int{2000, 7000, 30_000, 200_000} {
			p, err := newPlan(m, budget, design)
			if err != nil || len(p.stops) == 0 || !p.stops[0].Layer || p.bers[0] < 0.055 || p.Words() < 20 || !slices.IsSortedFunc(p.bers, func(a, b float64) int { return cmp.Compare(b, a) }) {
				t.Errorf("%d bytes for BER %g: %+v, %v", budget, design, p, err)
			}
		}
	}
}

func TestOverheadWithoutParity(t *testing.T) {
	small, large := image.NewRGBA(image.Rect(0, 0, 96, 64)), image.NewRGBA(image.Rect(0, 0, 768, 512))
	for _, test := range []struct {
		m            image.Image
		budget, most int
	}{{small, 200, 15}, {small, 500, 20}, {large, 2457, 42}, {large, 6144, 88}, {large, 49152, 190}} {
		p, err := newPlan(test.m, test.budget, 0)
		if err != nil {
			t.Fatal(err)
		}
		if overhead := test.budget - p.streamBytes; overhead > test.most {
			t.Errorf("%d of %d bytes are overhead", overhead, test.budget)
		}
	}
}

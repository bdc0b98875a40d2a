package viewer

import (
	"fmt"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/catalog"
)

func TestEveryLevelOfTheCatalogHasASliderThatWorks(t *testing.T) {
	s := startSmallSite(t)
	for _, p := range catalog.Levels() {
		l := describeLevel(p)
		if !slices.IsSorted(l.Stops) || !slices.Contains(l.Stops, l.First) || len(l.Shown) == 0 {
			t.Fatalf("%s has the slider %+v", p.Flag, l)
		}
		for _, stop := range []float64{l.Stops[0], l.First, l.Stops[len(l.Stops)-1]} {
			query := fmt.Sprintf("scheme=%s&%s=%g&draft", l.Shown[0], p.Flag, stop)
			if r, m := s.frame(query); (m == nil) == (r.Failure == "") || stop == l.First && m == nil {
				t.Errorf("%s: %+v", query, r)
			}
		}
	}
}

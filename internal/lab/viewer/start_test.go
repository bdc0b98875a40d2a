package viewer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/catalog"
)

func TestEachOfferHasAColourOfItsOwn(t *testing.T) {
	var start struct{ Offers []offer }
	check(t, json.Unmarshal(startSmallSite(t).ask("start", "").body, &start))
	css, err := page.ReadFile("page/viewer.css")
	check(t, err)
	for i, o := range start.Offers[1:] {
		taken := slices.ContainsFunc(start.Offers[:i+1], func(other offer) bool { return other.Color == o.Color })
		if taken || !bytes.Contains(css, fmt.Appendf(nil, `[data-color="%s"]`, o.Color)) {
			t.Errorf("%s has colour %s, which is taken or not in the style sheet", o.Scheme, o.Color)
		}
	}
}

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

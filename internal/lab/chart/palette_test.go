package chart_test

import (
	"testing"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

func TestEverySchemesColourIsInThePalette(t *testing.T) {
	for _, s := range catalog.Schemes {
		if !chart.InPalette(s.Look.Color) {
			t.Errorf("%s has the colour %q", s.Name, s.Look.Color)
		}
	}
}

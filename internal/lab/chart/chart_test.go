package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

// texts draws c, checks that it is sound XML, and returns what can be read on it.
func texts(t *testing.T, c Chart) []string {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Errorf("%+v has a coordinate that is no number", c)
	}
	var found []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok && strings.TrimSpace(string(data)) != "" {
			found = append(found, string(data))
		}
	}
}

func TestAwkwardData(t *testing.T) {
	values := []float64{0, -1, 1, 1 + 1e-15, 5e-324, 1e100, math.MaxFloat64, math.Inf(1), math.NaN()}
	for _, log := range []bool{false, true} {
		axis := Axis{Log: log}
		texts(t, Chart{X: axis, Y: axis})
		texts(t, Chart{X: axis, Y: axis, Series: []Series{{Name: "empty"}}})
		for _, a := range values {
			for _, b := range values {
				points := []Point{{X: a, Y: a}, {X: b, Y: b, Low: a, High: b}}
				texts(t, Chart{X: axis, Y: axis, Series: []Series{{Points: points}}})
			}
		}
	}
}

func TestLabels(t *testing.T) {
	got := texts(t, Chart{
		Title:  "<script>&\x00",
		X:      Axis{Label: "BER", Log: true},
		Series: []Series{{Name: "a</text>", Points: Points([]float64{0, 0.0005, 0.05}, []float64{35, 28, 18})}},
	})
	for _, want := range []string{"<script>&\uFFFD", "a</text>", "BER", "0", "0.0005", "0.01", "20", "30"} {
		if !slices.Contains(got, want) {
			t.Errorf("%q is missing from %q", want, got)
		}
	}
}

func TestGroupsShareAColour(t *testing.T) {
	curves := Chart{Series: []Series{{Group: "a"}, {}, {}, {Group: "a", Dashed: true}}}.curves(screen, scale{}, scale{})
	for i, want := range []int{0, 1, 2, 0} {
		if curves[i].line.Color != palette[want].ink {
			t.Errorf("series %d does not have colour %d", i, want)
		}
	}
}

func TestAFixedColourIsKept(t *testing.T) {
	curves := Chart{Series: []Series{{Color: Black}, {}}}.curves(screen, scale{}, scale{})
	if curves[0].line.Color != palette[4].ink || curves[1].line.Color != palette[0].ink {
		t.Errorf("got %v and %v", curves[0].line.Color, curves[1].line.Color)
	}
}

func TestNoTwoGroupsHaveOneColour(t *testing.T) {
	seen := map[color.Color]bool{}
	for _, c := range (Chart{Series: make([]Series, 1000)}).curves(screen, scale{}, scale{}) {
		seen[c.line.Color] = true
	}
	if len(seen) != 1000 {
		t.Errorf("1000 series have %d colours", len(seen))
	}
}

func TestNoTwoGroupsLookAlikeInGrey(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range (Chart{Series: slices.Repeat([]Series{{Color: "green"}}, 20)}).curves(column, scale{}, scale{}) {
		seen[fmt.Sprint(c.marker.Shape, c.line.Dashes)] = true
	}
	if len(seen) != 20 {
		t.Errorf("20 series have %d looks", len(seen))
	}
}

func TestTickLabelsKeepApart(t *testing.T) {
	for _, test := range []struct {
		axis Axis
		room vg.Length
		want string
	}{
		{Axis{Min: -2, Max: 6}, 500, "−2 −1 0 1 2 3 4 5 6"},
		{Axis{Min: -2, Max: 6}, 100, "−2 0 2 4 6"},
		{Axis{Log: true, Min: 0.0005, Max: 0.05}, 500, "0.0005 0.001 0.002 0.005 0.01 0.02 0.05"},
		{Axis{Log: true, Min: 0.0005, Max: 0.05}, 100, "0.001 0.01"},
		{Axis{Log: true, Min: 1e-12, Max: 1}, 100, "1e−12 1e−9 1e−6 1e−3 1"},
	} {
		var labels []string
		for _, tick := range newScale(test.axis, nil, nil, false).ticks(test.room, func(string) vg.Length { return 24 }) {
			labels = append(labels, strings.Fields(tick.Label)...)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("%+v in %v points: %s, want %s", test.axis, test.room, got, test.want)
		}
	}
}

func TestNotesMarksAndKindsOfLine(t *testing.T) {
	got := texts(t, Chart{
		Notes: []string{"a <note>"}, SolidName: "with", DashedName: "without",
		Marks:  []Mark{{1.5, "inside"}, {9, "outside"}, {math.NaN(), "outside"}},
		Series: []Series{{Points: Points([]float64{1, 2}, []float64{1, 2})}},
	})
	for text, want := range map[string]bool{"a <note>": true, "with": true, "without": true, "inside": true, "outside": false} {
		if slices.Contains(got, text) != want {
			t.Errorf("%q shown: %v", text, !want)
		}
	}
}

func TestLongTextFitsTheWidth(t *testing.T) {
	lines := Chart{Title: strings.Repeat("word ", 60)}.heading(screen)
	for _, line := range lines {
		if line.style.Width(line.text) > screen.width || len(lines) < 2 {
			t.Errorf("%q is one of %d lines", line.text, len(lines))
		}
	}
	series := slices.Repeat([]Series{{Name: "a name of some length"}}, 11)
	key := newLegend(screen, Chart{Series: series}.curves(screen, scale{}, scale{}))
	if key.width() > screen.width || key.rows > 6 || len(key.entries) != len(series) {
		t.Errorf("a legend of %d rows is %v wide", key.rows, key.width())
	}
}

func TestAWideIntervalDoesNotFlattenTheCurve(t *testing.T) {
	_, y := Chart{Series: []Series{{Points: []Point{{X: 1, Y: 10}, {X: 2, Y: 30, Low: -70, High: 130}}}}}.scales()
	if y.min < 0 || y.min > 9 || y.max < 31 || y.max > 40 {
		t.Errorf("the axis runs from %g to %g", y.min, y.max)
	}
}

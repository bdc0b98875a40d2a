package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/bdrate"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

const (
	rateView = "bpp"
	usesView = "uses"
	// maxCurves is how many a plot over a swept flag takes before it keeps to one level of noise.
	maxCurves = 8
)

// A family is the rows that differ only in one swept flag.
type family struct {
	detail string // the values of the other flags
	rows   []*experiment.Row
}

// families groups rows by all but the flag that along names for each.
func families(rows []*experiment.Row, along func(*experiment.Row) string) (all []family) {
	places := map[string]int{}
	for _, row := range rows {
		detail := row.Without(along(row))
		key := joinWords(string(row.Scheme), string(row.Decoder), detail)
		i, known := places[key]
		if !known {
			i, places[key] = len(all), len(all)
			all = append(all, family{detail: detail})
		}
		all[i].rows = append(all[i].rows, row)
	}
	return all
}

// rateFamilies run along the last flag that sets a row's rate. A row that uses none stands alone.
func (r *Report) rateFamilies(rows []*experiment.Row) []family {
	flags := r.Plan.RateFlags()
	if len(flags) == 0 {
		return nil
	}
	return families(rows, func(row *experiment.Row) (last string) {
		for _, flag := range flags {
			if row.Value(flag) != "" {
				last = flag
			}
		}
		return last
	})
}

// sweptViews has the rate, in two units, and then each other swept flag that is a number.
func (r *Report) sweptViews(rows []*experiment.Row) (views []view) {
	if all := r.rateFamilies(rows); all != nil {
		views = append(views,
			r.familyView(rateView, "rate (bpp)", all, func(row *experiment.Row) float64 { return row.BPP }),
			r.familyView(usesView, "channel uses per source sample", all, func(row *experiment.Row) float64 { return row.UsesPerSample }))
	}
	for _, sweep := range r.Plan.Swept() {
		using := slices.DeleteFunc(slices.Clone(rows), func(row *experiment.Row) bool { return row.Value(sweep.Flag) == "" })
		if _, isNumber := sweep.Values[0].(float64); isNumber && len(using) > 0 && !slices.Contains(r.Plan.RateFlags(), sweep.Flag) {
			views = append(views, r.flagView(sweep.Flag, using))
		}
	}
	return views
}

func (r *Report) flagView(flag string, rows []*experiment.Row) view {
	all := families(rows, func(*experiment.Row) string { return flag })
	v := r.familyView(flag, catalog.AxisOf(r.Plan.Parameter(), flag), all, func(row *experiment.Row) float64 {
		value, _ := strconv.ParseFloat(row.Value(flag), 64) // it was made from one
		return value
	})
	for i := range v.curves {
		v.curves[i].rate = describeRates(all[i%len(all)].rows...)
	}
	const wide = 30
	positive := slices.DeleteFunc(slices.Clone(v.curves[0].xs), func(x float64) bool { return x <= 0 })
	v.x.Log = len(positive) > 0 && slices.Max(positive) >= wide*slices.Min(positive)
	return v
}

// describeRates gives "0.98 bpp" or "0.98 to 1.20 bpp".
func describeRates(rows ...*experiment.Row) string {
	byRate := func(a, b *experiment.Row) int { return cmp.Compare(a.BPP, b.BPP) }
	least, most := formatRate(slices.MinFunc(rows, byRate).BPP), formatRate(slices.MaxFunc(rows, byRate).BPP)
	if least == most {
		return most + " bpp"
	}
	return least + " to " + most + " bpp"
}

// familyView has a curve for each family in turn, at each of the levels shown.
func (r *Report) familyView(name, axis string, all []family, x func(*experiment.Row) float64) view {
	v, levels := view{name: name, x: chart.Axis{Label: axis}}, r.levelsShown(all)
	if len(levels) == 1 {
		v.note = r.levelLabel(levels[0])
	}
	for _, level := range levels {
		for _, f := range all {
			c := curve{first: f.rows[0], detail: f.detail}
			if len(levels) > 1 {
				c.detail = joinWords(f.detail, r.levelLabel(level))
			}
			for _, row := range slices.SortedStableFunc(slices.Values(f.rows), func(a, b *experiment.Row) int { return cmp.Compare(x(a), x(b)) }) {
				c.xs, c.cells = append(c.xs, x(row)), append(c.cells, row.At(level))
			}
			v.curves = append(v.curves, c)
		}
	}
	return v
}

// levelsShown returns the plan's levels, or only the cleanest if they would crowd a plot.
func (r *Report) levelsShown(all []family) []float64 {
	levels := r.Plan.Levels
	switch {
	case len(levels)*len(all) <= maxCurves:
		return levels
	case r.Plan.Parameter() == catalog.EbN0:
		return levels[len(levels)-1:]
	}
	return levels[:1]
}

// rateNotes gives the BD-rate of each curve of PSNR over the rate against the last, at each level shown.
func (r *Report) rateNotes(rows []*experiment.Row) (notes []string) {
	all := r.rateFamilies(rows)
	levels := r.levelsShown(all)
	all = slices.DeleteFunc(all, func(f family) bool {
		return len(f.rows) < 2 || f.rows[0].Decoder == experiment.Plain && f.rows[0].Paired
	})
	if len(all) < 2 {
		return nil
	}
	anchor := all[len(all)-1]
	for _, level := range levels {
		anchorPoints := anchor.points(level)
		for _, f := range all[:len(all)-1] {
			delta, err := bdrate.Compare(anchorPoints, f.points(level))
			outcome := fmt.Sprintf("%+.1f %% over %.1f to %.1f dB", 100*delta.Share, delta.From, delta.To)
			if err != nil {
				outcome = fmt.Sprintf("none, as %v", err)
			}
			notes = append(notes, fmt.Sprintf("BD-rate of %s against %s at %s: %s.", f.label(), anchor.label(), r.levelLabel(level), outcome))
		}
	}
	return notes
}

func (f family) label() string { return variantLabel(f.rows[0], f.detail) }

func (f family) points(level float64) (points []bdrate.Point) {
	for _, row := range f.rows {
		points = append(points, bdrate.Point{Rate: row.BPP, Quality: finitePSNR(row.At(level)).Mean})
	}
	return points
}

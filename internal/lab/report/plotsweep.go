package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/bdrate"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

const (
	rateAxis  = "bpp"
	usesAxis  = "uses"
	ratioAxis = "ratio"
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
	key := func(row *experiment.Row) string {
		return joinWords(row.Scheme, string(row.Decoder), row.Without(along(row)))
	}
	for _, rows := range experiment.Group(rows, key) {
		all = append(all, family{rows[0].Without(along(rows[0])), rows})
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

// sweptFigures fills in a blank figure for the rate, in two units, and then for each other swept flag that is a number.
func (r *Report) sweptFigures(blank figure, rows []*experiment.Row) (figures []figure) {
	add := func(name string, axis chart.Axis, all []family, x func(*experiment.Row) float64) {
		f := blank
		f.name, f.X = name, axis
		r.addFamilies(&f, all, x)
		figures = append(figures, f)
	}
	if all := r.rateFamilies(rows); all != nil && r.inSymbols() {
		add(ratioAxis, chart.Axis{Label: "bandwidth ratio (complex symbols per source sample)"}, all, r.rate)
	} else if all != nil {
		add(rateAxis, chart.Axis{Label: "rate (bpp)"}, all, r.rate)
		add(usesAxis, chart.Axis{Label: "channel uses per source sample"}, all, func(row *experiment.Row) float64 { return row.UsesPerSample })
	}
	for _, sweep := range r.Plan.Swept() {
		using := slices.DeleteFunc(slices.Clone(rows), func(row *experiment.Row) bool { return row.Value(sweep.Flag) == "" })
		if _, isNumber := sweep.Values[0].(float64); !isNumber || len(using) == 0 || slices.Contains(r.Plan.RateFlags(), sweep.Flag) {
			continue
		}
		axis := chart.Axis{Label: r.Plan.Parameter().LabelOf(sweep.Flag), Log: spansDecades(sweep.Values)}
		add(sweep.Flag, axis, families(using, func(*experiment.Row) string { return sweep.Flag }), func(row *experiment.Row) float64 {
			value, _ := strconv.ParseFloat(row.Value(sweep.Flag), 64) // it was made from one
			return value
		})
	}
	return figures
}

// spansDecades reports whether the positive numbers among the values need a logarithmic axis.
func spansDecades(values []any) bool {
	least, greatest := math.Inf(1), 0.0
	for _, value := range values {
		if x, _ := value.(float64); x > 0 {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return greatest >= 30*least
}

// addFamilies adds a curve for each family in turn, at each of the levels shown.
func (r *Report) addFamilies(f *figure, all []family, x func(*experiment.Row) float64) {
	levels := r.levelsShown(all)
	if len(levels) == 1 {
		f.Notes = []string{joinWords(r.levelLabel(levels[0]), r.describeRun())}
	}
	// Print has no notes, and its reader must not take one level for all.
	if len(levels) < len(r.Plan.Levels) {
		f.Caveats = append(f.Caveats, "At "+r.levelLabel(levels[0])+" only.")
	}
	for _, level := range levels {
		for _, family := range all {
			detail, rate := family.detail, ""
			if len(levels) > 1 {
				detail = joinWords(detail, r.levelLabel(level))
			}
			if f.name != rateAxis && f.name != usesAxis && f.name != ratioAxis {
				rate = r.describeRates(family.rows...)
			}
			f.addCurve(family.rows[0], detail, rate)
			for _, row := range slices.SortedStableFunc(slices.Values(family.rows), func(a, b *experiment.Row) int { return cmp.Compare(x(a), x(b)) }) {
				f.addPoint(x(row), row.At(level))
			}
		}
	}
}

// levelsShown returns the plan's levels, or only one if they would crowd a plot:
// the cleanest, or the SNR nearest to that of most published plots.
func (r *Report) levelsShown(all []family) []float64 {
	levels := r.Plan.Levels
	switch {
	case len(levels)*len(all) <= maxCurves:
		return levels
	case r.inSymbols():
		const usual = 10
		return []float64{slices.MinFunc(levels, func(a, b float64) int { return cmp.Compare(math.Abs(a-usual), math.Abs(b-usual)) })}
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
		anchorPoints := r.points(anchor, level)
		for _, f := range all[:len(all)-1] {
			delta, err := bdrate.Compare(anchorPoints, r.points(f, level))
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

func (r *Report) points(f family, level float64) (points []bdrate.Point) {
	for _, row := range f.rows {
		points = append(points, bdrate.Point{Rate: r.rate(row), Quality: finitePSNR(row.At(level)).Mean})
	}
	return points
}

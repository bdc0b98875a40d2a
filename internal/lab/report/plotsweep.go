package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/bdrate"
	"github.com/imgmux/imgmux/internal/lab/catalog"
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

// sweptFigures fills in a blank figure for the rate, in two units, and then for each other swept flag: numbers first, and then names.
func (r *Report) sweptFigures(blank figure, rows []*experiment.Row) (figures []figure) {
	if all := r.rateFamilies(rows); all != nil {
		f, levels := blank, r.rateLevels(all)
		f.name, f.X.Label = rateAxis, "rate (bpp)"
		if r.inSymbols() {
			f.name, f.X.Label = ratioAxis, "bandwidth ratio (complex symbols per source sample)"
		}
		r.addFamilies(&f, all, levels, r.rate)
		if f.imports {
			r.importOverRates(&f, levels)
		}
		if figures = append(figures, f); !r.inSymbols() {
			f = blank
			f.name, f.X.Label = usesAxis, "channel uses per source sample"
			r.addFamilies(&f, all, levels, func(row *experiment.Row) float64 { return row.UsesPerSample })
			figures = append(figures, f)
		}
	}
	var named []figure
	for _, sweep := range r.Plan.Swept() {
		using := slices.DeleteFunc(slices.Clone(rows), func(row *experiment.Row) bool { return row.Value(sweep.Flag) == "" })
		if len(using) == 0 || slices.Contains(r.Plan.RateFlags(), sweep.Flag) {
			continue
		}
		if f := r.sweptFigure(blank, sweep, using); f.X.Names == nil {
			figures = append(figures, f)
		} else {
			named = append(named, f)
		}
	}
	return append(figures, named...)
}

func (r *Report) sweptFigure(f figure, sweep experiment.Sweep, rows []*experiment.Row) figure {
	var numbers []float64
	for _, value := range sweep.Values {
		if number, ok := value.(float64); ok {
			numbers = append(numbers, number)
		} else {
			f.X.Names = append(f.X.Names, fmt.Sprint(value))
		}
	}
	f.name, f.X.Label, f.X.Log = sweep.Flag, r.Plan.Parameter().LabelOf(sweep.Flag), spansDecades(numbers)
	all := families(rows, func(*experiment.Row) string { return sweep.Flag })
	r.addFamilies(&f, all, r.tellingLevels(all), func(row *experiment.Row) float64 {
		if i := slices.Index(f.X.Names, row.Value(sweep.Flag)); i >= 0 {
			return float64(i)
		}
		value, _ := strconv.ParseFloat(row.Value(sweep.Flag), 64) // it was made from one
		return value
	})
	return f
}

// spansDecades reports whether the values need a logarithmic axis, and can have one.
func spansDecades(values []float64) bool {
	least, greatest := math.Inf(1), 0.0
	for _, x := range values {
		if x != 0 {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return least > 0 && greatest >= 30*least
}

// addFamilies adds a curve for each family in turn, at each of the levels shown.
func (r *Report) addFamilies(f *figure, all []family, levels []float64, x func(*experiment.Row) float64) {
	if len(levels) == 1 {
		f.Notes = []string{joinWords(r.levelLabel(levels[0]), r.describeRun())}
	}
	// Print has no notes, and its reader must not take one level for all.
	if len(levels) == 1 && len(r.Plan.Levels) > 1 {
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

// tellingLevels returns those at which a swept flag changes the PSNR, or if they would crowd a plot, the one where it does so most.
func (r *Report) tellingLevels(all []family) []float64 {
	effect := map[float64]float64{}
	for _, level := range r.Plan.Levels {
		for _, family := range all {
			least, most := math.Inf(1), 0.0
			for _, row := range family.rows {
				if psnr := finitePSNR(row.At(level)).Mean; !math.IsNaN(psnr) {
					least, most = min(least, psnr), max(most, psnr)
				}
			}
			effect[level] += max(0, most-least)
		}
	}
	const leastEffect = 0.005 // dB, which no table shows
	levels := slices.DeleteFunc(slices.Clone(r.Plan.Levels), func(level float64) bool { return effect[level] < leastEffect })
	if len(levels) == 0 || len(levels)*len(all) > maxCurves {
		return []float64{slices.MaxFunc(r.Plan.Levels, func(a, b float64) int { return cmp.Compare(effect[a], effect[b]) })}
	}
	return levels
}

// rateLevels returns the plan's levels, or only one if they would crowd a plot:
// the cleanest, or the SNR nearest to that of most published plots.
func (r *Report) rateLevels(all []family) []float64 {
	levels := r.Plan.Levels
	switch {
	case len(levels)*len(all) <= maxCurves:
		return levels
	case r.Plan.Parameter() == catalog.SNR:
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
	levels := r.rateLevels(all)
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

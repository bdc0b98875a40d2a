package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// inSymbols reports whether rates are bandwidth ratios, and not bits a pixel.
func (r *Report) inSymbols() bool { return r.Plan.Parameter().Symbols }

func (r *Report) rate(row *experiment.Row) float64 {
	if r.inSymbols() {
		return row.UsesPerSample
	}
	return row.BPP
}

// rateName heads a table's column of rateFigure.
func (r *Report) rateName() string {
	if r.inSymbols() {
		return "ratio"
	}
	return "bpp"
}

func (r *Report) rateFigure(row *experiment.Row) string {
	switch {
	case row.Decoder == imported && r.rate(row) == 0:
		return "-"
	case r.inSymbols():
		return catalog.FormatRatio(row.UsesPerSample)
	}
	return fmt.Sprintf("%.3f", row.BPP)
}

// describeRate gives "0.984 bpp" or "ratio 1/16".
func (r *Report) describeRate(row *experiment.Row) string { return r.withUnit(r.rateFigure(row)) }

// describeRates is shorter, for a legend, and may give a range such as "0.98 to 1.20 bpp".
func (r *Report) describeRates(rows ...*experiment.Row) string {
	write := formatRate
	if r.inSymbols() {
		write = catalog.FormatRatio
	}
	byRate := func(a, b *experiment.Row) int { return cmp.Compare(r.rate(a), r.rate(b)) }
	ends := []string{write(r.rate(slices.MinFunc(rows, byRate))), write(r.rate(slices.MaxFunc(rows, byRate)))}
	return r.withUnit(strings.Join(slices.Compact(ends), " to "))
}

func (r *Report) withUnit(figures string) string {
	if r.inSymbols() {
		return "ratio " + figures
	}
	return figures + " bpp"
}

// formatRate gives a rate in bpp with two decimals, or two digits if it is small.
func formatRate(bpp float64) string {
	if bpp < 0.1 {
		return fmt.Sprintf("%.2g", bpp)
	}
	return fmt.Sprintf("%.2f", bpp)
}

// symbolCaveats say how the rows meet the channel of symbols, since they would mislead without it.
func (r *Report) symbolCaveats(rows []*experiment.Row) (caveats []string) {
	var modulations, bits, analogue []string
	capacity, fades := "capacity", false
	for _, row := range rows {
		if _, fades = row.Shape[catalog.Fading.Flag]; fades {
			capacity = "the ergodic capacity"
		}
		switch {
		case catalog.IsBound(row.Entry):
			caveats = append(caveats, fmt.Sprintf("%s: not a system, but %s at %s, made anew for each SNR.", row.Scheme, row.Entry.Look.Title, capacity))
		case row.Modulation != "":
			modulations, bits = append(modulations, strings.ToUpper(string(row.Modulation))), append(bits, row.Scheme)
		case r.inSymbols():
			analogue = append(analogue, row.Scheme)
		}
	}
	if len(bits) > 0 {
		receiver := "exact LLRs, and perfect knowledge of the channel"
		if r.Plan.Channel != nil {
			receiver = "LLRs for one gain and noise power, fitted to the symbols that were sent; no fading or delay is followed"
		}
		caveats = append(caveats, fmt.Sprintf("%s: %s with %s.", english.List(distinct(bits), "and"), english.List(distinct(modulations), "or"), receiver))
	}
	if len(analogue) > 0 && fades {
		caveats = append(caveats, english.List(distinct(analogue), "and")+": estimates the fading from its own symbols.")
	}
	return distinct(caveats)
}

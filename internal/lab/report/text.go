package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// metricsNote names the variants, since libraries differ in theirs.
const metricsNote = "SSIM has a 7×7 box window, as in scikit-image; " +
	"MS-SSIM has five scales and an 11×11 Gaussian window, as in Wang, Simoncelli and Bovik (2003)."

func formatLevel(level float64) string {
	if level != 0 && math.Abs(level) < 1e-6 {
		return strconv.FormatFloat(level, 'e', -1, 64)
	}
	return strconv.FormatFloat(level, 'f', -1, 64)
}

// levelLabel gives "BER 0.005" or "Eb/N0 3 dB".
func (r *Report) levelLabel(level float64) string {
	scale := r.Plan.Parameter().Scale
	return scale.Short + " " + formatLevel(level) + scale.Unit
}

// formatPSNR gives "31.25" and the unit, or "exact".
func formatPSNR(psnr float64, unit string) string {
	if experiment.IsExact(psnr) {
		return "exact"
	}
	return fmt.Sprintf("%.2f%s", psnr, unit)
}

// formatMargin gives " ± 0.25", or " n=3" where no two of the trials differed. It never rounds down to zero.
func formatMargin(e experiment.Estimate, decimals int) string {
	switch {
	case len(e.Scores) == 1:
		return ""
	case math.IsNaN(e.Margin):
		return fmt.Sprintf(" n=%d", len(e.Scores))
	}
	return fmt.Sprintf(" ± %.*f", decimals, max(e.Margin, math.Pow10(-decimals)))
}

// afterPSNR gives " ± 0.25 [2 exact] (3)", as far as the cell has those. See footnotes.
func afterPSNR(cell *experiment.Cell) string {
	text := formatMargin(cell.PSNR(), 2)
	if cell.PartlyExact() {
		text += fmt.Sprintf(" [%d exact]", cell.Exact())
	}
	if failures := cell.Failures(); failures > 0 {
		text += fmt.Sprintf(" (%d)", failures)
	}
	return text
}

// footnotes explain what afterPSNR gives for the rows.
func footnotes(rows []*experiment.Row) (notes []string) {
	for _, row := range rows {
		for _, cell := range row.Cells {
			if psnr := cell.PSNR(); len(psnr.Scores) > 1 && math.IsNaN(psnr.Margin) {
				notes = append(notes, "n=k: all k trials scored alike, which gives no interval.")
			}
			if cell.PartlyExact() {
				notes = append(notes, "[k exact]: k trials gave the exact picture; the mean is that of the others.")
			}
			if cell.Failures() > 0 {
				notes = append(notes, "(k): k files gave no picture, and were scored as mid-grey.")
			}
		}
	}
	return distinct(notes)
}

// variantLabel gives "mux" or "mux (lf-bits 6)".
func variantLabel(row *experiment.Row, settings string) string {
	if settings == "" {
		return row.Scheme
	}
	return fmt.Sprintf("%s (%s)", row.Scheme, settings)
}

// shorten keeps the end of text, where a path has its most telling part.
func shorten(text string, length int) string {
	runes := []rune(text)
	if len(runes) <= length {
		return text
	}
	return "…" + string(runes[len(runes)-length+1:])
}

// describeRun says what the figures were measured on.
func (r *Report) describeRun() string {
	text := r.describeTrials() + ", " + r.describeChannel()
	if r.Settings != "" {
		text += "; " + r.Settings
	}
	return text
}

// describeChannel speaks of the first value of a swept shape, and says that there are more.
func (r *Report) describeChannel() string {
	p := r.Plan
	settings, more := catalog.Settings{}, ""
	for _, sweep := range p.Sweeps {
		if sweep.IsShape() {
			settings[sweep.Flag], _ = sweep.Values[0].(float64)
			if len(sweep.Values) > 1 {
				more += " (and other values of --" + sweep.Flag + ")"
			}
		}
	}
	if p.Soft {
		more += ", soft decisions"
	} else if p.Parameter() == catalog.EbN0 {
		more += ", hard decisions"
	}
	if p.Channel != nil {
		return "the outside channel " + chart.Printable(p.Channel.Command) + more
	}
	return p.Parameter().Describe(settings) + more
}

// singleTrial is also true if there is no noise to draw.
func (r *Report) singleTrial() bool {
	p := r.Plan
	return p.Trials == 1 || len(p.Levels) == 1 && !p.AroundSteps && p.Parameter().Noiseless(p.Levels[0])
}

func (r *Report) describeTrials() string {
	if r.singleTrial() {
		return "1 trial"
	}
	return english.Count(r.Plan.Trials, "trial")
}

// designBER returns the BER that the schemes with parity were made for, and their names.
// It is 0 if there is none, or more than one.
func designBER(rows []*experiment.Row) (ber float64, schemes string) {
	var names []string
	for _, row := range rows {
		if row.Value(format.DesignBER.Flag) != "" {
			return 0, ""
		}
		if row.DesignBER > 0 {
			ber, names = row.DesignBER, append(names, row.Scheme)
		}
	}
	return ber, english.List(distinct(names), "and")
}

// runNotes say what holds for every picture.
func (r *Report) runNotes(s *summary) (notes []string) {
	if r.Plan.Parameter() == catalog.EbN0 {
		notes = append(notes, "Eb is the energy of one channel bit, parity and headers included, so a larger file spends more energy.")
	}
	if r.inSymbols() {
		notes = append(notes, "The ratio is complex symbols for each sample of the picture, headers and pilots included.")
		notes = append(notes, r.symbolCaveats(s.Rows)...)
	}
	if ber, schemes := designBER(s.Rows); ber > 0 {
		notes = append(notes, fmt.Sprintf("The error correction of %s is designed for BER %.4g.", schemes, ber))
	}
	if r.Plan.KeepsDepth() {
		notes = append(notes, "Each picture is scored at its own depth, with its white as the peak.")
	}
	if r.Plan.Release2 && s.pictures > 1 {
		notes = append(notes, fmt.Sprintf("imgmux %s gave all pictures the same noise in a trial.", r.Version))
	}
	return notes
}

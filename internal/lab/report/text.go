package report

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

var (
	unsafeRun = regexp.MustCompile(`[^\pL\pN_]+`)
	// Windows takes these for devices.
	deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|(com|lpt)\pN)$`)
)

// folderName turns a picture's name into one that is harmless in any file
// system, shell and URL. Having no dot, it equals none of the topNames.
func folderName(picture string) string {
	const longest = 48 // characters, of up to four bytes
	stem := strings.TrimSuffix(filepath.Base(picture), filepath.Ext(picture))
	runes := []rune(unsafeRun.ReplaceAllString(stem, "-"))
	name := strings.Trim(string(runes[:min(len(runes), longest)]), "-")
	if name == "" || deviceName.MatchString(name) {
		return strings.TrimSuffix("picture-"+name, "-")
	}
	return name
}

func numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	return name + "-" + strconv.Itoa(n)
}

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

func formatLevel(level float64) string {
	if level != 0 && math.Abs(level) < 1e-6 {
		return strconv.FormatFloat(level, 'e', -1, 64)
	}
	return strconv.FormatFloat(level, 'f', -1, 64)
}

// levelLabel gives "BER 0.005" or "Eb/N0 3 dB".
func (r *Report) levelLabel(level float64) string {
	scale := r.plan.Parameter().Scale
	return scale.Short + " " + formatLevel(level) + scale.Unit
}

// formatMargin is empty where there is no noise, or nothing is known of it.
func formatMargin(cell *experiment.Cell, e experiment.Estimate, decimals int) string {
	if cell.Noiseless || math.IsNaN(e.Margin) {
		return ""
	}
	return fmt.Sprintf("± %.*f", decimals, e.Margin)
}

// rowLabel gives "mux, plain" or "mux, plain, lf-bits 6".
func rowLabel(row *experiment.Row) string {
	return strings.TrimSuffix(fmt.Sprintf("%s, %s, %s", row.Scheme, row.Decoder, row.Without()), ", ")
}

// variantLabel is rowLabel without the decoder.
func variantLabel(row *experiment.Row) string {
	return strings.TrimSuffix(fmt.Sprintf("%s, %s", row.Scheme, row.Without()), ", ")
}

func describeRate(row *experiment.Row) string { return fmt.Sprintf("%.2f bpp", row.BPP) }

// describeRun says what the figures were measured on.
func (r *Report) describeRun() string {
	text := describeTrials(r.plan) + ", " + describeChannel(r.plan)
	if r.Settings != "" {
		text += "; " + r.Settings
	}
	return text
}

// designBER returns the BER that the schemes with parity were made for, and their names.
// It is 0 if there is none, or more than one.
func designBER(rows []*experiment.Row) (ber float64, schemes string) {
	var names []string
	for _, row := range rows {
		if row.Value("design-ber") != "" {
			return 0, ""
		}
		if row.DesignBER > 0 {
			ber, names = row.DesignBER, append(names, string(row.Scheme))
		}
	}
	return ber, catalog.InWords(slices.Compact(names), "and")
}

func describeSize(r *experiment.Result) string {
	if r.Color {
		return fmt.Sprintf("%d×%d colour", r.Width, r.Height)
	}
	return fmt.Sprintf("%d×%d grey", r.Width, r.Height)
}

// describeChannel speaks of the first value of a swept shape, and says that there are more.
func describeChannel(p *experiment.Plan) string {
	settings, more := catalog.Settings{p.Level: p.Levels[0]}, ""
	for _, sweep := range p.Sweeps {
		if p.IsShape(sweep) {
			settings[sweep.Flag], _ = sweep.Values[0].(float64)
			if len(sweep.Values) > 1 {
				more += " (and other values of --" + sweep.Flag + ")"
			}
		}
	}
	channel, err := settings.Channel()
	switch {
	case err != nil:
		return err.Error()
	case p.Soft:
		more += ", soft decisions"
	case slices.Contains(catalog.SoftLevels(), channel.Level):
		more += ", hard decisions"
	}
	return channel.Describe(settings) + more
}

func schemeOf(row *experiment.Row) *catalog.Scheme { return row.Entry }

// onlyOneTrial is also true if there is no noise to draw.
func onlyOneTrial(p *experiment.Plan) bool {
	return p.Trials == 1 || len(p.Levels) == 1 && !p.AroundSteps && p.Parameter().Noiseless(p.Levels[0])
}

func describeTrials(p *experiment.Plan) string {
	if onlyOneTrial(p) {
		return "1 trial"
	}
	return fmt.Sprintf("%d trials", p.Trials)
}

// metricsNote names the variants, since libraries differ in theirs.
const metricsNote = "SSIM has a 7×7 box window, as in scikit-image; MS-SSIM has five scales and an 11×11 Gaussian window, as in Wang, Simoncelli and Bovik (2003)."

// runNotes say what holds for every picture.
func (r *Report) runNotes(rows []*experiment.Row) (notes []string) {
	if r.plan.Parameter() == catalog.EbN0 {
		notes = append(notes, "Eb is the energy of one channel bit, parity and headers included, so a larger file spends more energy.")
	}
	if ber, schemes := designBER(rows); ber > 0 {
		notes = append(notes, fmt.Sprintf("The error correction of %s is designed for BER %.4g.", schemes, ber))
	}
	return notes
}

// footnotes explain the unusual figures in rows.
func footnotes(rows []*experiment.Row) []string {
	var failures, exact bool
	for _, row := range rows {
		for _, cell := range row.Cells {
			failures = failures || cell.Failures() > 0
			ranked := cell.Ranked()
			exact = exact || ranked[len(ranked)-1].PSNR >= experiment.MaxPSNR
		}
	}
	var notes []string
	if failures {
		notes = append(notes, "(n): n files gave no picture, and were scored as mid-grey.")
	}
	if exact {
		notes = append(notes, fmt.Sprintf("An exact picture counts as %d dB.", experiment.MaxPSNR))
	}
	return notes
}

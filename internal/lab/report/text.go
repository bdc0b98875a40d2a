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

func formatBER(ber float64) string {
	if ber != 0 && ber < 1e-6 {
		return strconv.FormatFloat(ber, 'e', -1, 64)
	}
	return strconv.FormatFloat(ber, 'f', -1, 64)
}

// formatMargin is empty where there is no noise, or nothing is known of it.
func formatMargin(cell *experiment.Cell, e experiment.Estimate, decimals int) string {
	if cell.BER == 0 || math.IsNaN(e.Margin) {
		return ""
	}
	return fmt.Sprintf("± %.*f", decimals, e.Margin)
}

func rowLabel(row *experiment.Row) string {
	return fmt.Sprintf("%s, %s", row.Scheme, row.Decoder)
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

// designBER returns the BER that the schemes with parity were made for, or 0, and their names.
func designBER(rows []*experiment.Row) (ber float64, schemes string) {
	var names []string
	for _, row := range rows {
		if row.DesignBER > 0 {
			ber, names = row.DesignBER, append(names, string(row.Scheme))
		}
	}
	return ber, strings.Join(slices.Compact(names), " and ")
}

func describeSize(r *experiment.Result) string {
	if r.Color {
		return fmt.Sprintf("%d×%d colour", r.Width, r.Height)
	}
	return fmt.Sprintf("%d×%d grey", r.Width, r.Height)
}

func describeChannel(p *experiment.Plan) string {
	channel, err := p.Shape.With(catalog.BER, 0).Channel()
	if err != nil {
		return err.Error()
	}
	return channel.Describe(p.Shape)
}

// schemeOf returns the catalog's entry, which a row cannot be made without.
func schemeOf(row *experiment.Row) *catalog.Scheme {
	scheme, _ := catalog.FindScheme(row.Scheme)
	return scheme
}

func describeTrials(p *experiment.Plan) string {
	if p.Trials == 1 {
		return "1 trial"
	}
	return fmt.Sprintf("%d trials", p.Trials)
}

func designNotes(rows []*experiment.Row) []string {
	if ber, schemes := designBER(rows); ber > 0 {
		return []string{fmt.Sprintf("The error correction of %s is designed for BER %.4g.", schemes, ber)}
	}
	return nil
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

package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"image"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// The style and the script go into the page, so that it is one file beside its pictures.
var (
	//go:embed page/index.html
	pageTemplate string
	//go:embed page/style.css
	pageStyle string
	//go:embed page/wipe.js
	pageScript string
)

func (r *Report) savePage(mean *summary) error {
	page, err := template.New(PageName).Funcs(template.FuncMap{
		"trials":     r.describeTrials,
		"channel":    r.describeChannel,
		"levelLabel": r.levelLabel,
		"blocks":     func(s *summary) []*block { return r.blocks(firstRows(s.Rows), s.imported) },
		"firstRows":  firstRows,
		"medianFile": r.MedianFile,
		"summary":    r.summary,
		"psnr":       formatPSNR,
		"afterPSNR":  afterPSNR,
		"margin":     formatMargin,
		"hasPairs":   hasPairs,
		"inSymbols":  r.inSymbols,
		"rateName":   r.rateName,
		"rateFigure": r.rateFigure,
		"rate":       r.describeRate,
		"sendsBits":  catalog.SendsBits,
		"bitBars":    bitBars,
		"wide":       func() bool { return len(r.Plan.Levels) > maxColumns },
		"notes": func(s *summary) []string {
			return slices.Concat(r.runNotes(s), footnotes(s.Rows), r.importNotes(s), r.rateNotes(s.Rows))
		},
		"preview": func(p *Picture, file string) string { return previewFile(file, image.Pt(p.Width, p.Height)) },
		"partClass": func(part format.Part) string {
			return "part-" + strings.ToLower(strings.ReplaceAll(part.Name, " ", "-"))
		},
		"share": func(part format.Part, bytes int) float64 { return 100 * float64(part.Bits) / (8 * float64(bytes)) },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	err = page.Execute(&text, struct {
		*Report
		Style   template.CSS
		Script  template.JS
		Metrics string
		Mean    *summary
		Shown   []*Picture
	}{r, template.CSS(pageStyle), template.JS(pageScript), metricsNote, mean, r.picturesShown()})
	if err != nil {
		return err
	}
	return r.Folder.WriteFile(PageName, text.Bytes())
}

// These keep the page one that a browser can open. Only the open picture's cells are laid out.
const maxCellsOpen, maxCellsOnPage = 2000, 10_000

// firstRows returns those that the page shows, of a picture or of the mean.
func firstRows(rows []*experiment.Row) []*experiment.Row {
	cells := 0
	for i, row := range rows {
		if cells += len(row.Cells); cells > maxCellsOpen {
			return rows[:i]
		}
	}
	return rows
}

func (r *Report) picturesShown() (shown []*Picture) {
	cells := 0
	for _, p := range r.Pictures() {
		for _, row := range firstRows(p.Rows) {
			cells += len(row.Cells)
		}
		if p.plots == nil || cells > maxCellsOnPage || len(shown) == maxDrawn {
			break
		}
		shown = append(shown, p)
	}
	return shown
}

// A bitBar shows the parts of a file, at a Length in percent of the longest on the channel.
type bitBar struct {
	*experiment.Row
	Length float64
}

func bitBars(rows []*experiment.Row) (bars []bitBar) {
	type file struct {
		format.Options
		catalog.Modulation
	}
	largest := slices.MaxFunc(rows, func(a, b *experiment.Row) int { return cmp.Compare(a.UsesPerSample, b.UsesPerSample) })
	for _, alike := range experiment.Group(rows, func(row *experiment.Row) file { return file{row.Options, row.Modulation} }) {
		if !catalog.IsBound(alike[0].Entry) {
			bars = append(bars, bitBar{alike[0], 100 * alike[0].UsesPerSample / largest.UsesPerSample})
		}
	}
	return bars
}

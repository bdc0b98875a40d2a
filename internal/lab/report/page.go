package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"image"
	"io"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/codec"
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

type pageView struct {
	*Report
	Style           template.CSS
	Script          template.JS
	Title           string
	Seed            uint64
	Trials, Channel string
	Level, Metrics  string
	Problems        []string
	Mean            *summaryView
	Pictures        []pictureView
}

// A summaryView is plots beside their tables.
type summaryView struct {
	Title  string
	Plots  []figure
	Tables [][]rowView
	Notes  []string
	Long   bool // a table needs the page's whole width
}

type pictureView struct {
	*Picture
	Summary                 *summaryView
	Size, Original, Montage string
	Rows                    []rowView
	HasTwins                bool
	Bits                    []bitsView
}

type rowView struct {
	*experiment.Row
	Label, Variant, About string
	// Twin is set if the scheme also has a row with the other decoder.
	Twin  bool
	Cells []cellView
}

type cellView struct {
	*experiment.Cell
	Label                  string // the level
	PSNRMargin, SSIMMargin string
	Best                   bool // no row has a higher mean PSNR at this level
	File, Preview          string
}

// A bitsView is a bar whose length is a scheme's rate.
type bitsView struct {
	*experiment.Row
	Variant string
	Length  float64 // in percent of the longest
	Parts   []partView
}

type partView struct {
	codec.Part
	Class string
	Share float64 // in percent
}

func (r *Report) writePage(w io.Writer, meanPlots []figure) error {
	page, err := template.New(pageName).Parse(pageTemplate)
	if err != nil {
		return err
	}
	view := pageView{
		Report: r, Style: template.CSS(pageStyle), Script: template.JS(pageScript),
		Title: r.pictures[0].Name, Seed: r.plan.Seed, Trials: describeTrials(r.plan), Channel: describeChannel(r.plan),
		Level: r.plan.Parameter().Scale.Long, Metrics: metricsNote, Problems: r.Problems(),
	}
	if len(r.pictures) > 1 {
		view.Title = fmt.Sprintf("%d pictures", len(r.pictures))
	}
	if rows, title := r.mean(); rows != nil {
		view.Mean = r.newSummaryView(title, meanPlots, rows)
	}
	for _, p := range r.pictures {
		view.Pictures = append(view.Pictures, r.newPictureView(p))
	}
	buffered := bufio.NewWriter(w)
	if err := page.Execute(buffered, view); err != nil {
		return err
	}
	return buffered.Flush()
}

func (r *Report) newSummaryView(title string, plots []figure, rows []*experiment.Row) *summaryView {
	view := &summaryView{Title: title, Plots: plots, Notes: slices.Concat(r.runNotes(rows), footnotes(rows), r.rateNotes(rows))}
	best := map[float64]float64{}
	for _, row := range rows {
		for _, cell := range row.Cells {
			best[cell.Level] = max(best[cell.Level], cell.PSNR().Mean)
		}
	}
	for _, b := range r.blocks(rows) {
		var table []rowView
		for _, row := range b.rows {
			next := r.newRowView(row, rows)
			next.Cells = slices.DeleteFunc(next.Cells, func(c cellView) bool { return !slices.Contains(b.levels, c.Level) })
			for i, c := range next.Cells {
				next.Cells[i].Best = c.PSNR().Mean == best[c.Level]
			}
			table = append(table, next)
		}
		view.Tables = append(view.Tables, table)
	}
	view.Long = len(r.plan.Levels) > mostColumns
	return view
}

func (r *Report) newRowView(row *experiment.Row, rows []*experiment.Row) rowView {
	view := rowView{Row: row, Label: rowLabel(row), Variant: row.Without(), About: schemeOf(row).About, Twin: hasTwin(row, rows)}
	for _, cell := range row.Cells {
		view.Cells = append(view.Cells, cellView{
			Cell: cell, Label: r.levelLabel(cell.Level),
			PSNRMargin: formatMargin(cell, cell.PSNR(), 2), SSIMMargin: formatMargin(cell, cell.SSIM(), 3),
		})
	}
	return view
}

func (r *Report) newPictureView(p *Picture) pictureView {
	view := pictureView{
		Picture: p, Summary: r.newSummaryView(p.Name, p.figures, p.Rows),
		Size: describeSize(p.Result), Original: p.originalFile(), Montage: p.montageFile(), Bits: newBitsViews(p.Rows),
	}
	for _, row := range p.Rows {
		next := r.newRowView(row, p.Rows)
		for i, cell := range row.Cells {
			file := p.cellFile(row, cell)
			next.Cells[i].File, next.Cells[i].Preview = file, previewFile(file, image.Pt(p.Width, p.Height))
		}
		view.Rows, view.HasTwins = append(view.Rows, next), view.HasTwins || next.Twin
	}
	return view
}

func newBitsViews(all []*experiment.Row) []bitsView {
	var rows []*experiment.Row // one for each file
	for _, row := range all {
		if !slices.ContainsFunc(rows, row.SharesFile) {
			rows = append(rows, row)
		}
	}
	longest := 0
	for _, row := range rows {
		longest = max(longest, row.Bytes)
	}
	var views []bitsView
	for _, row := range rows {
		view := bitsView{Row: row, Variant: row.Without(), Length: 100 * float64(row.Bytes) / float64(longest)}
		for _, part := range row.Parts {
			if part.Bits > 0 {
				class := "part-" + strings.ToLower(strings.ReplaceAll(part.Name, " ", "-"))
				view.Parts = append(view.Parts, partView{part, class, 100 * float64(part.Bits) / (8 * float64(row.Bytes))})
			}
		}
		views = append(views, view)
	}
	return views
}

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
	Problems        []string
	Mean            *summaryView
	Pictures        []pictureView
}

// A summaryView is a plot beside its table.
type summaryView struct {
	Title, Plot string
	Rows        []rowView
	Notes       []string
	Long        bool // the table needs the page's whole width
}

type pictureView struct {
	*Picture
	Summary                 *summaryView
	Size, Original, Montage string
	HasTwins                bool
	Bits                    []bitsView
}

type rowView struct {
	*experiment.Row
	Label, About string
	// Twin is set if the scheme also has a row with the other decoder.
	Twin  bool
	Cells []cellView
}

type cellView struct {
	*experiment.Cell
	Label                  string // the BER
	PSNRMargin, SSIMMargin string
	Best                   bool // no row has a higher mean PSNR at this BER
	File, Preview          string
}

// A bitsView is a bar whose length is a scheme's rate.
type bitsView struct {
	*experiment.Row
	Length float64 // in percent of the longest
	Parts  []partView
}

type partView struct {
	codec.Part
	Class string
	Share float64 // in percent
}

func (r *Report) writePage(w io.Writer) error {
	page, err := template.New(pageName).Parse(pageTemplate)
	if err != nil {
		return err
	}
	view := pageView{
		Report: r, Style: template.CSS(pageStyle), Script: template.JS(pageScript),
		Title: r.pictures[0].Name, Seed: r.plan.Seed, Trials: describeTrials(r.plan), Channel: describeChannel(r.plan),
		Problems: r.problems,
	}
	if len(r.pictures) > 1 {
		view.Title = fmt.Sprintf("%d pictures", len(r.pictures))
	}
	if rows, title := r.mean(); rows != nil {
		view.Mean = newSummaryView(title, plotName, rows)
	}
	for _, p := range r.pictures {
		view.Pictures = append(view.Pictures, newPictureView(p))
	}
	buffered := bufio.NewWriter(w)
	if err := page.Execute(buffered, view); err != nil {
		return err
	}
	return buffered.Flush()
}

func newSummaryView(title, plot string, rows []*experiment.Row) *summaryView {
	view := &summaryView{Title: title, Plot: plot, Notes: append(designNotes(rows), footnotes(rows)...), Long: len(rows[0].Cells) > mostColumns}
	for _, row := range rows {
		next := rowView{Row: row, Label: rowLabel(row), About: schemeOf(row).About, Twin: hasTwin(row, rows)}
		for i, cell := range row.Cells {
			psnr := cell.PSNR()
			better := func(other *experiment.Row) bool { return other.Cells[i].PSNR().Mean > psnr.Mean }
			next.Cells = append(next.Cells, cellView{
				Cell: cell, Label: formatBER(cell.BER), Best: !slices.ContainsFunc(rows, better),
				PSNRMargin: formatMargin(cell, psnr, 2), SSIMMargin: formatMargin(cell, cell.SSIM(), 3),
			})
		}
		view.Rows = append(view.Rows, next)
	}
	return view
}

func newPictureView(p *Picture) pictureView {
	view := pictureView{
		Picture: p, Summary: newSummaryView(p.Name, p.plotFile(), p.Rows),
		Size: describeSize(p.Result), Original: p.originalFile(), Montage: p.montageFile(), Bits: newBitsViews(p.Rows),
	}
	for _, row := range view.Summary.Rows {
		view.HasTwins = view.HasTwins || row.Twin
		for i, cell := range row.Cells {
			file := p.cellFile(row.Row, cell.Cell)
			row.Cells[i].File, row.Cells[i].Preview = file, previewFile(file, image.Pt(p.Width, p.Height))
		}
	}
	return view
}

func newBitsViews(rows []*experiment.Row) []bitsView {
	rows = slices.CompactFunc(slices.Clone(rows), func(a, b *experiment.Row) bool { return a.Scheme == b.Scheme })
	longest := 0
	for _, row := range rows {
		longest = max(longest, row.Bytes)
	}
	var views []bitsView
	for _, row := range rows {
		view := bitsView{Row: row, Length: 100 * float64(row.Bytes) / float64(longest)}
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

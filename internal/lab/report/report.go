// Package report presents the results of package experiment: as a table for the
// terminal, and as a folder of data, pictures and plots with a page to see them on.
package report

import (
	"context"
	"fmt"
	"image"
	"io"
	"sync"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// DefaultDir is where a report goes unless it is told. If that exists, a number is added.
const DefaultDir = "imgmux-report"

// A Report grows picture by picture, and keeps only their figures in memory.
// Nothing shows in its folder before [Report.Finish].
type Report struct {
	// Command and Version say how to get the same results again.
	Command, Version string
	// Settings are the flags that changed the schemes, to be shown with the figures.
	Settings string

	plan     *experiment.Plan
	folder   *folder
	pictures []*Picture
	problems []string
}

// A Picture is one input's part of a report.
type Picture struct {
	*experiment.Result
	Name string
	dir  string
}

// New starts a report in dir, or in a new folder if dir is empty. It will
// replace an earlier report there, and no other file.
func New(dir string, plan *experiment.Plan) (*Report, error) {
	folder, err := newFolder(dir)
	if err != nil {
		return nil, err
	}
	return &Report{plan: plan, folder: folder}, nil
}

// Replaces reports whether finishing would replace or remove the file at path.
func (r *Report) Replaces(path string) bool { return r.folder.replaces(path) }

// PagePath is where the page will be.
func (r *Report) PagePath() string { return r.folder.path(pageName) }

// Discard removes what an unfinished report has written. Any goroutine may call it at any time.
func (r *Report) Discard() { r.folder.discard() }

// Empty reports whether there is no picture to show.
func (r *Report) Empty() bool { return len(r.pictures) == 0 }

// AddProblem records why something is missing from the report.
func (r *Report) AddProblem(text string) { r.problems = append(r.problems, chart.Printable(text)) }

// Add runs the plan on m, and calls advance as [experiment.Observer] says.
// A picture that no scheme could code has no rows, and is left out.
func (r *Report) Add(ctx context.Context, name string, m image.Image, advance func(steps int)) (*Picture, error) {
	m = experiment.Reference(m, r.plan.Options.Gray)
	p := &Picture{Name: chart.Printable(name), dir: r.folder.claim(folderName(name))}
	g := &gallery{
		folder: r.folder, picture: p, advance: advance,
		tileSize: tileSize(m.Bounds().Size(), len(r.plan.BERs)),
		tiles:    map[*experiment.Cell]image.Image{},
	}
	var err error
	if p.Result, err = r.plan.Run(ctx, m, g); err != nil || len(p.Rows) == 0 {
		return p, err
	}
	if err := savePNG(r.folder, p.originalFile(), m); err != nil {
		return nil, err
	}
	sheet, err := r.montage(p, g.tiles)
	if err != nil {
		return nil, err
	}
	if err := savePNG(r.folder, p.montageFile(), sheet); err != nil {
		return nil, err
	}
	if err := r.savePlot(p.plotFile(), p.title(), p.Rows); err != nil {
		return nil, err
	}
	r.pictures = append(r.pictures, p)
	return p, nil
}

// A gallery saves the median pictures as they come, and keeps small copies for the montage.
type gallery struct {
	folder   *folder
	picture  *Picture
	advance  func(steps int)
	tileSize image.Point

	mu    sync.Mutex
	tiles map[*experiment.Cell]image.Image
}

func (g *gallery) Advance(steps int) { g.advance(steps) }

func (g *gallery) Median(row *experiment.Row, cell *experiment.Cell, m image.Image) error {
	preview, err := savePicture(g.folder, g.picture.cellFile(row, cell), m)
	if err != nil {
		return err
	}
	tile := resize(preview, g.tileSize)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.tiles[cell] = tile
	return nil
}

// title is short enough for a plot.
func (p *Picture) title() string { return shorten(p.Name, 36) + ", " + describeSize(p.Result) }

func (p *Picture) originalFile() string { return p.dir + "/original.png" }
func (p *Picture) montageFile() string  { return p.dir + "/montage.png" }
func (p *Picture) plotFile() string     { return p.dir + "/" + plotName }

func (p *Picture) cellFile(row *experiment.Row, cell *experiment.Cell) string {
	return fmt.Sprintf("%s/%s-%s-%s.png", p.dir, row.Scheme, row.Decoder, formatBER(cell.BER))
}

// mean returns the rows averaged over the pictures and their title, or nil unless there are several.
func (r *Report) mean() (rows []*experiment.Row, title string) {
	var results []*experiment.Result
	for _, p := range r.pictures {
		results = append(results, p.Result)
	}
	rows, count := experiment.Mean(results)
	switch {
	case count < 2:
		return nil, ""
	case count < len(results):
		return rows, fmt.Sprintf("Mean of the %d pictures that every scheme could code", count)
	}
	return rows, fmt.Sprintf("Mean of %d pictures", count)
}

// Finish writes the rest of a report that is not [Report.Empty], and puts it in place.
func (r *Report) Finish() error {
	files := map[string]func(io.Writer) error{
		pageName: r.writePage,
		csvName:  r.writeCSV,
		jsonName: func(w io.Writer) error { return r.writeJSON(w, pageName) },
	}
	rows, title := r.mean()
	if rows != nil {
		files[meanCSVName] = r.writeMeanCSV
	} else {
		rows, title = r.pictures[0].Rows, r.pictures[0].title()
	}
	if err := r.savePlot(plotName, title, rows); err != nil {
		return err
	}
	for name, fill := range files {
		if err := r.folder.write(name, fill); err != nil {
			return err
		}
	}
	return r.folder.commit()
}

func (r *Report) savePlot(name, title string, rows []*experiment.Row) error {
	svg, err := r.plot(title, rows).SVG()
	if err != nil {
		return err
	}
	return r.folder.write(name, func(w io.Writer) error {
		_, err := w.Write(svg)
		return err
	})
}

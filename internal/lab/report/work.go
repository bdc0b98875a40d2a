package report

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// A Watcher follows [Report.Work].
type Watcher interface {
	// Advance reports n more of the [Report.Steps], from any goroutine.
	Advance(n int)
	// Spare reports that n of them need no work after all. n is negative if there turn out to be more.
	Spare(n int)
	// Explain puts a scheme's error in the user's terms.
	Explain(error) error
	// Show gets each input when it is finished, in their order and one at a time.
	Show(*Picture)
}

// Steps measures the work that is left, for a progress bar.
func (r *Report) Steps() (steps int) {
	for _, p := range r.entries {
		steps += p.Steps()
	}
	return steps
}

var errStopped = errors.New("the run takes no more pictures")

// Work makes the trials and the pictures that the report lacks.
func (r *Report) Work(ctx context.Context, w Watcher) error {
	err := r.plan.RunAll(ctx, func(yield func(experiment.Job, error) bool) {
		err := r.jobs(w, func(p *Picture, g *gallery) error {
			if p.Problem != "" {
				w.Spare(p.Steps())
				p.Result = new(experiment.Result)
				r.show(p, w)
			} else if !yield(experiment.Job{Picture: g.original, Result: p.Result, Keeper: g}, nil) {
				return errStopped
			}
			return ctx.Err()
		})
		if err != nil && err != errStopped {
			yield(experiment.Job{}, err)
		}
	})
	if errors.Is(err, experiment.ErrRecoded) && r.journal != nil {
		return fmt.Errorf("%w; remove %s to start again", err, r.folder.staging)
	}
	return err
}

// show passes p on as soon as all before it are finished too.
func (r *Report) show(p *Picture, w Watcher) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p.finished = true
	for ; r.shown < len(r.entries) && r.entries[r.shown].finished; r.shown++ {
		next := r.entries[r.shown]
		if len(next.Rows) > 0 {
			r.pictures = append(r.pictures, next)
		}
		w.Show(next)
	}
}

// A gallery is the [experiment.Keeper] of a picture: it saves its trials, pictures and plots.
type gallery struct {
	Watcher
	report   *Report
	number   int
	picture  *Picture
	original image.Image
}

func (g *gallery) Keep(record experiment.Record) error {
	return g.report.journal.add(line{Picture: g.number, Record: &record})
}

func (g *gallery) Median(row *experiment.Row, cell *experiment.Cell, m image.Image) error {
	return savePicture(g.report.folder, g.picture.cellFile(row, cell), m)
}

func (g *gallery) Finish() error {
	r, p := g.report, g.picture
	for i, skip := range p.Skipped {
		p.Skipped[i].Err = errors.New(chart.Printable(g.Explain(skip.Err).Error()))
	}
	if len(p.Rows) > 0 && r.Shard.Whole() {
		sheet, err := r.montage(p)
		if err != nil {
			return err
		}
		if err := savePNG(r.folder, p.montageFile(), sheet); err != nil {
			return err
		}
		if p.figures, err = r.saveFigures(p.Dir+"/", p.title(), p.Rows); err != nil {
			return err
		}
	}
	r.show(p, g.Watcher)
	return nil
}

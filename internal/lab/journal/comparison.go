// Package journal carries out a comparison in a report's folder. It stores each trial as
// it ends, so that an interrupted run can resume, and merges the shards of a run.
// Package report renders the results.
package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/metrics"
)

// A Comparison is a report in the making, from [Start] or [Merge].
// Nothing shows in its folder before [Comparison.Finish].
type Comparison struct {
	report.Report
	*folder
	journal *journal // nil in a merge, which makes no trial
	loaders []loader // one for each input
	// ofOtherVersion is set if another imgmux made the trials, whose decoders may differ.
	ofOtherVersion bool

	mu       sync.Mutex
	finished map[int]bool // by the input's number
	shown    int
}

// A loader fills in the input of that number, and returns its original. With none, the input has a Problem.
type loader func(number int) (image.Image, error)

// errPassedOver is a loader's word for a file that is no input after all.
var errPassedOver = errors.New("passed over")

// A Watcher follows [Comparison.Work].
type Watcher interface {
	// Advance reports that n more of the [Comparison.Tasks] are done, from any goroutine.
	Advance(n int)
	// Skip reports that n of them need no work after all. n is negative if there turn out to be more.
	Skip(n int)
	// Explain puts a scheme's error in the user's terms.
	Explain(error) error
	// Show gets each input when it is finished, in their order and one at a time.
	Show(*report.Picture)
}

// Tasks measures the work that is left, for a progress bar.
func (c *Comparison) Tasks() (tasks int) {
	for _, p := range c.Inputs {
		tasks += p.Tasks()
	}
	return tasks
}

// Trials counts those that are done. It must not be called during [Comparison.Work].
func (c *Comparison) Trials() (trials int) {
	for _, p := range c.Inputs {
		trials += p.Done()
	}
	return trials
}

// Work makes the trials and the pictures that the report lacks.
func (c *Comparison) Work(ctx context.Context, w Watcher) error {
	c.finished = map[int]bool{}
	err := c.Plan.RunAll(ctx, func(start func(experiment.Job) error) error {
		number := 0
		for _, load := range c.loaders {
			err := c.startPicture(number, load, w, start)
			if err == errPassedOver {
				c.dropLastInput(w) // it takes no number, so that a stray file beside the pictures changes nothing
				continue
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			number++
		}
		return nil
	})
	if errors.Is(err, experiment.ErrRecoded) {
		return fmt.Errorf("%w; remove %s to start again", err, c.staging)
	}
	return err
}

func (c *Comparison) dropLastInput(w Watcher) {
	c.mu.Lock()
	defer c.mu.Unlock()
	last := len(c.Inputs) - 1
	w.Skip(c.Inputs[last].Tasks())
	c.Inputs = c.Inputs[:last]
}

func (c *Comparison) startPicture(number int, load loader, w Watcher, start func(experiment.Job) error) error {
	p := c.Inputs[number]
	expected := p.Tasks()
	original, err := load(number)
	if err != nil {
		return err
	}
	if original == nil {
		p.Result = new(experiment.Result)
		w.Skip(expected)
		c.show(number, w)
		return nil
	}
	w.Skip(expected - p.Tasks())
	work := &pictureWork{w, c, number, p, original}
	return start(experiment.Job{Picture: original, White: p.White, Result: p.Result, Observer: work, Record: work.record, Finish: work.finish})
}

// show passes an input on as soon as all before it are finished too.
func (c *Comparison) show(number int, w Watcher) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.finished[number] = true
	for ; c.finished[c.shown]; c.shown++ {
		w.Show(c.Inputs[c.shown])
	}
}

// A pictureWork saves one picture's trials, median pictures and plots as they are made.
type pictureWork struct {
	Watcher
	c        *Comparison
	number   int
	picture  *report.Picture
	original image.Image
}

func (w *pictureWork) record(record experiment.Record) error {
	return w.c.journal.add(line{Picture: w.number, Record: &record})
}

func (w *pictureWork) Median(row *experiment.Row, cell *experiment.Cell, m image.Image) error {
	switch size := w.original.Bounds().Size(); {
	case m != nil && w.c.Plan.Channel != nil && !w.scores(m, cell.Median().PSNR):
		m = report.Placeholder(size, "This picture is lost:", "the channel did not repeat its noise")
	case m == nil || w.c.ofOtherVersion && !w.scores(m, cell.Median().PSNR):
		m = report.Placeholder(size, "To see this picture, merge with", "imgmux "+w.c.Version)
	default:
		m = w.picture.Visible(m)
	}
	return w.c.SaveMedian(w.c.MedianFile(w.picture, row, cell), m)
}

// scores reports whether m is the picture that its caption will describe.
func (w *pictureWork) scores(m image.Image, stored float64) bool {
	psnr, err := metrics.Peak(w.picture.White).PSNR(w.original, m)
	return err == nil && math.Abs(w.c.Plan.Finite(psnr)-stored) <= 0.005
}

func (w *pictureWork) finish() error {
	p := w.picture
	for _, row := range p.Skipped {
		row.Err = errors.New(chart.Printable(w.Explain(row.Err).Error()))
	}
	if len(p.Rows) > 0 && w.c.Shard.Whole() && w.c.Draws(w.number) {
		if err := w.c.SavePicture(p); err != nil {
			return err
		}
	}
	w.c.show(w.number, w.Watcher)
	return nil
}

// Empty reports whether there is no picture to show or, in a shard, none that could be read.
func (c *Comparison) Empty() bool {
	if c.Shard.Whole() {
		return len(c.Pictures()) == 0
	}
	return !slices.ContainsFunc(c.Inputs, func(p *report.Picture) bool { return p.Problem == "" })
}

// Finish writes the rest of a report that is not [Comparison.Empty], and puts it in place.
// Of a shard it writes only what [Merge] needs.
func (c *Comparison) Finish() error {
	if err := c.write(trialsName, c.writeTrials); err != nil {
		return err
	}
	if c.Shard.Whole() {
		if err := c.SaveSummary(); err != nil {
			return err
		}
	}
	c.journal.close()
	return c.commit()
}

// Close ends a comparison, and returns how many trials it keeps for the same run to resume from.
// An unfinished one with none leaves no trace. Any goroutine may call it at any time.
func (c *Comparison) Close() (kept int) {
	kept = c.journal.close()
	if !c.abandon(kept > 0) {
		return 0
	}
	return kept
}

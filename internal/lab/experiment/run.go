package experiment

import (
	"context"
	"hash/crc32"
	"image"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// An Observer follows the work on a picture. Its methods are called from many goroutines.
type Observer interface {
	// Advance reports that n more of the [Result.Tasks] are done.
	Advance(n int)
	// Median hands over the picture of a cell's median trial, which the run does not keep.
	// It is nil if the trial was stored, and its scheme no longer makes that file.
	Median(row *Row, cell *Cell, m image.Image) error
}

// A Job is a picture to work on.
type Job struct {
	Picture image.Image // a [Reference]
	White   int         // its largest possible sample, if the plan keeps the depth
	Result  *Result     // from [Plan.Begin]; the run fills it in
	Observer
	// Record gets each file's description and each trial, as soon as it is known.
	Record func(Record) error
	// Finish is called when the result is final.
	Finish func() error
}

// Run carries out the plan on one picture, whose name is empty. A row that cannot
// code it is listed in [Result.Skipped], and the others go on.
func (p *Plan) Run(ctx context.Context, m image.Image, observer Observer) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	job := Job{
		Picture: Reference(m, p.Gray), Result: p.Begin(0, "", Shard{}), Observer: observer,
		Record: func(Record) error { return nil },
		Finish: func() error { return nil },
	}
	return job.Result, p.RunAll(ctx, func(start func(Job) error) error { return start(job) })
}

// RunAll does what is left of each job that feed starts. Jobs overlap, so that no core
// waits for an encoder or a slow trial, but start blocks while a few are at work.
func (p *Plan) RunAll(ctx context.Context, feed func(start func(Job) error) error) error {
	cores := runtime.GOMAXPROCS(0)
	r := &runner{plan: p, cores: newPool(cores), files: newPool(4 * (cores + 1))}
	pictures := newPool(cores + 1)
	return inGroup(ctx, func(ctx context.Context, group *errgroup.Group) error {
		return feed(func(job Job) error {
			return pictures.start(ctx, group, job.pixels(), func() error { return r.runJob(ctx, job) })
		})
	})
}

func (j Job) pixels() int64 { return int64(j.Picture.Bounds().Dx()) * int64(j.Picture.Bounds().Dy()) }

// A runner shares the machine among the jobs.
type runner struct {
	plan *Plan
	// There are several encoded files for each core, so that slow and
	// quick schemes advance together and the pace so far tells the time left.
	cores, files pool
}

// A pool limits the goroutines at work, and their memory: a large picture takes
// several slots, which idles no core because the codecs are parallel themselves.
type pool struct {
	pixels *semaphore.Weighted
	slot   int64
}

const poolPixels = 32 << 20

func newPool(slots int) pool {
	return pool{semaphore.NewWeighted(poolPixels), poolPixels / int64(slots)}
}

// start waits for room, and then has the group do the work.
func (p pool) start(ctx context.Context, group *errgroup.Group, pixels int64, work func() error) error {
	weight := min(max(p.slot, pixels), poolPixels)
	if err := p.pixels.Acquire(ctx, weight); err != nil {
		return err
	}
	group.Go(func() error {
		defer p.pixels.Release(weight)
		return work()
	})
	return nil
}

// do is start, and waits for the work.
func (p pool) do(ctx context.Context, pixels int64, work func() error) error {
	return inGroup(ctx, func(ctx context.Context, group *errgroup.Group) error { return p.start(ctx, group, pixels, work) })
}

// inGroup waits for all the work that start gives to a new group, and returns the first error.
func inGroup(ctx context.Context, start func(context.Context, *errgroup.Group) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return start(ctx, group) })
	return group.Wait()
}

func (r *runner) runJob(ctx context.Context, job Job) error {
	for _, row := range job.Result.Rows {
		row.Options.White = job.White
	}
	left := slices.DeleteFunc(slices.Clone(job.Result.Rows), func(row *Row) bool { return row.tasks() == 0 })
	err := inGroup(ctx, func(ctx context.Context, group *errgroup.Group) error {
		for _, rows := range Group(left, func(row *Row) format.Options { return r.plan.options(row, job.Picture) }) {
			if err := r.files.start(ctx, group, 0, func() error { return r.runFile(ctx, job, rows) }); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	job.Result.finish(r.plan, job.Picture)
	return r.cores.do(ctx, job.pixels(), job.Finish)
}

// options are the same in the rows that send the same file.
func (p *Plan) options(row *Row, m image.Image) format.Options {
	return p.channel(row, 0, 0).Fit(row.Entry, row.Options, color.ShapeOf(m))
}

// encode gives a bound no file, since each of its cells has its own. It is described as the symbols that it is allowed.
func (p *Plan) encode(ctx context.Context, row *Row, m image.Image) (*File, Coding, error) {
	if catalog.IsBound(row.Entry) {
		symbols := min(max(1, row.Options.SymbolBudget(color.ShapeOf(m))), math.MaxInt32/signal.SymbolBytes)
		return nil, Coding{Bytes: signal.SymbolBytes * symbols}, format.CheckSize(color.ShapeOf(m), row.Options.MaxPixels)
	}
	file, err := Encode(ctx, m, row.Entry, p.options(row, m))
	if err != nil {
		return nil, Coding{}, err
	}
	stored := file.Signal.Stored()
	return file, Coding{
		Bytes: len(stored), Checksum: crc32.ChecksumIEEE(stored),
		DesignBER: file.Info.Options.DesignBER, Parts: file.Info.Parts,
	}, nil
}

// runFile encodes the file that the rows share, and makes their trials.
func (r *runner) runFile(ctx context.Context, job Job, rows []*Row) error {
	var file *File
	var coding Coding
	failure := r.cores.do(ctx, job.pixels(), func() (err error) {
		file, coding, err = r.plan.encode(ctx, rows[0], job.Picture)
		return err
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var cells []*cellWork
	for _, row := range rows {
		if failure != nil && row.Bytes > 0 && job.forgoMedians(row, failure) == nil {
			continue
		}
		if failure != nil {
			job.Advance(row.tasks())
			row.Err = failure
			continue
		}
		if err := row.setCoding(coding); err != nil {
			if err = job.forgoMedians(row, err); err != nil {
				return err
			}
			continue
		}
		if err := job.Record(Record{Row: row.number, Coding: &coding}); err != nil {
			return err
		}
		for _, cell := range row.Cells {
			work := &cellWork{plan: r.plan, job: job, file: file, row: row, cell: cell, showsMedian: cell.needsMedian()}
			work.trialsLeft.Store(int64(cell.due()))
			cells = append(cells, work)
		}
	}
	// Cells differ in their pace too, so a trial is taken from each in turn.
	return inGroup(ctx, func(ctx context.Context, group *errgroup.Group) (err error) {
		for i := range r.plan.Trials {
			for _, w := range cells {
				switch {
				case i == 0 && w.showsMedian && w.cell.due() == 0:
					err = r.cores.start(ctx, group, job.pixels(), func() error { return w.showMedian(ctx, nil) })
				case i < len(w.cell.Trials) && w.cell.Trials[i].due:
					err = r.cores.start(ctx, group, job.pixels(), func() error { return w.runTrial(ctx, i) })
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// forgoMedians ends a row whose file cannot be made again, or returns the cause if a trial needs it.
func (j Job) forgoMedians(row *Row, cause error) error {
	if slices.ContainsFunc(row.Cells, func(c *Cell) bool { return c.due() > 0 }) {
		return cause
	}
	defer j.Advance(row.tasks())
	for _, cell := range row.Cells {
		if cell.needsMedian() {
			if err := j.Median(row, cell, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// A cellWork is a cell whose file is encoded.
type cellWork struct {
	plan        *Plan
	job         Job
	file        *File
	row         *Row
	cell        *Cell
	showsMedian bool
	trialsLeft  atomic.Int64
}

// transmit first makes the file of a bound, whose cell has a single trial.
func (w *cellWork) transmit(ctx context.Context, seed uint64) (_ *Arrival, err error) {
	channel := w.plan.channel(w.row, w.cell.Level, seed)
	if catalog.IsBound(w.row.Entry) {
		if w.file, err = encodeAtCapacity(ctx, w.job.Picture, w.row.Entry, w.row.Options, channel); err != nil {
			return nil, err
		}
	}
	if channel.Outside != nil {
		return w.file.transmitOutside(ctx, channel)
	}
	return w.file.Transmit(channel)
}

func (w *cellWork) runTrial(ctx context.Context, i int) error {
	t := &w.cell.Trials[i]
	arrival, err := w.transmit(ctx, t.Seed)
	if err != nil {
		return err
	}
	r, err := w.file.Receive(ctx, arrival, w.row.decoding)
	if err != nil {
		return err
	}
	if t.MSSSIM, err = w.file.white.MSSSIM(w.file.Original, r.Image); err != nil {
		return err
	}
	t.PSNR, t.SSIM, t.done = w.plan.Finite(r.PSNR), r.SSIM, true
	if r.Failure != nil {
		t.Failures = 1
		if w.file.failure != nil || !arrival.harmed() {
			t.Complaint = r.Failure.Error()
		}
	}
	if err := w.job.Record(Record{Row: w.row.number, Outcome: &Outcome{w.cell.Level, i, *t}}); err != nil {
		return err
	}
	w.job.Advance(1)
	switch {
	case w.trialsLeft.Add(-1) > 0 || !w.showsMedian:
		return nil
	case w.cell.Median().Seed == t.Seed:
		return w.showMedian(ctx, r)
	}
	return w.showMedian(ctx, nil)
}

// showMedian decodes the median trial again unless it is given, which spares keeping every picture.
func (w *cellWork) showMedian(ctx context.Context, median *Reception) error {
	if median == nil {
		arrival, err := w.transmit(ctx, w.cell.Median().Seed)
		if err != nil {
			return err
		}
		if median, err = w.file.decode(ctx, arrival, w.row.decoding); err != nil {
			return err
		}
	}
	defer w.job.Advance(1)
	return w.job.Median(w.row, w.cell, median.Image)
}

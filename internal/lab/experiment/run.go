package experiment

import (
	"context"
	"hash/crc32"
	"image"
	"iter"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/imgmux/imgmux/metrics"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// An Observer follows the work on a picture. Its methods are called from many goroutines.
type Observer interface {
	// Advance reports n more of the [Result.Steps].
	Advance(n int)
	// Median hands over the picture of a cell's median trial, which the run does not keep.
	Median(row *Row, cell *Cell, m image.Image) error
}

// A Keeper is an Observer that stores the work.
type Keeper interface {
	Observer
	// Keep gets each file's description and each trial, as soon as it is known.
	Keep(Record) error
	// Finish is called when the picture's result is final.
	Finish() error
}

// A Job is a picture to work on.
type Job struct {
	// Picture is a [Reference].
	Picture image.Image
	// Result is from [Plan.Begin], and is filled in.
	Result *Result
	Keeper
}

// Run carries out the plan on one picture. A row that cannot code it is
// listed in [Result.Skipped], and the others go on.
func (p *Plan) Run(ctx context.Context, m image.Image, observer Observer) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	job := Job{Reference(m, p.Gray), p.Begin(0, Shard{}), forgetful{observer}}
	return job.Result, p.RunAll(ctx, func(yield func(Job, error) bool) { yield(job, nil) })
}

type forgetful struct{ Observer }

func (forgetful) Keep(Record) error { return nil }
func (forgetful) Finish() error     { return nil }

// RunAll does what is left to do of each job. It takes the next while the last ones are
// at work, so that no core waits for an encoder or a slow trial, but holds only a few.
func (p *Plan) RunAll(ctx context.Context, jobs iter.Seq2[Job, error]) error {
	cores := runtime.GOMAXPROCS(0)
	r := &runner{Plan: p, cores: newRoom(cores), pictures: newRoom(cores + 1), files: semaphore.NewWeighted(int64(4 * (cores + 1)))}
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() error {
		for job, err := range jobs {
			if err == nil {
				err = r.pictures.start(groupCtx, group, job, func() error { return r.runJob(groupCtx, job) })
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// A runner shares the machine among the jobs.
type runner struct {
	*Plan
	cores, pictures room
	// files bounds the encoded files. There are several for each core, so that slow and
	// quick schemes advance together and the pace so far tells the time left.
	files *semaphore.Weighted
}

// A room has a number of places for work on pictures. It bounds the memory too: a large picture
// takes several places, which idles no core because the codecs are parallel themselves.
type room struct {
	pixels *semaphore.Weighted
	place  int64
}

const pixelsAtOnce = 32 << 20

func newRoom(places int) room {
	return room{semaphore.NewWeighted(pixelsAtOnce), pixelsAtOnce / int64(places)}
}

// start waits for a place, and then has the group do the work.
func (r room) start(ctx context.Context, group *errgroup.Group, job Job, work func() error) error {
	size := job.Picture.Bounds().Size()
	return startWith(ctx, group, r.pixels, min(max(r.place, int64(size.X)*int64(size.Y)), pixelsAtOnce), work)
}

// do is start, and waits for the work.
func (r room) do(ctx context.Context, job Job, work func() error) error {
	return together(ctx, func(ctx context.Context, group *errgroup.Group) error { return r.start(ctx, group, job, work) })
}

func startWith(ctx context.Context, group *errgroup.Group, limit *semaphore.Weighted, weight int64, work func() error) error {
	if err := limit.Acquire(ctx, weight); err != nil {
		return err
	}
	group.Go(func() error {
		defer limit.Release(weight)
		return work()
	})
	return nil
}

// together waits for all the work that start gives to the group, and returns the first error.
func together(ctx context.Context, start func(context.Context, *errgroup.Group) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return start(ctx, group) })
	return group.Wait()
}

func (r *runner) runJob(ctx context.Context, job Job) error {
	err := together(ctx, func(ctx context.Context, group *errgroup.Group) error {
		for _, rows := range byFile(job.Result.Rows) {
			if err := startWith(ctx, group, r.files, 1, func() error { return r.runFile(ctx, job, rows) }); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	job.Result.settle(job.Picture)
	return r.cores.do(ctx, job, job.Finish)
}

// byFile gathers the rows that have work left and send the same file.
func byFile(rows []*Row) (groups [][]*Row) {
	for _, row := range rows {
		if row.steps() == 0 {
			continue
		}
		if i := slices.IndexFunc(groups, func(g []*Row) bool { return row.SharesFile(g[0]) }); i >= 0 {
			groups[i] = append(groups[i], row)
		} else {
			groups = append(groups, []*Row{row})
		}
	}
	return groups
}

func (r *runner) runFile(ctx context.Context, job Job, rows []*Row) error {
	var file *File
	failure := r.cores.do(ctx, job, func() (err error) {
		file, err = encode(ctx, job.Picture, rows[0].Entry, rows[0].config)
		return err
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var cells []*cellWork
	for _, row := range rows {
		if failure != nil {
			job.Advance(row.steps())
			row.failure = failure
			continue
		}
		coding := Coding{Bytes: len(file.Data), Checksum: crc32.ChecksumIEEE(file.Data), DesignBER: max(0, file.Info.Options.DesignBER), Parts: file.Info.Parts}
		if err := row.setCoding(coding); err != nil {
			return err
		}
		if err := job.Keep(row.codingRecord()); err != nil {
			return err
		}
		for _, cell := range row.Cells {
			work := &cellWork{plan: r.Plan, job: job, file: file, row: row, cell: cell, shows: cell.needsPicture()}
			work.left.Store(int64(cell.due()))
			cells = append(cells, work)
		}
	}
	return together(ctx, func(ctx context.Context, group *errgroup.Group) error {
		for work := range tasks(ctx, cells, r.Trials) {
			if err := r.cores.start(ctx, group, job, work); err != nil {
				return err
			}
		}
		return nil
	})
}

// tasks takes a trial from each cell in turn, since cells differ in their pace too.
func tasks(ctx context.Context, cells []*cellWork, trials int) iter.Seq[func() error] {
	return func(yield func(func() error) bool) {
		for _, w := range cells {
			if w.shows && w.cell.due() == 0 && !yield(func() error { return w.showMedian(ctx, nil) }) {
				return
			}
		}
		for i := range trials {
			cells = slices.DeleteFunc(cells, func(w *cellWork) bool { return i >= len(w.cell.Trials) })
			for _, w := range cells {
				if w.cell.Trials[i].due && !yield(func() error { return w.try(ctx, i) }) {
					return
				}
			}
		}
	}
}

// A cellWork is a cell whose file is encoded.
type cellWork struct {
	plan  *Plan
	job   Job
	file  *File
	row   *Row
	cell  *Cell
	shows bool         // its median picture
	left  atomic.Int64 // trials
}

func (w *cellWork) try(ctx context.Context, i int) error {
	t := &w.cell.Trials[i]
	arrival, err := w.file.Transmit(w.plan.channel(w.row, w.cell.Level, t.Seed))
	if err != nil {
		return err
	}
	r, err := w.file.Receive(ctx, arrival, w.row.decoding())
	if err != nil {
		return err
	}
	if t.MSSSIM, err = metrics.MSSSIM(w.file.Original, r.Image); err != nil {
		return err
	}
	t.PSNR, t.SSIM, t.done = min(r.PSNR, MaxPSNR), r.SSIM, true
	if r.Failure != nil {
		if t.Failures = 1; w.file.failure != nil || arrival.Flipped+arrival.LostPackets == 0 {
			t.Complaint = r.Failure.Error()
		}
	}
	if err := w.job.Keep(w.row.trialRecord(w.cell, i)); err != nil {
		return err
	}
	w.job.Advance(1)
	switch {
	case w.left.Add(-1) > 0 || !w.shows:
		return nil
	case w.cell.Median().Seed == t.Seed:
		return w.showMedian(ctx, r)
	}
	return w.showMedian(ctx, nil)
}

// showMedian decodes the median trial again unless it is given, which spares keeping every picture.
func (w *cellWork) showMedian(ctx context.Context, median *Reception) error {
	if median == nil {
		arrival, err := w.file.Transmit(w.plan.channel(w.row, w.cell.Level, w.cell.Median().Seed))
		if err != nil {
			return err
		}
		if median, err = w.file.decode(ctx, arrival, w.row.decoding()); err != nil {
			return err
		}
	}
	defer w.job.Advance(1)
	return w.job.Median(w.row, w.cell, median.Image)
}

package experiment

import (
	"context"
	"image"
	"runtime"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"golang.org/x/sync/errgroup"
)

// A Decoder says whether damage is repaired.
type Decoder string

const (
	Plain    Decoder = "plain"
	Repaired Decoder = "repaired"
)

// MaxTrials is the most trials in a cell. Up to it, two seeds share no noise.
const MaxTrials = 1_000_000

// A Plan is a comparison: each scheme with each decoder at each BER.
type Plan struct {
	Schemes  []codec.Scheme
	Decoders []Decoder
	// RepairFEC gives the schemes with error correction a single, repaired row
	// whatever Decoders says: their plain one is the same until a code fails.
	RepairFEC bool
	Options   codec.Options // for all the schemes; its Scheme is ignored
	BERs      []float64
	Shape     catalog.Settings // as in Channel
	Trials    int              // 1 to MaxTrials
	Seed      uint64
}

// An Observer follows a run. Its methods are called from many goroutines.
type Observer interface {
	// Advance reports n more of the [Plan.Steps].
	Advance(n int)
	// Median hands over the picture of a cell's median trial, which the run does not keep.
	Median(row *Row, cell *Cell, m image.Image) error
}

// Steps measures the work on one picture, for a progress bar.
func (p *Plan) Steps() int {
	steps := 0
	for _, scheme := range p.Schemes {
		steps += p.schemeSteps(scheme)
	}
	return steps
}

func (p *Plan) schemeSteps(scheme codec.Scheme) int {
	decodes := 0
	for _, ber := range p.BERs {
		decodes += p.trialsAt(ber) + 1
	}
	return decodes * len(p.decodersOf(scheme))
}

func (p *Plan) trialsAt(ber float64) int {
	if ber == 0 {
		return 1
	}
	return p.Trials
}

func (p *Plan) decodersOf(scheme codec.Scheme) []Decoder {
	if s, err := catalog.FindScheme(scheme); err == nil && s.Corrects && p.RepairFEC {
		return []Decoder{Repaired}
	}
	return p.Decoders
}

// trialSeed depends on nothing else, so a cell's figures stay the same whatever
// else is compared, and both decoders get the very same received files.
func (p *Plan) trialSeed(trial int) uint64 { return p.Seed*MaxTrials + uint64(trial) }

// Run carries out the plan on one picture. A scheme that cannot code it is
// listed in [Result.Skipped], and the others go on.
func (p *Plan) Run(ctx context.Context, m image.Image, observer Observer) (*Result, error) {
	m = Reference(m, p.Options.Gray)
	_, isGray := m.(*image.Gray)
	result := &Result{Width: m.Bounds().Dx(), Height: m.Bounds().Dy(), Color: !isGray}
	for _, scheme := range p.Schemes {
		options := catalog.Config{Options: p.Options}
		options.Scheme = scheme
		file, err := Encode(ctx, m, options)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			result.Skipped = append(result.Skipped, Skip{scheme, err})
			observer.Advance(p.schemeSteps(scheme))
			continue
		}
		rows := p.emptyRows(scheme, file)
		if err := p.runTrials(ctx, file, rows, observer); err != nil {
			return nil, err
		}
		if err := p.repeatMedians(ctx, file, rows, observer); err != nil {
			return nil, err
		}
		result.Rows = append(result.Rows, rows...)
	}
	return result, nil
}

func (p *Plan) emptyRows(scheme codec.Scheme, file *File) []*Row {
	var rows []*Row
	for _, decoder := range p.decodersOf(scheme) {
		row := &Row{
			Scheme: scheme, Decoder: decoder, DesignBER: max(0, file.Info.Options.DesignBER),
			Bytes: len(file.Data), BPP: 8 * float64(len(file.Data)) / (float64(file.Info.Width) * float64(file.Info.Height)), Parts: file.Info.Parts,
		}
		for _, ber := range p.BERs {
			row.Cells = append(row.Cells, &Cell{BER: ber, Trials: make([]Trial, p.trialsAt(ber))})
		}
		rows = append(rows, row)
	}
	return rows
}

func (p *Plan) runTrials(ctx context.Context, file *File, rows []*Row, observer Observer) error {
	return forEachCell(ctx, file, rows, func(cell *Cell) int { return len(cell.Trials) },
		func(ctx context.Context, row *Row, cell *Cell, i int) error {
			seed := p.trialSeed(i)
			r, err := file.Send(ctx, Channel{Settings: p.Shape.With(catalog.BER, cell.BER), Seed: seed}, Decoding{Plain: row.Decoder == Plain})
			if err != nil {
				return err
			}
			cell.Trials[i] = Trial{Seed: seed, PSNR: min(r.PSNR, MaxPSNR), SSIM: r.SSIM}
			if r.Failure != nil {
				cell.Trials[i].Failures = 1
			}
			observer.Advance(1)
			return nil
		})
}

// repeatMedians decodes each median trial again, which spares keeping every picture.
func (p *Plan) repeatMedians(ctx context.Context, file *File, rows []*Row, observer Observer) error {
	return forEachCell(ctx, file, rows, func(*Cell) int { return 1 },
		func(ctx context.Context, row *Row, cell *Cell, _ int) error {
			received, err := file.Transmit(Channel{Settings: p.Shape.With(catalog.BER, cell.BER), Seed: cell.Median().Seed})
			if err != nil {
				return err
			}
			r, err := file.decode(ctx, received, Decoding{Plain: row.Decoder == Plain})
			if err != nil {
				return err
			}
			defer observer.Advance(1)
			return observer.Median(row, cell, r.Image)
		})
}

// forEachCell calls job count(cell) times for each cell, in parallel, until one fails.
func forEachCell(ctx context.Context, file *File, rows []*Row, count func(*Cell) int,
	job func(ctx context.Context, row *Row, cell *Cell, i int) error) error {
	group, jobCtx := errgroup.WithContext(ctx)
	group.SetLimit(workers(file.Info))
	for _, row := range rows {
		for _, cell := range row.Cells {
			for i := 0; i < count(cell) && jobCtx.Err() == nil; i++ {
				group.Go(func() error { return job(jobCtx, row, cell, i) })
			}
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// workers bounds the memory: large pictures are decoded few at a time, which
// idles no core because the decoder is parallel itself.
func workers(info codec.Info) int {
	const pixelsAtOnce = 32 << 20
	fit := pixelsAtOnce / (int64(info.Width) * int64(info.Height))
	return max(1, min(int(fit), runtime.GOMAXPROCS(0)))
}

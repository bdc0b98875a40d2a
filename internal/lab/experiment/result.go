package experiment

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/picture/color"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// MaxPSNR stands for the infinite PSNR of an exact picture, which JSON cannot hold. It enters no mean.
// Where the depth is kept, real figures pass it, and maxDeepPSNR takes its place.
const MaxPSNR, maxDeepPSNR = 99, 999

// Finite returns a PSNR as a trial holds it.
func (p *Plan) Finite(psnr float64) float64 {
	if p.KeepsDepth() {
		return min(psnr, maxDeepPSNR)
	}
	return min(psnr, MaxPSNR)
}

// IsExact takes a PSNR from [Plan.Finite].
func IsExact(psnr float64) bool { return psnr == MaxPSNR || psnr == maxDeepPSNR }

// A Result is the outcome of a [Plan] on one picture.
type Result struct {
	color.Shape
	Rows    []*Row
	Skipped []*Row // which have an Err
}

// Cells yields each cell with its row.
func (r *Result) Cells(yield func(*Row, *Cell) bool) {
	for _, row := range r.Rows {
		for _, cell := range row.Cells {
			if !yield(row, cell) {
				return
			}
		}
	}
}

// finish works out the rows' rates, and moves those that have no file to Skipped.
func (r *Result) finish(p *Plan, m image.Image) {
	r.Shape = color.ShapeOf(m)
	r.Rows = slices.DeleteFunc(r.Rows, func(row *Row) bool {
		row.BPP = 8 * float64(row.Bytes) / (float64(r.Width) * float64(r.Height))
		row.UsesPerSample = row.BPP / float64(r.Planes())
		if channel := p.channel(row, 0, 0); channel.CarriesSymbols() {
			row.UsesPerSample = float64(channel.Symbols(row.Entry, row.Bytes)) / (float64(r.Pixels()) * float64(r.Planes()))
		}
		if !catalog.SendsBits(row.Entry) {
			row.BPP = 0
		}
		if row.Err != nil {
			r.Skipped = append(r.Skipped, row)
		}
		return row.Err != nil
	})
}

// A Row is one scheme with one decoder and one value of each swept flag that they use.
type Row struct {
	Scheme  string
	Entry   *format.Scheme
	Decoder Decoder
	Paired  bool // the scheme also has rows with the other decoder
	Swept   []Setting
	Shape   catalog.Settings // of the channel
	// Modulation is empty unless the row sends bits through a channel of symbols.
	Modulation catalog.Modulation
	// Options are the encoder's, before [Channel.Fit].
	Options format.Options

	Coding
	BPP float64 // 0 unless the scheme sends bits
	// UsesPerSample counts the uses of the channel, one for each bit or complex symbol sent,
	// for each sample of the picture: one a pixel in grey, and three in colour.
	UsesPerSample float64
	// Cells are by rising level. Some rows may have more than the plan's Levels.
	Cells []*Cell
	// Err is why the scheme could not code the picture, or nil.
	Err error

	number   int // among the plan's rows
	decoding format.DecodeOptions
}

// At returns the row's cell at a level, or nil.
func (r *Row) At(level float64) *Cell {
	if i := slices.IndexFunc(r.Cells, func(c *Cell) bool { return c.Level == level }); i >= 0 {
		return r.Cells[i]
	}
	return nil
}

// Levels lists the levels of the row's cells.
func (r *Row) Levels() (levels []float64) {
	for _, cell := range r.Cells {
		levels = append(levels, cell.Level)
	}
	return levels
}

// HasExact reports whether any trial of the row gave the exact picture.
func (r *Row) HasExact() bool {
	return slices.ContainsFunc(r.Cells, func(c *Cell) bool { return c.Exact() > 0 })
}

// Group gathers the rows that have the same key, in the order in which the keys first come.
func Group[T any, K comparable](rows []T, key func(T) K) (groups [][]T) {
	places := map[K]int{}
	for _, row := range rows {
		k := key(row)
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], row)
	}
	return groups
}

// A Cell holds the trials at one level of noise. If it is Noiseless there is only one.
type Cell struct {
	Level     float64
	Noiseless bool
	Trials    []Trial
	// MedianSaved is set before a run that need not hand over the median picture.
	MedianSaved bool

	exactPictures int // in a [Mean]
}

// A Trial is one draw of noise.
type Trial struct {
	Seed   uint64  `json:"-"` // of the Channel; it follows from the plan
	PSNR   float64 `json:"psnr"`
	SSIM   float64 `json:"ssim"`
	MSSSIM float64 `json:"ms_ssim"`
	// Failures counts the files that gave no picture: 0 or 1, or more in a [Mean].
	Failures int `json:"no_picture,omitempty"`
	// Complaint is why there was no picture, if the channel was not to blame.
	Complaint string `json:"complaint,omitempty"`

	shard     int32 // the number of the one that it is dealt to
	due, done bool  // it falls to this run; it has its scores
}

// An Estimate is the mean of some scores with its 95 % confidence interval, Mean ± Margin.
type Estimate struct {
	Mean float64
	// Margin is NaN if there was noise and no two scores differ: they then tell nothing of the spread.
	Margin float64
	Scores []float64
}

// PSNR estimates the mean of the trials' PSNR in dB. It leaves out the exact trials, unless all are.
func (c *Cell) PSNR() Estimate {
	scores := c.Scores(func(t Trial) float64 { return t.PSNR })
	if slices.ContainsFunc(scores, func(psnr float64) bool { return !IsExact(psnr) }) {
		scores = slices.DeleteFunc(scores, IsExact)
	}
	return c.estimate(scores)
}

// SSIM estimates the mean of the trials' SSIM.
func (c *Cell) SSIM() Estimate { return c.estimate(c.Scores(func(t Trial) float64 { return t.SSIM })) }

// MSSSIM estimates the mean of the trials' MS-SSIM.
func (c *Cell) MSSSIM() Estimate {
	return c.estimate(c.Scores(func(t Trial) float64 { return t.MSSSIM }))
}

// Scores lists one score of every trial.
func (c *Cell) Scores(of func(Trial) float64) []float64 {
	scores := make([]float64, len(c.Trials))
	for i, t := range c.Trials {
		scores[i] = of(t)
	}
	return scores
}

// estimate gives Student's interval.
func (c *Cell) estimate(scores []float64) Estimate {
	switch {
	case c.Noiseless:
		return Estimate{scores[0], 0, scores}
	case slices.Min(scores) == slices.Max(scores):
		return Estimate{scores[0], math.NaN(), scores}
	}
	mean, deviation := stat.MeanStdDev(scores, nil)
	return Estimate{mean, studentsQuantile(len(scores)) * stat.StdErr(deviation, float64(len(scores))), scores}
}

// quantiles are kept by the number of scores, since a report asks for each very often.
var quantiles sync.Map

func studentsQuantile(n int) float64 {
	quantile, known := quantiles.Load(n)
	if !known {
		quantile = distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
		quantiles.Store(n, quantile)
	}
	return quantile.(float64)
}

// Exact counts the trials that gave the exact picture; in a [Mean], those of all pictures.
func (c *Cell) Exact() int {
	return max(c.exactPictures, c.count(func(t *Trial) bool { return IsExact(t.PSNR) }))
}

// PartlyExact reports whether some trials were, and the PSNR is that of the others.
func (c *Cell) PartlyExact() bool { return c.Exact() > 0 && !IsExact(c.PSNR().Mean) }

func (c *Cell) count(wanted func(*Trial) bool) (n int) {
	for i := range c.Trials {
		if wanted(&c.Trials[i]) {
			n++
		}
	}
	return n
}

// Failures counts the files that gave no picture and were scored as mid-grey.
func (c *Cell) Failures() (failures int) {
	for _, t := range c.Trials {
		failures += t.Failures
	}
	return failures
}

// Ranked returns the trials from the lowest PSNR to the highest.
func (c *Cell) Ranked() []Trial {
	return slices.SortedStableFunc(slices.Values(c.Trials), func(a, b Trial) int { return cmp.Compare(a.PSNR, b.PSNR) })
}

// Median returns the trial of median PSNR; of two in the middle, the worse.
func (c *Cell) Median() Trial { return c.Ranked()[(len(c.Trials)-1)/2] }

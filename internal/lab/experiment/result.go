package experiment

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"gonum.org/v1/gonum/stat/distuv"
)

// MaxPSNR is the score of an exact picture, and the most that a trial scores.
// One infinite trial would hide all the others in a mean.
const MaxPSNR = 99

// A Result is the outcome of a [Plan] on one picture.
type Result struct {
	Width, Height int
	Color         bool
	Rows          []*Row
	Skipped       []Skip
}

// A Skip is a row whose scheme could not code the picture.
type Skip struct {
	*Row
	Err error
}

// settle measures the rows against the picture, and moves those that have no file to Skipped.
func (r *Result) settle(m image.Image) {
	_, isGray := m.(*image.Gray)
	r.Width, r.Height, r.Color = m.Bounds().Dx(), m.Bounds().Dy(), !isGray
	r.Rows = slices.DeleteFunc(r.Rows, func(row *Row) bool {
		row.BPP = 8 * float64(row.Bytes) / (float64(r.Width) * float64(r.Height))
		if row.UsesPerSample = row.BPP; r.Color {
			row.UsesPerSample /= 3
		}
		if row.failure != nil {
			r.Skipped = append(r.Skipped, Skip{row, row.failure})
		}
		return row.failure != nil
	})
}

// A Row is one scheme with one decoder and one value of each swept flag that they heed.
type Row struct {
	Scheme  codec.Scheme
	Entry   *catalog.Scheme
	Decoder Decoder
	Swept   []Setting
	Shape   catalog.Settings // of the channel

	DesignBER float64 // 0 without parity
	Bytes     int
	BPP       float64
	// UsesPerSample counts the uses of the channel, one for each bit sent, for each sample
	// of the picture: one a pixel in grey, and three in colour.
	UsesPerSample float64
	Parts         []codec.Part
	// Cells are by rising level. Some rows may have more than the plan's Levels.
	Cells []*Cell

	number         int            // among the plan's rows
	config, repair catalog.Config // of the encoder and of the decoder
	checksum       uint32
	failure        error // of the encoder
}

// At returns the row's cell at a level, or nil.
func (r *Row) At(level float64) *Cell {
	if i := slices.IndexFunc(r.Cells, func(c *Cell) bool { return c.Level == level }); i >= 0 {
		return r.Cells[i]
	}
	return nil
}

// SharesFile reports whether two rows send the same file of a picture.
func (r *Row) SharesFile(other *Row) bool { return r.config == other.config }

// LevelsOf lists the levels at which any of the rows has a cell, rising.
func LevelsOf(rows []*Row) (levels []float64) {
	for _, row := range rows {
		for _, cell := range row.Cells {
			levels = append(levels, cell.Level)
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// A Cell holds the trials at one level of noise. If it is Noiseless there is only one.
type Cell struct {
	Level     float64
	Noiseless bool
	Trials    []Trial
	// Pictured is set before a run if the median picture is at hand already.
	Pictured bool
}

// A Trial is one draw of noise.
type Trial struct {
	Seed               uint64 // of the Channel
	PSNR, SSIM, MSSSIM float64
	// Failures counts the files that gave no picture: 0 or 1, or more in a [Mean].
	Failures int
	// Complaint is why there was no picture, if the channel was not to blame.
	Complaint string

	due, done bool // it falls to this run; it has its scores
}

// An Estimate is a mean with its 95 % confidence interval, Mean ± Margin.
type Estimate struct {
	Mean float64
	// Margin is NaN if a single noisy trial leaves it unknown.
	Margin float64
}

// PSNR estimates the mean of the trials' PSNR in dB.
func (c *Cell) PSNR() Estimate { return c.estimate(func(t Trial) float64 { return t.PSNR }) }

// SSIM estimates the mean of the trials' SSIM.
func (c *Cell) SSIM() Estimate { return c.estimate(func(t Trial) float64 { return t.SSIM }) }

// MSSSIM estimates the mean of the trials' MS-SSIM.
func (c *Cell) MSSSIM() Estimate { return c.estimate(func(t Trial) float64 { return t.MSSSIM }) }

// estimate gives Student's interval.
func (c *Cell) estimate(score func(Trial) float64) Estimate {
	n, first := float64(len(c.Trials)), score(c.Trials[0])
	switch {
	case c.Noiseless:
		return Estimate{first, 0}
	case n == 1:
		return Estimate{first, math.NaN()}
	}
	// Measured from the first trial, equal trials have a margin of exactly zero.
	var shift, squares float64
	for _, t := range c.Trials {
		shift += (score(t) - first) / n
	}
	for _, t := range c.Trials {
		deviation := score(t) - first - shift
		squares += deviation * deviation
	}
	quantile := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	return Estimate{first + shift, quantile * math.Sqrt(squares/(n-1)/n)}
}

// Failures counts the files that gave no picture and were scored as mid-grey.
func (c *Cell) Failures() int {
	failures := 0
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

// Mean averages results of one plan trial by trial, so that its intervals tell
// of the noise and not of how pictures differ. To keep the rows comparable it
// takes only the pictures coded by every row that coded any, and returns
// their number. The rows have no Bytes and no Parts.
func Mean(results []*Result) (rows []*Row, pictures int) {
	coded := map[int]bool{}
	for _, result := range results {
		for _, row := range result.Rows {
			coded[row.number] = true
		}
	}
	complete := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool { return len(r.Rows) < len(coded) })
	if len(complete) == 0 {
		return nil, 0
	}
	for i, first := range complete[0].Rows {
		mean := &Row{Scheme: first.Scheme, Entry: first.Entry, Decoder: first.Decoder, Swept: first.Swept, Shape: first.Shape, DesignBER: first.DesignBER}
		for _, cell := range first.Cells {
			mean.Cells = append(mean.Cells, &Cell{Level: cell.Level, Noiseless: cell.Noiseless, Trials: make([]Trial, len(cell.Trials))})
		}
		for _, result := range complete {
			mean.add(result.Rows[i], 1/float64(len(complete)))
		}
		rows = append(rows, mean)
	}
	return rows, len(complete)
}

func (r *Row) add(other *Row, weight float64) {
	r.BPP += weight * other.BPP
	r.UsesPerSample += weight * other.UsesPerSample
	for i, cell := range other.Cells {
		for j, trial := range cell.Trials {
			sum := &r.Cells[i].Trials[j]
			sum.Seed = trial.Seed
			sum.PSNR += weight * trial.PSNR
			sum.SSIM += weight * trial.SSIM
			sum.MSSSIM += weight * trial.MSSSIM
			sum.Failures += trial.Failures
		}
	}
}

package experiment

import (
	"cmp"
	"math"
	"slices"

	"github.com/imgmux/imgmux/codec"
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

// A Skip is a scheme that could not code the picture.
type Skip struct {
	Scheme codec.Scheme
	Err    error
}

// A Row is one scheme with one decoder, and has a cell for each BER.
type Row struct {
	Scheme    codec.Scheme
	Decoder   Decoder
	DesignBER float64 // 0 without parity
	Bytes     int
	BPP       float64
	Parts     []codec.Part
	Cells     []*Cell
}

// A Cell holds the trials at one BER. Without noise there is only one.
type Cell struct {
	BER    float64
	Trials []Trial
}

// A Trial is one draw of noise.
type Trial struct {
	Seed       uint64 // of the Channel
	PSNR, SSIM float64
	// Failures counts the files that gave no picture: 0 or 1, or more in a [Mean].
	Failures int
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

// estimate gives Student's interval.
func (c *Cell) estimate(score func(Trial) float64) Estimate {
	n, first := float64(len(c.Trials)), score(c.Trials[0])
	switch {
	case c.BER == 0:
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
// takes only the pictures coded by every scheme that coded any, and returns
// their number. The rows have no Bytes and no Parts.
func Mean(results []*Result) (rows []*Row, pictures int) {
	schemes := map[codec.Scheme]bool{}
	for _, result := range results {
		for _, row := range result.Rows {
			schemes[row.Scheme] = true
		}
	}
	complete := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool {
		return slices.ContainsFunc(r.Skipped, func(s Skip) bool { return schemes[s.Scheme] })
	})
	if len(complete) == 0 {
		return nil, 0
	}
	for i, first := range complete[0].Rows {
		mean := &Row{Scheme: first.Scheme, Decoder: first.Decoder, DesignBER: first.DesignBER}
		for _, cell := range first.Cells {
			mean.Cells = append(mean.Cells, &Cell{BER: cell.BER, Trials: make([]Trial, len(cell.Trials))})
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
	for i, cell := range other.Cells {
		for j, trial := range cell.Trials {
			sum := &r.Cells[i].Trials[j]
			sum.Seed = trial.Seed
			sum.PSNR += weight * trial.PSNR
			sum.SSIM += weight * trial.SSIM
			sum.Failures += trial.Failures
		}
	}
}

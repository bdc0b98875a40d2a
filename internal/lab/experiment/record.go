package experiment

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/imgmux/imgmux/codec"
)

// A Record is one finished piece of work on a row, in a form to be stored.
// It has a Coding or an Outcome.
type Record struct {
	Row     int      `json:"row"`
	Coding  *Coding  `json:"coding,omitempty"`
	Outcome *Outcome `json:"trial,omitempty"`
}

// A Coding describes a row's file, or says why there is none.
type Coding struct {
	Bytes     int          `json:"bytes,omitempty"`
	Checksum  uint32       `json:"crc32,omitempty"`
	DesignBER float64      `json:"design_ber,omitempty"`
	Parts     []codec.Part `json:"parts,omitempty"`
	Failure   string       `json:"failure,omitempty"`
}

// An Outcome is a trial and its place in the row.
type Outcome struct {
	Level  float64 `json:"level"`
	Number int     `json:"number"`
	PSNR   float64 `json:"psnr"`
	SSIM   float64 `json:"ssim"`
	MSSSIM float64 `json:"ms_ssim"`
	// NoPicture is 1 if the decoder gave none.
	NoPicture int    `json:"no_picture,omitempty"`
	Complaint string `json:"complaint,omitempty"`
}

func (r *Row) codingRecord() Record {
	return Record{Row: r.number, Coding: &Coding{Bytes: r.Bytes, Checksum: r.checksum, DesignBER: r.DesignBER, Parts: r.Parts}}
}

func (r *Row) trialRecord(cell *Cell, i int) Record {
	t := cell.Trials[i]
	outcome := &Outcome{Level: cell.Level, Number: i, PSNR: t.PSNR, SSIM: t.SSIM, MSSSIM: t.MSSSIM, NoPicture: t.Failures, Complaint: t.Complaint}
	return Record{Row: r.number, Outcome: outcome}
}

// Records lists all that a finished result holds, in an order that does not depend on the run.
func (r *Result) Records() iter.Seq[Record] {
	return func(yield func(Record) bool) {
		for _, skip := range r.Skipped {
			if !yield(Record{Row: skip.number, Coding: &Coding{Failure: skip.Err.Error()}}) {
				return
			}
		}
		for _, row := range r.Rows {
			if row.Bytes > 0 && !yield(row.codingRecord()) {
				return
			}
			for _, cell := range row.Cells {
				for i, trial := range cell.Trials {
					if trial.done && !yield(row.trialRecord(cell, i)) {
						return
					}
				}
			}
		}
	}
}

// ErrRecoded is wrapped by the error for a row that has trials of another file than it now has.
var ErrRecoded = errors.New("did not code the picture as it did for the other trials")

var errForeignRecord = errors.New("it holds a trial that is no part of its comparison")

// Restore enters a record in a result from [Plan.Begin], which spares that work.
func (r *Result) Restore(record Record) error {
	if record.Row < 0 || record.Row >= len(r.Rows) {
		return errForeignRecord
	}
	row, o := r.Rows[record.Row], record.Outcome
	if record.Coding != nil {
		return row.setCoding(*record.Coding)
	}
	if o == nil || row.Bytes == 0 || row.At(o.Level) == nil || o.Number < 0 || o.Number >= len(row.At(o.Level).Trials) {
		return errForeignRecord
	}
	t := &row.At(o.Level).Trials[o.Number]
	*t = Trial{Seed: t.Seed, PSNR: o.PSNR, SSIM: o.SSIM, MSSSIM: o.MSSSIM, Failures: o.NoPicture, Complaint: o.Complaint, done: true}
	return nil
}

// setCoding refuses a second file, whose trials must not mix with those of the first.
func (r *Row) setCoding(c Coding) error {
	switch known := r.Bytes > 0 || r.failure != nil; {
	case c.Bytes <= 0 && c.Failure == "":
		return errForeignRecord
	case known && (c.Bytes != r.Bytes || c.Checksum != r.checksum):
		return fmt.Errorf("%s %w", r.Scheme, ErrRecoded)
	case c.Failure != "":
		r.failure = errors.New(c.Failure)
	}
	r.Bytes, r.checksum, r.DesignBER, r.Parts = c.Bytes, c.Checksum, c.DesignBER, c.Parts
	return nil
}

// Count returns how many trials are done, and how many that fall to the result's shard are not.
func (r *Result) Count() (done, due int) {
	for _, row := range r.Rows {
		for _, cell := range row.Cells {
			for _, trial := range cell.Trials {
				if trial.done {
					done++
				} else if trial.due && row.failure == nil {
					due++
				}
			}
		}
	}
	return done, due
}

// Steps measures the work that is left, for a progress bar.
func (r *Result) Steps() (steps int) {
	for _, row := range r.Rows {
		steps += row.steps()
	}
	return steps
}

func (r *Row) steps() (steps int) {
	if r.failure != nil {
		return 0
	}
	for _, cell := range r.Cells {
		steps += cell.due()
		if cell.needsPicture() {
			steps++
		}
	}
	return steps
}

func (c *Cell) due() (due int) {
	for _, trial := range c.Trials {
		if trial.due {
			due++
		}
	}
	return due
}

// needsPicture reports whether this run will know the cell's median, and has to show it.
func (c *Cell) needsPicture() bool {
	return !c.Pictured && !slices.ContainsFunc(c.Trials, func(t Trial) bool { return !t.due && !t.done })
}

// Complete reports whether all of the cell's trials are done.
func (c *Cell) Complete() bool {
	return !slices.ContainsFunc(c.Trials, func(t Trial) bool { return !t.done })
}

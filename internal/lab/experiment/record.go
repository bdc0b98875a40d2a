package experiment

import (
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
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
	Bytes     int           `json:"bytes,omitempty"`
	Checksum  uint32        `json:"crc32,omitempty"`
	DesignBER float64       `json:"design_ber,omitempty"` // 0 without parity
	Parts     []format.Part `json:"parts,omitempty"`
	Failure   string        `json:"failure,omitempty"`
}

// An Outcome is a trial and its place in the row.
type Outcome struct {
	Level  float64 `json:"level"`
	Number int     `json:"number"`
	Trial
}

// Records passes on all that a finished result holds, in an order that does not depend on the run.
func (r *Result) Records(visit func(Record)) {
	for _, row := range r.Skipped {
		visit(Record{Row: row.number, Coding: &Coding{Failure: row.Err.Error()}})
	}
	for _, row := range r.Rows {
		if row.Bytes > 0 {
			visit(Record{Row: row.number, Coding: &row.Coding})
		}
		for _, cell := range row.Cells {
			for i, trial := range cell.Trials {
				if trial.done {
					visit(Record{Row: row.number, Outcome: &Outcome{cell.Level, i, trial}})
				}
			}
		}
	}
}

// ErrRecoded is wrapped by the error for a row whose stored trials are of another file or decoder than it now has.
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
	o.Seed, o.done = t.Seed, true
	*t = o.Trial
	return nil
}

// setCoding refuses a second file, whose trials must not mix with those of the first.
func (r *Row) setCoding(c Coding) error {
	switch known := r.Bytes > 0 || r.Err != nil; {
	case c.Bytes <= 0 && c.Failure == "":
		return errForeignRecord
	case known && (c.Bytes != r.Bytes || c.Checksum != r.Checksum):
		return fmt.Errorf("%s %w", r.Scheme, ErrRecoded)
	case c.Failure != "":
		r.Err = errors.New(c.Failure)
	}
	r.Coding = c
	return nil
}

// Done counts the trials that have their scores.
func (r *Result) Done() (done int) {
	for _, cell := range r.Cells {
		done += cell.count(func(t *Trial) bool { return t.done })
	}
	return done
}

// Missing counts the trials that are still due, by the number of their shard.
func (r *Result) Missing() map[int]int {
	missing := map[int]int{}
	for row, cell := range r.Cells {
		for _, trial := range cell.Trials {
			if trial.due && row.Err == nil {
				missing[int(trial.shard)]++
			}
		}
	}
	return missing
}

// Tasks counts the trials and the median pictures that are left to make, for a progress bar.
func (r *Result) Tasks() (tasks int) {
	for _, row := range r.Rows {
		tasks += row.tasks()
	}
	return tasks
}

func (r *Row) tasks() (tasks int) {
	if r.Err != nil {
		return 0
	}
	for _, cell := range r.Cells {
		tasks += cell.due()
		if cell.needsMedian() {
			tasks++
		}
	}
	return tasks
}

func (c *Cell) due() int { return c.count(func(t *Trial) bool { return t.due }) }

// needsMedian reports whether this run will know the cell's median, and has to hand over its picture.
func (c *Cell) needsMedian() bool {
	return !c.MedianSaved && c.count(func(t *Trial) bool { return t.due || t.done }) == len(c.Trials)
}

// Complete reports whether all of the cell's trials are done.
func (c *Cell) Complete() bool { return c.count(func(t *Trial) bool { return !t.done }) == 0 }

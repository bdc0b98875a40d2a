package journal

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// A line is one JSON value of a journal or of a report's trials. It has a Source, or
// a Record of the picture whose Source came before.
type line struct {
	Picture int            `json:"picture"`
	Source  *report.Source `json:"source,omitempty"`
	*experiment.Record
}

// A heading is the first line of a report's trials.
type heading struct {
	Format int `json:"imgmux_trials"`
	report.Run
}

// The formats differ only in how the seeds follow from the plan.
const (
	release2Format = 1
	currentFormat  = 2
)

func headingOf(run report.Run) heading {
	if run.Plan.Release2 {
		return heading{release2Format, run}
	}
	return heading{currentFormat, run}
}

// writeTrials writes all that the report was drawn from, in an order that does not depend on the run.
func (c *Comparison) writeTrials(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffered)
	err := encoder.Encode(headingOf(c.Run))
	for i, p := range c.Inputs {
		err = cmp.Or(err, encoder.Encode(line{Picture: i, Source: &p.Source}))
		p.Records(func(record experiment.Record) {
			err = cmp.Or(err, encoder.Encode(line{Picture: i, Record: &record}))
		})
	}
	return cmp.Or(err, buffered.Flush())
}

// readTrials returns the heading of the trials in dir, and hands the other lines to visit unless it is nil.
func readTrials(dir string, visit func(line) error) (run report.Run, err error) {
	file, err := os.Open(filepath.Join(dir, trialsName))
	if err != nil {
		return run, err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 8<<20) // the heading holds the command line
	var h heading
	if !lines.Scan() || json.Unmarshal(lines.Bytes(), &h) != nil || h.Format < release2Format || h.Plan == nil {
		return run, fmt.Errorf("its %s is not that of a report", trialsName)
	}
	if h.Format > currentFormat {
		return run, fmt.Errorf("it needs a newer imgmux, such as %s", h.Version)
	}
	h.Plan.Release2 = h.Format == release2Format
	for n := 2; visit != nil && lines.Scan(); n++ {
		var l line
		if json.Unmarshal(lines.Bytes(), &l) != nil {
			return run, fmt.Errorf("line %d of its %s is damaged", n, trialsName)
		}
		if err := visit(l); err != nil {
			return run, err
		}
	}
	return h.Run, lines.Err()
}

// A journal takes each piece of work as it is finished, with no buffer that a kill could lose.
// A nil one keeps nothing.
type journal struct {
	mu     sync.Mutex
	file   *os.File
	trials int
}

// openJournal passes on the lines of an earlier run, as far as they are whole, and goes on after them.
func openJournal(path string, restore func(line) error) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, safefile.Cause(err)
	}
	j := &journal{file: file}
	if err := j.replay(restore); err != nil {
		file.Close()
		return nil, safefile.Cause(err)
	}
	return j, nil
}

func (j *journal) replay(restore func(line) error) error {
	var end int64
	for lines := bufio.NewReader(j.file); ; {
		var l line
		text, err := lines.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return err
		}
		if err != nil || json.Unmarshal(text, &l) != nil {
			break
		}
		if err := restore(l); err != nil {
			return err
		}
		j.count(l)
		end += int64(len(text))
	}
	_, err := j.file.Seek(end, io.SeekStart)
	return errors.Join(err, j.file.Truncate(end))
}

func (j *journal) count(l line) {
	if l.Record != nil && l.Outcome != nil {
		j.trials++
	}
}

func (j *journal) add(l line) error {
	if j == nil {
		return nil
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if err := json.NewEncoder(j.file).Encode(l); err != nil {
		return fmt.Errorf("%s: %w", j.file.Name(), safefile.Cause(err))
	}
	j.count(l)
	return nil
}

// close may be called again. It returns the number of trials.
func (j *journal) close() int {
	if j == nil {
		return 0
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	_ = j.file.Close() // a line that did not reach the disk is only worked out again
	return j.trials
}

package report

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// A line is one JSON value of a journal or of a report's trials. It has a Source, or
// a Record of the picture whose Source came before.
type line struct {
	Picture int     `json:"picture"`
	Source  *source `json:"source,omitempty"`
	*experiment.Record
}

// A heading is the first line of a report's trials.
type heading struct {
	Format int `json:"imgmux_trials"`
	Run
}

const (
	trialsFormat = 1
	longestLine  = 8 << 20 // the heading holds the command line
)

// writeTrials writes all that the report was drawn from, in an order that does not depend on the run.
func (r *Report) writeTrials(w io.Writer) error {
	buffered := bufio.NewWriter(w) // which remembers an error
	encoder := json.NewEncoder(buffered)
	err := encoder.Encode(heading{trialsFormat, r.Run})
	for i, p := range r.entries {
		err = errors.Join(err, encoder.Encode(line{Picture: i, Source: &p.source}))
		for record := range p.Records() {
			if err == nil {
				err = encoder.Encode(line{Picture: i, Record: &record})
			}
		}
		if err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// readRun returns the heading of a report's trials, and a function that reads the rest.
func readRun(path string) (run Run, readRest func(visit func(line) error) error, err error) {
	withLines := func(use func(lines *bufio.Scanner) error) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		lines := newLineScanner(file)
		var h heading
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &h) != nil || h.Format < trialsFormat || h.Plan == nil {
			return fmt.Errorf("its %s is not that of a report", trialsName)
		} else if h.Format > trialsFormat {
			return fmt.Errorf("it needs a newer imgmux, such as %s", h.Version)
		}
		run = h.Run
		return use(lines)
	}
	err = withLines(func(*bufio.Scanner) error { return nil })
	return run, func(visit func(line) error) error {
		return withLines(func(lines *bufio.Scanner) error {
			for n := 2; lines.Scan(); n++ {
				var l line
				if json.Unmarshal(lines.Bytes(), &l) != nil {
					return fmt.Errorf("line %d of its %s is damaged", n, trialsName)
				}
				if err := visit(l); err != nil {
					return err
				}
			}
			return lines.Err()
		})
	}, err
}

func newLineScanner(r io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, longestLine)
	return lines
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

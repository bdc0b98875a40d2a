package journal

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// An Input is a picture that is read only when its turn comes.
type Input struct {
	Name string
	// Read returns neither a picture nor an error for a file that is to be passed over.
	Read func() (*imagefile.Picture, error)
}

// Start begins a comparison in dir, or in a new folder if dir is empty. It will replace an
// earlier report there, and no other file. If the same run was interrupted, it resumes.
func Start(dir string, run report.Run, inputs []Input) (*Comparison, error) {
	folder, err := newFolder(dir, runKey(run))
	if err != nil {
		return nil, err
	}
	c := &Comparison{Report: report.Report{Run: run, Folder: folder}, folder: folder}
	for i, in := range inputs {
		c.Inputs = append(c.Inputs, c.begin(i, report.Source{}))
		c.loaders = append(c.loaders, func(number int) (image.Image, error) { return c.read(number, in) })
	}
	if c.journal, err = openJournal(folder.staged(journalName), c.restore); err != nil {
		folder.abandon(folder.resumed)
		return nil, fmt.Errorf("%s: %w; remove that folder to start again", folder.staging, err)
	}
	if c.holdsAnotherShard() {
		c.Close()
		return nil, fmt.Errorf("%s: it is the folder of another part of this run; give each part its own --out", c.Dir)
	}
	for _, p := range c.Inputs {
		for row, cell := range p.Cells {
			cell.MedianSaved = p.Digest != "" && cell.Complete() && folder.holds(c.MedianFile(p, row, cell))
		}
	}
	return c, nil
}

// begin lays out an input with no trial done.
func (c *Comparison) begin(number int, source report.Source) *report.Picture {
	return &report.Picture{Result: c.Plan.Begin(number, source.Name, c.Shard), Source: source}
}

// runKey tells a run from any that could have other results: by its command, versions and format.
func runKey(run report.Run) string {
	shard := run.Shard
	run.Shard, run.Curves = experiment.Shard{}, nil
	text, _ := json.Marshal(headingOf(run)) // a valid plan has no value that JSON lacks
	key := fmt.Sprintf("%.8x", sha256.Sum256(text))
	if !shard.Whole() {
		key += fmt.Sprintf("-%d-of-%d", shard.Number, shard.Count)
	}
	return key
}

// holdsAnotherShard reports whether the folder is that of another shard of the run, finished or not.
func (c *Comparison) holdsAnotherShard() bool {
	if c.Shard.Whole() {
		return false
	}
	other, _ := readTrials(c.Dir, nil)
	if other.Command == c.Command && other.Shard.Count == c.Shard.Count && other.Shard != c.Shard {
		return true
	}
	ofCount := fmt.Sprintf("-of-%d", c.Shard.Count)
	sameRun := strings.TrimSuffix(c.staging, fmt.Sprint(c.Shard.Number, ofCount))
	return slices.ContainsFunc(c.OtherRuns(), func(dir string) bool {
		return strings.HasPrefix(dir, sameRun) && strings.HasSuffix(dir, ofCount)
	})
}

// restore enters a line of the journal. A second source for an input means that its picture had changed.
func (c *Comparison) restore(l line) error {
	switch {
	case l.Picture < 0 || l.Picture >= len(c.Inputs):
		return nil // an input that is gone
	case l.Source != nil:
		c.Inputs[l.Picture] = c.begin(l.Picture, *l.Source)
	case l.Record != nil:
		return c.Inputs[l.Picture].Restore(*l.Record)
	}
	return nil
}

// read is a loader. It saves the original, and forgets any work that was restored for another picture.
func (c *Comparison) read(number int, in Input) (image.Image, error) {
	picture, problem := in.Read()
	if picture == nil && problem == nil {
		return nil, errPassedOver
	}
	p := c.Inputs[number]
	restored := p.Source
	p.Source = report.Source{Name: chart.Printable(in.Name)}
	if problem != nil {
		p.Problem = chart.Printable(problem.Error())
		return nil, nil
	}
	if c.Plan.KeepsDepth() {
		p.White = picture.White
	}
	original := experiment.Reference(picture.Image, c.Plan.Gray)
	var png bytes.Buffer
	if err := imagefile.PNG.WithWhite(p.White).WriteMarked(&png, original); err != nil {
		return nil, err
	}
	p.Dir, p.Digest = c.claim(p.Name), fmt.Sprintf("%x", sha256.Sum256(png.Bytes()))
	if p.Source != restored {
		*p = *c.begin(number, p.Source)
	}
	if err := c.SaveOriginal(p, original, png.Bytes()); err != nil {
		return nil, err
	}
	for row, cell := range p.Cells {
		for _, name := range report.WithPreview(c.MedianFile(p, row, cell), original.Bounds().Size()) {
			c.keepStaged(name, cell.MedianSaved)
		}
	}
	if p.Source == restored {
		return original, nil
	}
	return original, c.journal.add(line{Picture: number, Source: &p.Source})
}

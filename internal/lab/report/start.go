package report

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// An Input is a picture that is read only when its turn comes.
type Input struct {
	Name string
	// Read returns neither a picture nor an error for a file that is to be passed over.
	Read func() (image.Image, error)
}

// Start begins a report in dir, or in a new folder if dir is empty. It will replace an
// earlier report there, and no other file. If the same run was interrupted, it goes on from it.
func Start(dir string, run Run, inputs []Input) (*Report, error) {
	folder, err := newFolder(dir, run.key())
	if err != nil {
		return nil, err
	}
	r := &Report{Run: run, plan: run.Plan, folder: folder}
	r.jobs = func(w Watcher, work func(*Picture, *gallery) error) error { return r.readInputs(inputs, w, work) }
	for i := range inputs {
		r.entries = append(r.entries, &Picture{Result: r.plan.Begin(i, run.Shard)})
	}
	if r.journal, err = openJournal(folder.staged(journalName), r.restore); err != nil {
		folder.abandon(folder.resumed)
		return nil, fmt.Errorf("%s: %w; remove that folder to start again", folder.staging, err)
	}
	if err := r.spareOtherParts(); err != nil {
		r.Close()
		return nil, err
	}
	for _, p := range r.entries {
		eachCell(p, func(_ *experiment.Row, cell *experiment.Cell, file string) {
			cell.Pictured = p.Digest != "" && cell.Complete() && folder.holds(file)
		})
	}
	return r, nil
}

// key tells a run from any that could have other results.
func (run Run) key() string {
	shard := run.Shard
	run.Shard = experiment.Shard{}
	text, _ := json.Marshal(run) // a valid plan has no value that JSON lacks
	key := fmt.Sprintf("%.8x", sha256.Sum256(text))
	if !shard.Whole() {
		key += fmt.Sprintf("-%d-of-%d", shard.Number, shard.Count)
	}
	return key
}

// spareOtherParts fails if the folder is that of another shard of the run, finished or not.
func (r *Report) spareOtherParts() error {
	if r.Shard.Whole() {
		return nil
	}
	other, _, _ := readRun(r.folder.path(trialsName))
	taken := other.Command == r.Command && other.Shard.Count == r.Shard.Count && other.Shard != r.Shard
	own := filepath.Base(r.folder.staging)
	ofCount := fmt.Sprintf("-of-%d", r.Shard.Count)
	sameRun := strings.TrimSuffix(own, fmt.Sprint(r.Shard.Number, ofCount))
	entries, _ := os.ReadDir(r.folder.dir)
	for _, entry := range entries {
		name := entry.Name()
		taken = taken || name != own && strings.HasPrefix(name, sameRun) && strings.HasSuffix(name, ofCount)
	}
	if taken {
		return fmt.Errorf("%s: it is the folder of another part of this run; give each part its own --out", r.folder.dir)
	}
	return nil
}

// restore enters a line of the journal. A second source for an entry means that its picture had changed.
func (r *Report) restore(l line) error {
	switch {
	case l.Picture < 0 || l.Picture >= len(r.entries):
		return nil // an input that is gone
	case l.Source != nil:
		r.entries[l.Picture] = &Picture{Result: r.plan.Begin(l.Picture, r.Shard), source: *l.Source}
	case l.Record != nil:
		return r.entries[l.Picture].Restore(*l.Record)
	}
	return nil
}

func (r *Report) readInputs(inputs []Input, w Watcher, work func(*Picture, *gallery) error) error {
	number := 0
	for _, in := range inputs {
		m, problem := in.Read()
		if m == nil && problem == nil {
			// It takes no number, so that a stray file beside the pictures changes nothing.
			r.mu.Lock()
			last := r.entries[len(r.entries)-1]
			r.entries = r.entries[:len(r.entries)-1]
			r.mu.Unlock()
			w.Spare(last.Steps())
			continue
		}
		g := &gallery{Watcher: w, report: r, number: number, picture: r.entries[number]}
		if err := g.admit(chart.Printable(in.Name), m, problem); err != nil {
			return err
		}
		if err := work(g.picture, g); err != nil {
			return err
		}
		number++
	}
	return nil
}

// admit saves the original, and forgets any work that was restored for another picture.
func (g *gallery) admit(name string, m image.Image, problem error) error {
	r, p, earlier := g.report, g.picture, g.picture.source
	if p.source = (source{Name: name}); problem != nil {
		p.Problem = chart.Printable(problem.Error())
		return nil
	}
	g.original, p.Dir = experiment.Reference(m, r.plan.Gray), r.folder.claim(folderName(name))
	digest := sha256.New()
	err := r.folder.write(p.originalFile(), func(w io.Writer) error { return imagefile.WritePNG(io.MultiWriter(w, digest), g.original) })
	if err != nil {
		return err
	}
	p.Digest = hex.EncodeToString(digest.Sum(nil))
	if p.source != earlier {
		steps := p.Steps()
		p.Result = r.plan.Begin(g.number, r.Shard)
		g.Spare(steps - p.Steps())
	}
	eachCell(p, func(_ *experiment.Row, cell *experiment.Cell, file string) {
		for _, name := range withPreview(file, m.Bounds().Size()) {
			r.folder.keepStaged(name, cell.Pictured)
		}
	})
	if p.source == earlier {
		return nil
	}
	return r.journal.add(line{Picture: g.number, Source: &p.source})
}

func eachCell(p *Picture, visit func(row *experiment.Row, cell *experiment.Cell, file string)) {
	for _, row := range p.Rows {
		for _, cell := range row.Cells {
			visit(row, cell, p.cellFile(row, cell))
		}
	}
}

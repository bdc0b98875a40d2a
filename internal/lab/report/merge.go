package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// A part is the folder of a finished shard. A whole report is the only part of its run.
type part struct {
	Run
	dir      string
	plan     string // as JSON
	readRest func(visit func(line) error) error
}

// Merge begins the report that one run would have written, from the folders of all its parts.
// With no out, a whole report is redrawn in its place, and parts go to a new folder.
// version is that of the program, which has to decode the median trials of parts.
// Several errors may be joined.
func Merge(dirs []string, out, version string) (*Report, error) {
	parts, err := openParts(dirs)
	if err != nil {
		return nil, err
	}
	first := parts[0]
	if first.Shard.Whole() {
		out = cmp.Or(out, first.dir)
	} else if first.Version != version {
		return nil, fmt.Errorf("%s: imgmux %s made it and has to merge it; this is %s", first.dir, first.Version, version)
	}
	r := &Report{Run: first.Run, plan: first.Plan}
	r.Shard = experiment.Shard{}
	var errs []error
	for i, p := range parts {
		if err := r.takeTrials(p, first, i == 0); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", p.dir, err))
		}
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	for _, p := range r.entries {
		eachCell(p, func(_ *experiment.Row, cell *experiment.Cell, file string) {
			cell.Pictured = holder(parts, file) != ""
		})
	}
	r.jobs = func(w Watcher, work func(*Picture, *gallery) error) error { return r.takePictures(parts, w, work) }
	r.folder, err = newFolder(out, "")
	return r, err
}

func openParts(dirs []string) (parts []part, err error) {
	var errs []error
	for _, dir := range dirs {
		if p, err := openPart(dir); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", dir, err))
		} else {
			parts = append(parts, p)
		}
	}
	if len(parts) == 0 {
		return nil, errors.Join(errs...)
	}
	// The odd ones out are those that differ from most.
	likeness := func(p part) int {
		return len(slices.DeleteFunc(slices.Clone(parts), func(other part) bool { return p.difference(other) != nil }))
	}
	usual := parts[0]
	if likeness(usual) < len(parts) {
		usual = slices.MaxFunc(parts, func(a, b part) int { return likeness(a) - likeness(b) })
	}
	seen := map[int]string{}
	for _, p := range parts {
		if err := p.difference(usual); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", p.dir, err))
		} else if other, repeated := seen[p.Shard.Number]; repeated {
			errs = append(errs, fmt.Errorf("%s: part %v is given twice, also as %s", p.dir, p.Shard, other))
		} else {
			seen[p.Shard.Number] = p.dir
		}
	}
	slices.SortFunc(parts, func(a, b part) int { return a.Shard.Number - b.Shard.Number })
	return parts, errors.Join(append(errs, missingParts(seen, usual.Shard.Count))...)
}

func openPart(dir string) (p part, err error) {
	p.dir = dir
	p.Run, p.readRest, err = readRun(filepath.Join(dir, trialsName))
	if errors.Is(err, fs.ErrNotExist) {
		return p, whyNoPart(dir)
	} else if err != nil {
		return p, safefile.Cause(err)
	}
	plan, _ := json.Marshal(p.Plan) // which it was read from
	if p.plan = string(plan); p.Shard.Whole() {
		p.Shard = experiment.Shard{Number: 1, Count: 1}
	}
	if p.Shard.Number < 1 || p.Shard.Number > p.Shard.Count || p.Shard.Count > experiment.MaxShards {
		return p, fmt.Errorf("there is no part %v", p.Shard)
	}
	if err := p.Plan.Validate(); err != nil {
		// Not wrapped: it is no fault of this command line.
		return p, fmt.Errorf("this imgmux does not know its comparison: %v", err)
	}
	return p, nil
}

func whyNoPart(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case err != nil:
		return safefile.Cause(err)
	case slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), stagingPrefix) }):
		return errors.New("it is not finished; the command that began it goes on from where it stopped")
	case len(readManifest(dir)) > 0:
		return fmt.Errorf("the report has no %s, so it is from an older imgmux; run the command on its page again", trialsName)
	}
	return errors.New("it is no report of imgmux compare, and no part of one")
}

// difference does not go by the command, since machines may have the pictures in different places.
func (p part) difference(other part) error {
	switch {
	case p.Version != other.Version:
		return fmt.Errorf("imgmux %s made it, and imgmux %s made %s", p.Version, other.Version, other.dir)
	case p.plan != other.plan:
		return fmt.Errorf("it is of another comparison than %s: it has %s, and that has %s", other.dir, flagsBeyond(p, other), flagsBeyond(other, p))
	case p.Shard.Count != other.Shard.Count:
		return fmt.Errorf("it is part %v, and %s is part %v", p.Shard, other.dir, other.Shard)
	}
	return nil
}

// flagsBeyond returns the flags, with their values, that p's command has and the other's lacks.
func flagsBeyond(p, other part) string {
	theirs := strings.Split(other.Command, " --")
	own := slices.DeleteFunc(strings.Split(p.Command, " --")[1:], func(flag string) bool { return slices.Contains(theirs, flag) })
	if len(own) == 0 {
		return "the defaults"
	}
	return "--" + strings.Join(own, " --")
}

func missingParts(seen map[int]string, count int) error {
	var runs []string
	for first := 1; first <= count; first++ {
		last := first - 1
		for last < count && seen[last+1] == "" {
			last++
		}
		if last == first {
			runs = append(runs, strconv.Itoa(first))
		} else if last > first {
			runs = append(runs, fmt.Sprintf("%d-%d", first, last))
		}
		first = max(first, last)
	}
	switch count - len(seen) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("part %s/%d is missing", runs[0], count)
	}
	return fmt.Errorf("parts %s of %d are missing", catalog.InWords(runs, "and"), count)
}

// takeTrials enters a part's records, and checks that it has the first part's pictures and all of its own trials.
func (r *Report) takeTrials(p, first part, isFirst bool) error {
	var own *experiment.Result // of the latest picture, in this part alone
	sources := 0
	checkComplete := func() error {
		if own == nil || r.entries[sources-1].Problem != "" {
			return nil
		}
		if _, due := own.Count(); due > 0 {
			return fmt.Errorf("its %s lacks %d of the trials on %s", trialsName, due, r.entries[sources-1].Name)
		}
		return nil
	}
	err := p.readRest(func(l line) error {
		if l.Source == nil && l.Record != nil && own != nil {
			return cmp.Or(own.Restore(*l.Record), r.entries[sources-1].Restore(*l.Record))
		} else if l.Source == nil {
			return fmt.Errorf("its %s is damaged", trialsName)
		}
		if err := checkComplete(); err != nil {
			return err
		}
		if isFirst {
			r.entries = append(r.entries, &Picture{Result: r.plan.Begin(sources, r.Shard), source: *l.Source})
		}
		if sources >= len(r.entries) || l.Source.Name != r.entries[sources].Name {
			return fmt.Errorf("it has %s where %s has not", l.Source.Name, first.dir)
		}
		if l.Source.Digest != r.entries[sources].Digest || l.Source.Dir != r.entries[sources].Dir {
			return fmt.Errorf("its %s is not the picture that %s has", l.Source.Name, first.dir)
		}
		own, sources = r.plan.Begin(sources, p.Shard), sources+1
		return nil
	})
	if err == nil && sources < len(r.entries) {
		return fmt.Errorf("it lacks %s, which %s has", r.entries[sources].Name, first.dir)
	}
	return cmp.Or(err, checkComplete())
}

// holder returns the folder of a part that has the file, or "".
func holder(parts []part, file string) string {
	for _, p := range parts {
		if readable, err := os.OpenInRoot(p.dir, file); err == nil {
			readable.Close()
			return p.dir
		}
	}
	return ""
}

// takePictures copies each original and the median pictures that the parts have.
func (r *Report) takePictures(parts []part, w Watcher, work func(*Picture, *gallery) error) error {
	for i, p := range r.entries {
		g := &gallery{Watcher: w, report: r, number: i, picture: p}
		if p.Problem == "" {
			if err := g.copyFrom(parts); err != nil {
				return err
			}
		}
		if err := work(p, g); err != nil {
			return err
		}
	}
	return nil
}

func (g *gallery) copyFrom(parts []part) (err error) {
	f, p := g.report.folder, g.picture
	oldDir := p.Dir
	p.Dir = f.claim(folderName(p.Name))
	take := func(file string) error {
		old := oldDir + strings.TrimPrefix(file, p.Dir)
		dir := cmp.Or(holder(parts, old), parts[0].dir)
		from, err := os.OpenInRoot(dir, old)
		if err != nil {
			return fmt.Errorf("%s: %w", filepath.Join(dir, old), safefile.Cause(err))
		}
		defer from.Close()
		return f.write(file, func(w io.Writer) error {
			_, err := io.Copy(w, from)
			return err
		})
	}
	if err := take(p.originalFile()); err != nil {
		return err
	}
	if g.original, err = loadPNG(f, p.originalFile()); err != nil {
		return err
	}
	eachCell(p, func(row *experiment.Row, cell *experiment.Cell, file string) {
		// Taking a picture that is not there fails, which keeps a report's commands from being run.
		if cell.Pictured || row.Entry.Outside && row.Bytes > 0 {
			for _, name := range withPreview(file, g.original.Bounds().Size()) {
				err = cmp.Or(err, take(name))
			}
		}
	})
	return err
}

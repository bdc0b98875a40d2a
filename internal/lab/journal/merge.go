package journal

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// A part is the folder of a finished shard. A whole report is the only part of its run.
type part struct {
	report.Run
	dir string
	id  runID
}

// A runID is what the parts of a run have in common. The command is not
// in it, since machines may have the pictures in different places.
type runID struct {
	version, plan, programs string
	release2                bool
	shards                  int
}

// Merge begins the report that one run would have written, from the folders of all its parts.
// With no out, a whole report is redrawn in its place, and parts go to a new folder.
// version is that of the program, which has to decode the median trials of parts.
// Several errors may be joined.
func Merge(dirs []string, out, version string) (*Comparison, error) {
	parts, err := openParts(dirs)
	if err != nil {
		return nil, err
	}
	first := parts[0]
	for _, p := range parts {
		if first.Curves, err = curve.Update(first.Curves, p.Curves); err != nil {
			return nil, err
		}
	}
	if first.Shard.Whole() {
		out = cmp.Or(out, first.dir)
	}
	c := &Comparison{Report: report.Report{Run: first.Run}, ofOtherVersion: first.Version != version}
	if err := c.takeTrials(parts); err != nil {
		return nil, err
	}
	holders := map[string]string{} // the part's folder for each file
	for _, p := range slices.Backward(parts) {
		files, _ := fs.Glob(os.DirFS(p.dir), "*/*.png")
		for _, file := range files {
			holders[file] = p.dir
		}
	}
	for _, p := range c.Inputs {
		for row, cell := range p.Cells {
			cell.MedianSaved = holders[c.MedianFile(p, row, cell)] != ""
		}
		c.loaders = append(c.loaders, func(int) (image.Image, error) { return c.copyPictures(p, holders, first.dir) })
	}
	c.folder, err = newFolder(out, rand.Text()) // a merge is never resumed
	c.Folder = c.folder
	return c, err
}

// openParts returns all the parts of one run, in their order.
func openParts(dirs []string) (parts []part, err error) {
	var errs []error
	alike := map[runID]int{}
	for _, dir := range dirs {
		if p, err := openPart(dir); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", dir, err))
		} else {
			parts = append(parts, p)
			alike[p.id]++
		}
	}
	if len(parts) == 0 {
		return nil, errors.Join(errs...)
	}
	// The odd ones out are those that differ from most.
	usual := slices.MaxFunc(parts, func(a, b part) int { return alike[a.id] - alike[b.id] })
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

func openPart(dir string) (part, error) {
	run, err := readTrials(dir, nil)
	if errors.Is(err, fs.ErrNotExist) {
		return part{}, whyNoPart(dir)
	} else if err != nil {
		return part{}, safefile.Cause(err)
	}
	if run.Shard.Whole() {
		run.Shard = experiment.Shard{Number: 1, Count: 1}
	}
	if run.Shard.Number < 1 || run.Shard.Number > run.Shard.Count || run.Shard.Count > experiment.MaxShards {
		return part{}, fmt.Errorf("there is no part %v", run.Shard)
	}
	if err := run.Plan.Validate(); err != nil {
		// Not wrapped: it is no fault of this command line.
		return part{}, fmt.Errorf("this imgmux does not know its comparison: %v", err)
	}
	plan, _ := json.Marshal(run.Plan) // which it was read from
	return part{run, dir, runID{run.Version, string(plan), fmt.Sprint(run.Programs), run.Plan.Release2, run.Shard.Count}}, nil
}

func whyNoPart(dir string) error {
	switch _, err := os.ReadDir(dir); {
	case err != nil:
		return safefile.Cause(err)
	case len(stagingDirs(dir)) > 0:
		return errors.New("it is not finished; the command and the version of imgmux that began it go on from where it stopped")
	case len(readManifest(dir)) > 0:
		return fmt.Errorf("the report has no %s, so it is from an older imgmux; run the command on its page again", trialsName)
	}
	return errors.New("it is no report of imgmux compare, and no part of one")
}

func (p part) difference(other part) error {
	switch {
	case p.id == other.id:
		return nil
	case p.Version != other.Version:
		return fmt.Errorf("imgmux %s made it, and imgmux %s made %s", p.Version, other.Version, other.dir)
	case p.id.release2 != other.id.release2:
		return fmt.Errorf("its noise was drawn in another way than that of %s", other.dir)
	case p.id.plan != other.id.plan:
		return fmt.Errorf("it is of another comparison than %s: it has %s, and that has %s", other.dir, flagsBeyond(p, other), flagsBeyond(other, p))
	}
	for _, name := range slices.Sorted(maps.Keys(p.Programs)) {
		if p.Programs[name] != other.Programs[name] {
			return fmt.Errorf("its %s is %q, and that of %s is %q", name, p.Programs[name], other.dir, other.Programs[name])
		}
	}
	if p.id.programs != other.id.programs {
		return fmt.Errorf("other programs made it than made %s", other.dir)
	}
	return fmt.Errorf("it is part %v, and %s is part %v", p.Shard, other.dir, other.Shard)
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
	var ranges []string
	first := 1 // of a gap
	for _, next := range append(slices.Sorted(maps.Keys(seen)), count+1) {
		if next == first+1 {
			ranges = append(ranges, strconv.Itoa(first))
		} else if next > first {
			ranges = append(ranges, fmt.Sprintf("%d-%d", first, next-1))
		}
		first = next + 1
	}
	switch count - len(seen) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("part %s/%d is missing", ranges[0], count)
	}
	return fmt.Errorf("parts %s of %d are missing", english.List(ranges, "and"), count)
}

// takeTrials enters the records of all parts, and checks that no trial is missing.
func (c *Comparison) takeTrials(parts []part) error {
	c.Shard = experiment.Shard{Count: len(parts)} // so that each trial knows its part
	var errs []error
	for _, p := range parts {
		if err := c.takePart(p.dir, parts[0].dir); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", p.dir, err))
		}
	}
	c.Shard = experiment.Shard{}
	if errs != nil {
		return errors.Join(errs...)
	}
	for _, p := range c.Inputs {
		if missing := p.Missing(); len(missing) > 0 && p.Problem == "" {
			number := slices.Min(slices.Collect(maps.Keys(missing)))
			return fmt.Errorf("%s: its %s lacks %d of the trials on %s", parts[number-1].dir, trialsName, missing[number], p.Name)
		}
	}
	return nil
}

// takePart checks that a part has the pictures of the first.
func (c *Comparison) takePart(dir, firstDir string) error {
	sources := 0
	_, err := readTrials(dir, func(l line) error {
		switch {
		case l.Source == nil && (l.Record == nil || sources == 0):
			return fmt.Errorf("its %s is damaged", trialsName)
		case l.Source == nil:
			return c.Inputs[sources-1].Restore(*l.Record)
		case dir == firstDir:
			c.Inputs = append(c.Inputs, c.begin(sources, *l.Source))
		case sources >= len(c.Inputs) || l.Source.Name != c.Inputs[sources].Name:
			return fmt.Errorf("it has %s where %s has not", l.Source.Name, firstDir)
		case l.Source.Digest != c.Inputs[sources].Digest || l.Source.Dir != c.Inputs[sources].Dir:
			return fmt.Errorf("its %s is not the picture that %s has", l.Source.Name, firstDir)
		}
		sources++
		return nil
	})
	if err == nil && sources < len(c.Inputs) {
		return fmt.Errorf("it lacks %s, which %s has", c.Inputs[sources].Name, firstDir)
	}
	return err
}

// copyPictures is a loader. It copies the original, and the median pictures that the parts have.
func (c *Comparison) copyPictures(p *report.Picture, holders map[string]string, firstDir string) (image.Image, error) {
	if p.Problem != "" {
		return nil, nil
	}
	oldDir := p.Dir
	p.Dir = c.claim(p.Name)
	read := func(file string) ([]byte, error) {
		old := oldDir + strings.TrimPrefix(file, p.Dir)
		dir := cmp.Or(holders[old], firstDir)
		root, err := os.OpenRoot(dir) // a part may be someone else's, and its links must not reach outside
		if err != nil {
			return nil, err
		}
		defer root.Close()
		data, err := root.ReadFile(old)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, old), safefile.Cause(err))
		}
		return data, nil
	}
	samples, err := read(p.SamplesFile())
	if err != nil {
		return nil, err
	}
	original, err := report.DecodePNG(p.SamplesFile(), samples)
	if err != nil {
		return nil, err
	}
	for row, cell := range p.Cells {
		// A picture that took an outside program is required, so that a report's commands are never run.
		if cell.MedianSaved || c.Plan.RunsPrograms(row) && row.Bytes > 0 {
			for _, name := range report.WithPreview(c.MedianFile(p, row, cell), original.Bounds().Size()) {
				data, err := read(name)
				if err == nil {
					err = c.WriteFile(name, data)
				}
				if err != nil {
					return nil, err
				}
			}
		}
	}
	return original, c.SaveOriginal(p, original, samples)
}

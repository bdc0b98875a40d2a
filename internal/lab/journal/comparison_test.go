package journal

import (
	"bytes"
	"encoding/csv"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
)

// check is for calls that only a broken test could make fail.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func photograph(width, height int) image.Image {
	return must(imagefile.Resize(must(imagefile.Decode(samples.Camera(), 0)).Image, width, height, 0))
}

func smallPlan() *experiment.Plan {
	return &experiment.Plan{
		Schemes: []string{"mux", "jpeg-fec"}, Decoders: []experiment.Decoder{experiment.Plain, experiment.Repaired},
		Sweeps: []experiment.Sweep{{Flag: "bytes", Values: []any{1500.0}}, {Flag: "effort", Values: []any{1.0}}},
		Level:  "ber", Levels: []float64{0, 0.005}, Trials: 3, Seed: 5, RepairFEC: true,
	}
}

func tinyPlan() *experiment.Plan {
	return &experiment.Plan{Schemes: []string{"flc"}, Decoders: []experiment.Decoder{experiment.Plain}, Level: "ber", Levels: []float64{0.01}, Trials: 1}
}

// silent is a Watcher that only calls advance, if there is one.
type silent struct{ advance func() }

func (s silent) Advance(int) {
	if s.advance != nil {
		s.advance()
	}
}
func (silent) Explain(err error) error { return err }
func (silent) Skip(int)                {}
func (silent) Show(*report.Picture)    {}

func input(name string, m image.Image) Input {
	return Input{name, func() (*imagefile.Picture, error) {
		if m == nil {
			return nil, nil
		}
		return &imagefile.Picture{Image: m}, nil
	}}
}

// inputs gives a picture of another size for each name.
func inputs(names ...string) (list []Input) {
	for i, name := range names {
		list = append(list, input(name, photograph(64+i, 48)))
	}
	return list
}

func runOf(plan *experiment.Plan) report.Run {
	return report.Run{Command: "imgmux compare", Version: "v9.9", Plan: plan}
}

// worked returns a report that lacks only its Finish.
func worked(t *testing.T, dir string, run report.Run, inputs ...Input) *Comparison {
	r := must(Start(dir, run, inputs))
	t.Cleanup(func() { r.Close() })
	check(r.Work(t.Context(), silent{}))
	return r
}

func start(t *testing.T, dir string, plan *experiment.Plan, names ...string) *Comparison {
	return worked(t, dir, runOf(plan), inputs(names...)...)
}

// finished returns the folder of a new report.
func finished(t *testing.T, plan *experiment.Plan, names ...string) string {
	dir := t.TempDir()
	check(start(t, dir, plan, names...).Finish())
	return dir
}

// contents maps everything under dir to its bytes, and a folder to "/".
func contents(dir string) map[string]string {
	files := map[string]string{}
	check(fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[name] = string(must(os.ReadFile(filepath.Join(dir, name))))
		} else if name != "." {
			files[name] = "/"
		}
		return err
	}))
	return files
}

func readCSV(dir, name string) (rows []map[string]string) {
	records := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, name))))).ReadAll())
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func load(dir, name string) image.Image {
	return must(imagefile.Decode(must(os.ReadFile(filepath.Join(dir, name))), 0)).Image
}

func TestNamesakesKeepTheirOwnPictures(t *testing.T) {
	long := strings.Repeat("é", 200)
	dir := finished(t, tinyPlan(), "a/x.png", "b/x.png", "X.jpg", "x-2.png", "index.html", "..", "nul.png", long+"1", long+"2")
	folders := map[string]bool{}
	for i, row := range readCSV(dir, "results.csv") {
		folders[strings.ToLower(filepath.Dir(row["median_file"]))] = true
		if width := load(dir, row["median_file"]).Bounds().Dx(); width != 64+i {
			t.Errorf("%s is %d wide, so it is another's", row["median_file"], width)
		}
	}
	if len(folders) != 9 || folders["nul"] {
		t.Errorf("the folders are %v", folders)
	}
}

func TestPicturesOfOddShapes(t *testing.T) {
	dir := t.TempDir()
	var odd []Input
	for _, size := range []image.Point{{1, 1}, {1, 900}, {2000, 1}} {
		odd = append(odd, input("a.png", photograph(size.X, size.Y)))
	}
	check(worked(t, dir, runOf(tinyPlan()), odd...).Finish())
	if got := load(dir, "a-3/flc-plain-0.01.small.png").Bounds().Size(); got != image.Pt(800, 1) {
		t.Errorf("the preview is %v", got)
	}
}

func TestEachPictureMeetsItsOwnNoiseWhateverStandsBesideIt(t *testing.T) {
	m := photograph(64, 48)
	scores := func(names ...string) (psnrs []string) {
		var copies []Input
		for _, name := range names {
			copies = append(copies, input(name, m))
		}
		dir := t.TempDir()
		check(worked(t, dir, runOf(tinyPlan()), copies...).Finish())
		for _, row := range readCSV(dir, "results.csv") {
			psnrs = append(psnrs, row["psnr_mean"])
		}
		return psnrs
	}
	both, alone := scores("a.png", "b.png"), scores("b.png")
	if both[0] == both[1] || both[1] != alone[0] {
		t.Errorf("two copies score %v, and the second alone %v", both, alone)
	}
}

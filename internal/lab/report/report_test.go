package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/samples"
)

// awkwardNames are legal file names that mean something to HTML, XML, a URL or a spreadsheet.
var awkwardNames = []string{
	`<b id="injected">"a" & 'b'.png`, "=1+1.png", " @SUM(A1).png", "-2,\"x\"\n\x1b[31m\xff.png", "50% #1?.png", "写真.png",
}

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
		Schemes: []codec.Scheme{codec.Mux, jpegfec.Scheme}, Decoders: []experiment.Decoder{experiment.Plain, experiment.Repaired},
		Sweeps: []experiment.Sweep{{Flag: "bytes", Values: []any{1500.0}}, {Flag: "effort", Values: []any{1.0}}},
		Level:  "ber", Levels: []float64{0, 0.005}, Trials: 3, Seed: 5, RepairFEC: true,
	}
}

func tinyPlan() *experiment.Plan {
	return &experiment.Plan{Schemes: []codec.Scheme{codec.FLC}, Decoders: []experiment.Decoder{experiment.Plain}, Level: "ber", Levels: []float64{0.01}, Trials: 1}
}

// silent is a Watcher that only calls advance, if there is one.
type silent struct{ advance func() }

func (s silent) Advance(int) {
	if s.advance != nil {
		s.advance()
	}
}
func (silent) Explain(err error) error { return err }
func (silent) Spare(int)               {}
func (silent) Show(*Picture)           {}

func input(name string, m image.Image) Input {
	return Input{name, func() (image.Image, error) { return m, nil }}
}

// inputs gives a picture of another size for each name.
func inputs(names ...string) (list []Input) {
	for i, name := range names {
		list = append(list, input(name, photograph(64+i, 48)))
	}
	return list
}

func runOf(plan *experiment.Plan) Run {
	return Run{Command: "imgmux compare", Version: "v9.9", Plan: plan}
}

// worked returns a report that lacks only its Finish.
func worked(t *testing.T, dir string, run Run, inputs ...Input) *Report {
	r := must(Start(dir, run, inputs))
	t.Cleanup(func() { r.Close() })
	check(r.Work(t.Context(), silent{}))
	return r
}

func start(t *testing.T, dir string, plan *experiment.Plan, names ...string) *Report {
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

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func load(dir, name string) image.Image {
	return must(new(imagefile.Options).Load(filepath.Join(dir, name))).Image
}

// svgTexts panics unless the file is sound XML.
func svgTexts(svg string) (texts []string) {
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		if data, ok := must(token, err).(xml.CharData); ok {
			texts = append(texts, string(data))
		}
	}
}

func TestTableDataAndPicturesAgree(t *testing.T) {
	dir := t.TempDir()
	r := start(t, dir, smallPlan(), "a.png", "b.png")
	check(r.Finish())
	var data jsonReport
	check(json.Unmarshal([]byte(contents(dir)[jsonName]), &data))
	rows := readCSV(dir, csvName)
	if len(rows) != 2*3*2 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, row := range rows {
		p := r.pictures[i/6]
		saved := must(metrics.PSNR(load(dir, p.originalFile()), load(dir, row["median_file"])))
		if math.Abs(saved-number(row["psnr_median"])) > 1e-4 {
			t.Errorf("%s has %.4f dB: %v", row["median_file"], saved, row)
		}
		mean := data.Pictures[i/6].Rows[i%6/2].Cells[i%2].PSNR.Mean
		if math.Abs(mean-number(row["psnr_mean"])) > 1e-4 || !strings.Contains(r.Table(p), fmt.Sprintf("%.2f", mean)) {
			t.Errorf("the JSON has %g, the CSV %v, and the table is %s", mean, row, r.Table(p))
		}
	}
	for i, row := range readCSV(dir, meanCSVName) {
		if want := (number(rows[i]["psnr_mean"]) + number(rows[i+6]["psnr_mean"])) / 2; math.Abs(number(row["psnr_mean"])-want) > 2e-4 {
			t.Errorf("mean %v, want %g", row, want)
		}
	}
	if closing := r.Closing(); !strings.Contains(closing, "Mean of 2 pictures") || !strings.Contains(closing, "jpeg-fec is designed for BER 0.005") {
		t.Errorf("the closing is %s", closing)
	}
	texts := svgTexts(contents(dir)["psnr.svg"])
	for _, want := range []string{"Mean of 2 pictures", fmt.Sprintf("mux, %.2f bpp", data.Mean[0].BPP), "plain", "repaired", "design BER"} {
		if !slices.Contains(texts, want) {
			t.Errorf("the plot lacks %q", want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	dir := finished(t, tinyPlan(), awkwardNames...)
	for _, row := range readCSV(dir, csvName) {
		name := row["picture"]
		if strings.ContainsAny(strings.TrimSpace(name)[:1], "=+-@") || strings.ContainsAny(name, "\n\x1b") {
			t.Errorf("the CSV has the name %q", name)
		}
		load(dir, row["median_file"])
		plot := contents(dir)[filepath.Dir(row["median_file"])+"/"+"psnr.svg"]
		title := strings.TrimSpace(strings.TrimPrefix(name, "'"))
		if !slices.ContainsFunc(svgTexts(plot), func(text string) bool { return strings.HasPrefix(text, title) }) {
			t.Errorf("the plot of %q lacks its name", name)
		}
	}
	if strings.Contains(contents(dir)[pageName], "<b id=") {
		t.Error("a name became markup")
	}
}

func TestNamesakesKeepTheirOwnPictures(t *testing.T) {
	long := strings.Repeat("é", 200)
	dir := finished(t, tinyPlan(), "a/x.png", "b/x.png", "X.jpg", "x-2.png", "index.html", "..", "nul.png", long+"1", long+"2")
	folders := map[string]bool{}
	for i, row := range readCSV(dir, csvName) {
		folders[strings.ToLower(filepath.Dir(row["median_file"]))] = true
		if width := load(dir, row["median_file"]).Bounds().Dx(); width != 64+i {
			t.Errorf("%s is %d wide, so it is another's", row["median_file"], width)
		}
	}
	if len(folders) != 9 || folders["nul"] {
		t.Errorf("the folders are %v", folders)
	}
}

func TestMontageHoldsEachMedianInItsPlace(t *testing.T) {
	dir := t.TempDir()
	r := worked(t, dir, runOf(smallPlan()), input("a.png", photograph(leastColumn, 40)))
	p := r.pictures[0]
	check(r.Finish())
	sheet := load(dir, p.montageFile()).(*image.Gray)
	origin, pitch := image.Pt(border+levelWidth, border+headingLines*lineHeight+2*gap), image.Pt(leastColumn+gap, 40+lineHeight+gap)
	for i, row := range p.Rows {
		for j, cell := range row.Cells {
			place := image.Rect(0, 0, leastColumn, 40).Add(origin).Add(image.Pt(i*pitch.X, j*pitch.Y))
			if must(metrics.MSE(sheet.SubImage(place), load(dir, p.cellFile(row, cell)))) != 0 {
				t.Errorf("%s is not in its place", p.cellFile(row, cell))
			}
		}
	}
}

func TestPicturesOfOddShapes(t *testing.T) {
	dir := t.TempDir()
	var odd []Input
	for _, size := range []image.Point{{1, 1}, {1, 900}, {2000, 1}} {
		odd = append(odd, input("a.png", photograph(size.X, size.Y)))
	}
	check(worked(t, dir, runOf(tinyPlan()), odd...).Finish())
	if got := load(dir, "a-3/flc-plain-0.01.small.png").Bounds().Size(); got != image.Pt(previewSide, 1) {
		t.Errorf("the preview is %v", got)
	}
}

func TestManyBERsFitATerminal(t *testing.T) {
	plan := tinyPlan()
	plan.Levels, plan.Trials = []float64{0, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.5}, 2
	r := start(t, t.TempDir(), plan, "a.png")
	table := r.Table(r.pictures[0])
	for line := range strings.Lines(table) {
		if len(line) > 100 {
			t.Errorf("too long: %s", line)
		}
	}
	if strings.Count(table, "BER 0") != len(plan.Levels) || !strings.Contains(table, "(2)\n(n): n files gave no picture") {
		t.Errorf("the table is %s", table)
	}
}

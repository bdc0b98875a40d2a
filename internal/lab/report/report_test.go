package report

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	measures "github.com/imgmux/imgmux/metrics"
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
		Schemes: []string{"mux", "jpeg-fec"}, Decoders: []experiment.Decoder{experiment.Plain, experiment.Repaired},
		Sweeps: []experiment.Sweep{{Flag: "bytes", Values: []any{1500.0}}, {Flag: "effort", Values: []any{1.0}}},
		Level:  "ber", Levels: []float64{0, 0.005}, Trials: 3, Seed: 5, RepairFEC: true,
	}
}

func tinyPlan() *experiment.Plan {
	return &experiment.Plan{Schemes: []string{"flc"}, Decoders: []experiment.Decoder{experiment.Plain}, Level: "ber", Levels: []float64{0.01}, Trials: 1}
}

// A memory is a Folder.
type memory struct{ files sync.Map }

func (m *memory) WriteFile(name string, data []byte) error {
	m.files.Store(name, data)
	return nil
}

func (m *memory) ReadFile(name string) ([]byte, error) {
	if data, found := m.files.Load(name); found {
		return data.([]byte), nil
	}
	return nil, fs.ErrNotExist
}

// medianSaver is an experiment.Observer.
type medianSaver struct {
	r *Report
	p *Picture
}

func (medianSaver) Advance(int) {}

func (s medianSaver) Median(row *experiment.Row, cell *experiment.Cell, m image.Image) error {
	return s.r.SaveMedian(s.r.MedianFile(s.p, row, cell), m)
}

// render makes a whole report. The pictures' folders are 0, 1 and so on.
func render(t *testing.T, plan *experiment.Plan, names []string, pictures ...image.Image) *Report {
	r := &Report{Run: Run{Command: "imgmux compare", Version: "v9.9", Plan: plan}, Folder: new(memory)}
	for i, m := range pictures {
		p := &Picture{Source: Source{Name: chart.Printable(names[i]), Dir: strconv.Itoa(i)}}
		p.Result = must(plan.Run(t.Context(), m, medianSaver{r, p}))
		check(r.savePNG(p.OriginalFile(), m))
		check(r.SavePicture(p))
		r.Inputs = append(r.Inputs, p)
	}
	check(r.SaveSummary())
	return r
}

// reportOn takes a photograph of another size for each name.
func reportOn(t *testing.T, plan *experiment.Plan, names ...string) *Report {
	var pictures []image.Image
	for i := range names {
		pictures = append(pictures, photograph(64+i, 48))
	}
	return render(t, plan, names, pictures...)
}

// text is empty for a file that is not there.
func text(r *Report, name string) string {
	data, _ := r.Folder.ReadFile(name)
	return string(data)
}

func readCSV(r *Report, name string) (rows []map[string]string) {
	records := must(csv.NewReader(strings.NewReader(text(r, name))).ReadAll())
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

func load(r *Report, name string) image.Image { return must(r.LoadPNG(name)) }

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
	r := reportOn(t, smallPlan(), "a.png", "b.png")
	var data jsonReport
	check(json.Unmarshal([]byte(text(r, jsonName)), &data))
	rows := readCSV(r, csvName)
	if len(rows) != 2*3*2 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, row := range rows {
		p := r.Inputs[i/6]
		saved := must(measures.PSNR(load(r, p.OriginalFile()), load(r, row["median_file"])))
		if math.Abs(saved-number(row["psnr_median"])) > 1e-4 {
			t.Errorf("%s has %.4f dB: %v", row["median_file"], saved, row)
		}
		mean := data.Pictures[i/6].Rows[i%6/2].Cells[i%2].PSNR.Mean
		if math.Abs(mean-number(row["psnr_mean"])) > 1e-4 || !strings.Contains(r.Table(p), fmt.Sprintf("%.2f", mean)) {
			t.Errorf("the JSON has %g, the CSV %v, and the table is %s", mean, row, r.Table(p))
		}
	}
	for i, row := range readCSV(r, meanCSVName) {
		if want := (number(rows[i]["psnr_mean"]) + number(rows[i+6]["psnr_mean"])) / 2; math.Abs(number(row["psnr_mean"])-want) > 2e-4 {
			t.Errorf("mean %v, want %g", row, want)
		}
	}
	if closing := r.Closing(); !strings.Contains(closing, "Mean of 2 pictures") || !strings.Contains(closing, "jpeg-fec is designed for BER 0.005") {
		t.Errorf("the closing is %s", closing)
	}
	texts := svgTexts(text(r, "psnr.svg"))
	for _, want := range []string{"Mean of 2 pictures", fmt.Sprintf("mux, %.2f bpp", data.Mean[0].BPP), "plain", "repaired", "design BER"} {
		if !slices.Contains(texts, want) {
			t.Errorf("the plot lacks %q", want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	r := reportOn(t, tinyPlan(), awkwardNames...)
	for _, row := range readCSV(r, csvName) {
		name := row["picture"]
		if strings.ContainsAny(strings.TrimSpace(name)[:1], "=+-@") || strings.ContainsAny(name, "\n\x1b") {
			t.Errorf("the CSV has the name %q", name)
		}
		load(r, row["median_file"])
		plot := text(r, path.Dir(row["median_file"])+"/psnr.svg")
		title := strings.TrimSpace(strings.TrimPrefix(name, "'"))
		if !slices.ContainsFunc(svgTexts(plot), func(text string) bool { return strings.HasPrefix(text, title) }) {
			t.Errorf("the plot of %q lacks its name", name)
		}
	}
	if strings.Contains(text(r, PageName), "<b id=") {
		t.Error("a name became markup")
	}
}

func TestMontageHoldsEachMedianInItsPlace(t *testing.T) {
	r := render(t, smallPlan(), []string{"a.png"}, photograph(minColumn, 40))
	p := r.Inputs[0]
	sheet := load(r, p.MontageFile()).(*image.Gray)
	origin, pitch := image.Pt(border+levelWidth, border+headingLines*lineHeight+2*gap), image.Pt(minColumn+gap, 40+lineHeight+gap)
	for i, row := range p.Rows {
		for j, cell := range row.Cells {
			place := image.Rect(0, 0, minColumn, 40).Add(origin).Add(image.Pt(i*pitch.X, j*pitch.Y))
			if must(measures.MSE(sheet.SubImage(place), load(r, r.MedianFile(p, row, cell)))) != 0 {
				t.Errorf("%s is not in its place", r.MedianFile(p, row, cell))
			}
		}
	}
}

func TestManyBERsFitATerminal(t *testing.T) {
	plan := tinyPlan()
	plan.Levels, plan.Trials = []float64{0, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.5}, 2
	r := reportOn(t, plan, "a.png")
	table := r.Table(r.Inputs[0])
	for line := range strings.Lines(table) {
		if len(line) > 100 {
			t.Errorf("too long: %s", line)
		}
	}
	if strings.Count(table, "BER 0") != len(plan.Levels) || !strings.Contains(table, "n=2 (2)\nn=k: all k trials scored alike, which gives no interval.\n(k): k files gave no picture") {
		t.Errorf("the table is %s", table)
	}
}

func TestThePageOfAnyRunIsBounded(t *testing.T) {
	for _, test := range []struct{ pictures, rows, levels, wantPictures, wantRows int }{
		{3, 8, 4, 3, 8}, {10_000, 1, 1, maxDrawn, 1}, {20, 1000, 100, 5, 20},
	} {
		row := &experiment.Row{Cells: make([]*experiment.Cell, test.levels)}
		p := &Picture{Result: &experiment.Result{Rows: slices.Repeat([]*experiment.Row{row}, test.rows)}, plots: []plot{{}}}
		r := &Report{Inputs: slices.Repeat([]*Picture{p}, test.pictures)}
		if pictures, rows := len(r.picturesShown()), len(firstRows(p.Rows)); pictures != test.wantPictures || rows != test.wantRows {
			t.Errorf("%+v: %d pictures of %d rows", test, pictures, rows)
		}
	}
}

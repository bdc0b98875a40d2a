package reproduce

import (
	"bytes"
	"encoding/csv"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

// A Result is what an experiment found.
type Result struct {
	// Method says in a sentence or two what was run: trial counts, and whatever
	// had to be chosen because the paper does not give it.
	Method string
	// Chart becomes NAME.svg. It is nil for worked examples.
	Chart *chart.Chart
	// Table, its header first, becomes NAME.csv. If it is nil, the points of
	// the chart do, or else the claims.
	Table  [][]string
	Claims []Claim
	// Extra holds any other files, such as pictures.
	Extra []File
}

// A File is one output of an experiment.
type File struct {
	Suffix string // follows the experiment's name: ".csv", "-montage.png"
	Data   []byte
}

// Files returns the CSV, the SVG if there is a chart, and the extra files.
func (r *Result) Files() ([]File, error) {
	var table bytes.Buffer
	if err := csv.NewWriter(&table).WriteAll(r.rows()); err != nil {
		return nil, err
	}
	files := []File{{".csv", table.Bytes()}}
	if r.Chart != nil {
		svg, err := r.Chart.SVG()
		if err != nil {
			return nil, err
		}
		files = append(files, File{".svg", svg})
	}
	return append(files, r.Extra...), nil
}

func (r *Result) rows() [][]string {
	if r.Table != nil {
		return r.Table
	}
	if r.Chart == nil {
		rows := [][]string{{"claim", "paper", "ours", "agrees", "note", "verdict"}}
		for _, c := range r.Claims {
			rows = append(rows, []string{c.What, c.Paper, c.Ours, strconv.FormatBool(c.Agrees), c.Note, string(c.Verdict)})
		}
		return rows
	}
	rows := [][]string{{"curve", r.Chart.X.Label, r.Chart.Y.Label}}
	for _, series := range r.Chart.Series {
		for _, p := range series.Points {
			rows = append(rows, []string{series.Name, cell(p.X), cell(p.Y)})
		}
	}
	return rows
}

// cell writes a number for a table.
func cell(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }

package reproduce

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"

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

// A Claim is a number or a statement of a paper, beside ours.
type Claim struct {
	What   string `json:"what"` // with its place: "Example 4: entropy"
	Paper  string `json:"paper"`
	Ours   string `json:"ours"`
	Agrees bool   `json:"agrees"`
	Note   string `json:"note,omitempty"` // shown where they differ
}

// printedNumber is the claim that ours rounds to a decimal number as the paper prints it.
func printedNumber(what, paper string, ours float64) Claim {
	_, decimals, _ := strings.Cut(paper, ".")
	return Claim{
		What:   what,
		Paper:  paper,
		Ours:   strconv.FormatFloat(ours, 'f', len(decimals)+1, 64),
		Agrees: strconv.FormatFloat(ours, 'f', len(decimals), 64) == paper,
	}
}

// closeNumber is the claim that ours is within a share, such as 0.05, of the paper's value.
func closeNumber(what string, paper, ours, share float64) Claim {
	return Claim{
		What:   what,
		Paper:  fmt.Sprintf("%.4g (±%.3g %%)", paper, 100*share),
		Ours:   fmt.Sprintf("%.4g", ours),
		Agrees: math.Abs(ours-paper) <= share*math.Abs(paper),
	}
}

// sameText is the claim that ours is exactly what the paper prints.
func sameText(what, paper, ours string) Claim {
	return Claim{What: what, Paper: paper, Ours: ours, Agrees: paper == ours}
}

// statement is a claim in words, which holds or not; the format gives our evidence.
func statement(what, paper string, holds bool, format string, args ...any) Claim {
	return Claim{What: what, Paper: paper, Ours: fmt.Sprintf(format, args...), Agrees: holds}
}

// because gives the known reason for a difference. A claim that agrees needs none.
func (c Claim) because(note string) Claim {
	if !c.Agrees {
		c.Note = note
	}
	return c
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
		rows := [][]string{{"claim", "paper", "ours", "agrees", "note"}}
		for _, c := range r.Claims {
			rows = append(rows, []string{c.What, c.Paper, c.Ours, strconv.FormatBool(c.Agrees), c.Note})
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

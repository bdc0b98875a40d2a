package reproduce

import (
	"bytes"
	"encoding/csv"
	"fmt"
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
		rows := [][]string{{"claim", "paper", "ours", "note", "verdict"}}
		for _, c := range r.Claims {
			rows = append(rows, []string{c.What, c.Paper, c.Ours, c.Note, string(c.Verdict)})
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

// A Verdict says what an experiment shows of a claim.
type Verdict string

const (
	Agrees Verdict = "agrees"
	// Differs says that the paper is wrong.
	Differs Verdict = "differs"
	// NotComparable says that our experiment is not the paper's, or that its trials cannot decide.
	NotComparable Verdict = "not comparable"
)

// A Claim is a number or a statement of a paper, beside ours.
type Claim struct {
	What    string  `json:"what"` // with its place: "Example 4: entropy"
	Paper   string  `json:"paper"`
	Ours    string  `json:"ours"`
	Verdict Verdict `json:"verdict"`
	Note    string  `json:"note,omitempty"` // why it does not agree
}

// statement is a claim in words, which holds or not; the format gives our evidence.
func statement(what, paper string, holds bool, format string, args ...any) Claim {
	c := Claim{What: what, Paper: paper, Ours: fmt.Sprintf(format, args...), Verdict: Differs}
	if holds {
		c.Verdict = Agrees
	}
	return c
}

// printedNumber is the claim that ours rounds to a decimal number as the paper prints it.
func printedNumber(what, paper string, ours float64) Claim {
	_, decimals, _ := strings.Cut(paper, ".")
	return statement(what, paper, strconv.FormatFloat(ours, 'f', len(decimals), 64) == paper, "%.*f", len(decimals)+1, ours)
}

// sameText is the claim that ours is exactly what the paper prints.
func sameText(what, paper, ours string) Claim {
	return statement(what, paper, paper == ours, "%s", ours)
}

// notComparable sets a figure of ours beside the paper's, with the reason why it decides nothing.
func notComparable(what, paper, reason, format string, args ...any) Claim {
	return Claim{What: what, Paper: paper, Ours: fmt.Sprintf(format, args...), Verdict: NotComparable, Note: reason}
}

// between is the claim that a measured figure lies between two bounds. It agrees if
// the whole of the figure's confidence interval does, and differs if none of it does.
func between(what, paper string, ours estimate, low, high float64, format string, args ...any) Claim {
	least, most := ours.mean-ours.margin, ours.mean+ours.margin
	inside, outside := least > low && most < high, most <= low || least >= high
	if !inside && !outside {
		return notComparable(what, paper, "The trials cannot decide: the interval lies on both sides of the bound.", format, args...)
	}
	return statement(what, paper, inside, format, args...)
}

// because gives the known reason for a difference.
func (c Claim) because(note string) Claim {
	if c.Verdict == Differs {
		c.Note = note
	}
	return c
}

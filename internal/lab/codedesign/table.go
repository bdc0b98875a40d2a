package codedesign

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/entropy"
)

// A table is a source typed on several lines. Its rows may yet prove to be one long list.
type table struct {
	header    line // without cells if there is none
	rows      []line
	delimiter rune
	columns   []int  // those that are not empty
	leftOut   string // names a line that was taken for text, but might be a mistyped row
}

var (
	totalName = regexp.MustCompile(`(?i)^((grand )?totals?|sum|summe|gesamt|Σ):?$`)
	namedItem = regexp.MustCompile(`\S *[=:] *[-+.]?\d`)
)

// readItems returns the items of a list or of a table, and a notice if the layout had to be inferred.
func readItems(text string) (items []item, notice string, err error) {
	lines := readLines(text)
	if len(lines) > 2*entropy.MaxSymbols {
		return nil, "", fmt.Errorf("there are %d lines; the limit is %d symbols", len(lines), entropy.MaxSymbols)
	}
	text = joinLines(lines)
	if len(lines) > 0 && !strings.ContainsAny(text, "0123456789") && (len(lines) > 1 || slices.ContainsFunc(separator.Split(text, -1), isWeightHeading)) {
		return nil, "", errors.New("there are names or headings, but no weights")
	}
	if len(lines) > 1 && !inBrackets(strings.TrimSpace(text)) {
		t, err := newTable(lines)
		if err != nil {
			return nil, "", err
		}
		if err := cmp.Or(t.refuseDoubtfulTitle(), t.refuseSpacedThousands()); err != nil {
			return nil, "", err
		}
		if items, notice, err = t.items(); items != nil || err != nil {
			return items, joinNotices(t.leftOut, notice), err
		}
		text, notice = joinLines(t.rows), t.leftOut
	}
	items, err = listItems(text)
	return items, notice, err
}

func newTable(lines []line) (*table, error) {
	t := &table{delimiter: findDelimiter(lines)}
	t.split(lines)
	if t.delimiter != ',' || t.header.cells != nil || !all(t.rows, func(l line) bool { return spacedDecimal.MatchString(l.text) }) {
		return t, nil
	}
	spaced := &table{delimiter: ' '}
	spaced.split(lines)
	var weights []string
	for _, row := range t.rows {
		weights = append(weights, row.text[strings.LastIndex(strings.TrimRight(row.text, " %\t"), " ")+1:])
	}
	if !addsUp(weights) && !all(weights, func(w string) bool { return strings.HasPrefix(w, "0,") }) && !namedItem.MatchString(t.rows[0].text) {
		return nil, fmt.Errorf("line %d: the comma in %.40q may be a decimal comma or separate two columns; put semicolons between the columns",
			t.rows[0].number, t.rows[0].text)
	}
	return spaced, nil
}

// split finds the rows between the title and the header, and any notes behind an empty line.
func (t *table) split(lines []line) {
	splitCells(lines, t.delimiter)
	lines = t.skipHeading(lines)
	end := len(lines)
	for i := end - 1; i > 0 && !lines[i].holdsData(); i-- {
		if lines[i].afterBlank {
			end = i
		}
	}
	if end < len(lines) {
		t.leaveOut(lines[end], "a note")
	}
	t.rows = lines[:end]
	used := map[int]bool{}
	for _, row := range t.rows {
		for column := range row.cells {
			if row.cell(column) != "" {
				used[column] = true
			}
		}
	}
	t.columns = slices.Sorted(maps.Keys(used))
}

func all[T any](values []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(values, func(v T) bool { return !holds(v) })
}

func (t *table) column(column int) []string {
	cells := make([]string, len(t.rows))
	for i, row := range t.rows {
		cells[i] = row.cell(column)
	}
	return cells
}

// items returns nil if the rows are a list.
func (t *table) items() (items []item, notice string, err error) {
	if len(t.columns) < 2 || all(t.rows, func(l line) bool { return namedItem.MatchString(l.text) }) && t.header.cells == nil {
		return nil, "", nil
	}
	if t.turnUpright(); len(t.columns) > mostColumns {
		return nil, "", nil
	}
	var numeric, words []int
	for _, column := range t.columns {
		values, others := 0, 0
		for _, row := range t.rows {
			if cell := row.cell(column); isValue(cell) {
				values++
			} else if cell != "" {
				others++
			}
		}
		if values >= others {
			numeric = append(numeric, column)
		} else {
			words = append(words, column)
		}
	}
	if len(words) == 0 && t.header.cells == nil {
		if isTable, err := t.numbersAreTable(); !isTable {
			return nil, "", err
		}
		notice = fmt.Sprintf("read as a table of %d symbols, with their names in the first column", len(t.rows))
	}
	headed := slices.IndexFunc(numeric, func(column int) bool { return isWeightHeading(t.header.cell(column)) })
	var weights int
	switch {
	case len(numeric) == 0:
		return nil, "", nil
	case headed >= 0 && (len(t.columns) > 2 || !isWeightHeading(t.header.cell(t.columns[1]))):
		weights = numeric[headed]
	case len(numeric) == 1 || len(t.columns) == 2:
		weights = numeric[len(numeric)-1]
	default:
		return nil, "", t.tooManyColumns()
	}
	others := slices.DeleteFunc(append(words, numeric...), func(column int) bool { return column == weights })
	if len(others) > 1 && len(numeric) > 1 {
		notice = fmt.Sprintf("the weights are those of the column %.40q", t.header.cell(weights))
	}
	if len(others) > 1 && t.header.cells == nil {
		return nil, "", t.tooManyColumns()
	}
	items, err = t.pairs(others[0], weights)
	return items, notice, err
}

// mostColumns bounds the work on a table: wider lines are a list.
const mostColumns = 64

func (t *table) tooManyColumns() error {
	row := slices.MaxFunc(t.rows, func(a, b line) int { return cmp.Compare(len(a.cells), len(b.cells)) })
	return fmt.Errorf(`line %d, %.40q, has more than a name and a weight; head the weights' column "count" or "probability", `+
		"and put semicolons between the columns if names have spaces or numbers have decimal commas or thousands separators", row.number, row.text)
}

// turnUpright makes two columns of a line of names above a line of weights.
func (t *table) turnUpright() {
	names, weights := t.header, t.rows[len(t.rows)-1]
	if len(t.rows) == 2 && names.cells == nil && len(t.rows[0].cells) > 2 && isNumbering(t.rows[0].cells[1:]) {
		names = t.rows[0]
	} else if len(t.rows) != 1 || len(t.columns) == 2 && (!isValue(weights.cell(0)) || isWeightHeading(names.cell(1))) {
		return
	}
	if len(names.cells) != len(weights.cells) || len(names.cells) < 2 || !all(weights.cells[1:], isValue) {
		return
	}
	t.header, t.rows, t.columns = line{cells: []string{"symbol", "weight"}}, nil, []int{0, 1}
	for i := range names.cells {
		if isValue(weights.cell(i)) {
			t.rows = append(t.rows, line{number: weights.number, text: weights.text, cells: []string{names.cells[i], weights.cells[i]}})
		}
	}
}

// numbersAreTable tells numbered symbols from a list on several lines, where nothing but numbers was typed.
func (t *table) numbersAreTable() (bool, error) {
	first, second := t.column(t.columns[0]), t.column(t.columns[1])
	if last := len(first) - 1; last > 1 && totalName.MatchString(first[last]) {
		first, second = first[:last], second[:last]
	}
	numbered, twoColumns := isNumbering(first), len(t.columns) == 2
	whole := func(cell string) bool { return strings.Trim(cell, "0123456789") == "" }
	switch {
	case len(t.rows) == 1:
		return false, nil
	case twoColumns && t.delimiter == ',' && all(first, whole) && all(second, whole) && !strings.Contains(joinLines(t.rows), ", "):
		// Each line may be one number with a decimal comma. The list's reader refuses it if that is in doubt.
		return numbered && addsUp(second), nil
	case numbered:
		return true, nil
	case !twoColumns || slices.Contains(second, "") || addsUp(slices.Concat(first, second)):
		return false, nil
	case addsUp(second):
		return true, nil
	}
	return false, fmt.Errorf(`the two columns may be %d symbols with their weights, or %d weights; `+
		`put a header such as "symbol%ccount" above them, or one weight on each line`, len(first), 2*len(first), t.delimiter)
}

// isNumbering reports whether the cells count up in steps of one.
func isNumbering(cells []string) bool {
	start, err := strconv.Atoi(strings.TrimSpace(cells[0]))
	for i, cell := range cells {
		if n, _ := strconv.Atoi(strings.TrimSpace(cell)); n != start+i {
			return false
		}
	}
	return err == nil && len(cells) > 1
}

func sumOf(cells []string) (total float64) {
	for _, cell := range cells {
		weight, _ := parseWeight(strings.Replace(strings.Trim(cell, " %\t"), ",", ".", 1))
		total += weight
	}
	return total
}

// addsUp reports whether the cells are a whole set of probabilities or percentages.
func addsUp(cells []string) bool { return near(sumOf(cells), 1) || near(sumOf(cells), 100) }

// pairs reads the names and the weights from two columns.
func (t *table) pairs(names, weights int) ([]item, error) {
	numbers := t.column(weights)
	for i := range numbers {
		numbers[i] = spacedSign.ReplaceAllString(numbers[i], "$1$2")
	}
	ungroup(numbers, t.header.cell(weights))
	if last := len(numbers) - 1; last > 0 && totalName.MatchString(t.rows[last].cell(names)) &&
		math.Abs(sumOf(numbers[:last])/sumOf(numbers[last:])-1) < 0.02 {
		numbers = numbers[:last]
	}
	// 1,500 is a decimal if another weight can be nothing else, and 1.500 also if all have a point.
	decimals := addsUp(numbers) || all(numbers, func(n string) bool { return strings.Contains(n, ".") }) ||
		slices.ContainsFunc(numbers, func(n string) bool { return strings.ContainsAny(n, ".,") && !thousands.MatchString(n) })
	points := slices.ContainsFunc(numbers, func(n string) bool { return strings.Contains(n, ".") })
	items := make([]item, len(numbers))
	for i, number := range numbers {
		row := t.rows[i]
		name := row.cell(names)
		if name == "" && names < len(row.cells) && row.cells[names] != "" {
			name = "space"
		}
		items[i] = item{place: "line", index: row.number, text: row.text, name: name, named: true, number: strings.Replace(number, ",", ".", 1)}
		switch {
		case number == "":
			return nil, items[i].fault("has no weight; write 0 for a symbol that never occurs")
		case t.header.cells != nil && len(row.cells) > len(t.header.cells):
			return nil, items[i].fault("has more cells than the header; put semicolons between the columns if names have spaces or numbers have decimal commas or thousands separators")
		case thousands.MatchString(number) && (!decimals || points && strings.Contains(number, ",")):
			return nil, items[i].fault("may have a decimal mark or a thousands separator; leave out the separators, or add a fourth decimal")
		}
	}
	return items, nil
}

package codedesign

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A table is a source typed on several lines.
type table struct {
	header    line // without text if there is none
	rows      []line
	delimiter rune
	chosen    string // the user's choice of the weights' column
	notices   []string
}

const (
	mostCells   = 1 << 20
	mostColumns = 7 // of bare numbers; longer lines are a list

	weightWords = `prob(s|abilit(y|ies|és?))?|pmf|fr[eé]q(uency|uencies|uences?)?|counts?|weights?|` +
		`percent(age)?|share|occurr?ences?|häufigkeit|anzahl|wahrscheinlichkeit`
	weightLetter = `([pnf%]|pr)(_?\{?[ijkx]\}?|ᵢ)?`
	headingUnit  = `[.:]? ?([(\[].*[)\]]|%)?$`
)

var (
	exactHeading   = regexp.MustCompile(`(?i)^(relative )?(` + weightWords + `)(,? ` + weightLetter + `)?` + headingUnit)
	letterHeading  = regexp.MustCompile(`(?i)^` + weightLetter + headingUnit)
	looseHeading   = regexp.MustCompile(`(?i)` + weightWords)
	derivedHeading = regexp.MustCompile(`(?i)[ck]umul|\bcum|cdf|running|rank|hamming|length|\blog|code|entropy|^(?-i:F)\(`)
	countHeading   = regexp.MustCompile(`(?i)count|occur|anzahl`)
	unitName       = regexp.MustCompile(`(?i)^(|-|units?:?|[(\[].+[)\]])$`)
	shortName      = regexp.MustCompile(`^(.|.?\PL*)$`)
	datedTitle     = regexp.MustCompile(`^\s*(\pL{4,},? (19|20)\d\d|(19|20)\d\d \pL{4,})\s*$`)
	summaryName    = regexp.MustCompile(`(?i)^($|[Σ∑]|H\(|(grand|totals?|sum|summe|gesamt|entrop(y|ie)|` +
		`average|avg|mean|expected|efficiency|redundancy|kraft)\b)`)
)

// headingRank says how surely a heading stands over the weights: 2 if it is exact, 1 if it only
// contains such a word, and −1 for what is derived from the weights, such as their rank.
func headingRank(cell string) int {
	switch {
	case derivedHeading.MatchString(cell):
		return -1
	case exactHeading.MatchString(cell) || letterHeading.MatchString(cell):
		return 2
	case looseHeading.MatchString(cell):
		return 1
	}
	return 0
}

// read follows the grammar of [ParseSource].
func (t *table) read() ([]item, error) {
	t.delimiter = findDelimiter(t.rows)
	for i := range t.rows {
		if t.rows[i].cells = split(t.rows[i].text, t.delimiter); len(t.rows[i].cells)*len(t.rows) > mostCells {
			return nil, fmt.Errorf("the table has more than %d cells", mostCells)
		}
	}
	t.turnUpright()
	above := t.cutHead()
	if isList, err := t.isList(); err != nil {
		return nil, err
	} else if isList {
		return readList(joinLines(t.rows))
	}
	weights, err := t.chooseWeights()
	if err != nil {
		return nil, err
	}
	names := t.chooseNames(weights)
	if t.mayBeRow(above, names, weights) {
		return nil, fmt.Errorf("%v has no number for a weight; if it is a title or units, put // before it, "+
			"and if it is the header, give --column %d", above, weights+1)
	}
	if err := t.checkFirstRow(names, weights); err != nil {
		return nil, err
	}
	return t.readRows(names, weights)
}

// firstRow returns the index of the first line with a weight, below any header that has an exact heading.
func (t *table) firstRow() (first int) {
	const mostTitles = 16
	for i, l := range t.rows[:min(len(t.rows)-1, mostTitles)] {
		isHeader := len(l.cells) == len(t.rows[i+1].cells) && l.has(exactHeading)
		isTitle := i == 0 && datedTitle.MatchString(l.text) && t.rows[1].number > l.number+1
		if isTitle || !l.holdsWeight() && (i == first || isHeader) {
			first = i + 1
		}
	}
	return first
}

// turnUpright transposes a line of names above a line of weights, which is the only other line or begins with their heading.
func (t *table) turnUpright() {
	top, last := t.firstRow(), t.rows[len(t.rows)-1]
	if top > 0 && len(t.rows[top-1].cells) == len(last.cells) {
		top--
	}
	names, below := t.rows[top], t.rows[top+1:]
	if len(names.cells) < 2 || slices.ContainsFunc(names.cells[1:], exactHeading.MatchString) ||
		!all(below, func(l line) bool { return len(l.cells) == len(names.cells) }) {
		return
	}
	labelled := len(names.cells) > 2 && slices.ContainsFunc(below, func(l line) bool {
		label := l.cell(0)
		return exactHeading.MatchString(label) || label != "" && label == t.chosen || letterHeading.MatchString(label) && addsUp(l.cells)
	})
	alone := len(below) == 1 && all(last.cells[1:], hasDigit) && (len(last.cells) > 2 || hasDigit(last.cells[0]))
	numbered := isNumbering(names.cells[1:]) || isNumbering(names.cells) && addsUp(last.cells)
	if labelled || alone && (numbered || !names.holdsWeight()) {
		turned := slices.Clone(t.rows[:top])
		for i := range names.cells {
			cells := column(t.rows[top:], i)
			turned = append(turned, line{last.number, strings.Join(cells, "\t"), cells})
		}
		t.rows, t.delimiter = turned, '\t'
	}
}

// cutHead takes off the lines above the rows, and returns the last. Of those that
// have the rows' columns, the header is the one with a known heading, or else the last.
func (t *table) cutHead() (last line) {
	first := t.firstRow()
	head := t.rows[:first]
	t.rows, t.header.cells = t.rows[first:], make([]string, len(t.rows[first].cells))
	for _, last = range head {
		fits := len(last.cells) == len(t.rows[0].cells) || t.delimiter != ' ' && len(last.cells) > 1
		if fits && (last.has(exactHeading) || !t.header.has(exactHeading) && !t.header.has(letterHeading)) {
			t.header = last
		}
	}
	for _, l := range head {
		if l.number != t.header.number {
			t.notices = append(t.notices, fmt.Sprintf("%v is taken for a title or units", l))
		}
	}
	return last
}

// checkFirstRow refuses one that may also be a title or units.
func (t *table) checkFirstRow(names, weights int) error {
	row := t.rows[0]
	isUnit := unitName.MatchString(row.cell(names)) || !hasDigit(row.cell(names)) && all(column(t.rows[1:], names), likeWeight.MatchString)
	switch {
	case t.header.text == "" && len(row.cells) == 2 && datedTitle.MatchString(row.text):
		return fmt.Errorf("%v may be a title or a symbol with its count; put // before a title, or a header above the rows", row)
	case t.header.text != "" && names >= 0 && isUnit && row.cell(weights) == "1":
		return fmt.Errorf("%v may be a line of units or a symbol of weight 1; put // before units, or write 1.0", row)
	}
	return nil
}

// mayBeRow reports whether the line above the rows could be one of them, with a missing or mistyped weight.
func (t *table) mayBeRow(l line, names, weights int) bool {
	name, weight, first := l.cell(names), l.cell(weights), t.rows[0]
	others := slices.DeleteFunc(column(t.rows, names), summaryName.MatchString)
	inWords := weight != "" && !hasDigit(weight) && (!shortName.MatchString(name) || strings.EqualFold(name, "x"))
	isHeading := headingRank(weight) != 0 || l.number == t.header.number && (inWords || t.chosen != "")
	isTitle := t.header.text == "" && (first.number > l.number+1 || len(l.cells) > len(first.cells)) ||
		strings.Contains(l.text, " ") && !strings.ContainsRune(l.text, t.delimiter)
	standsOut := !shortName.MatchString(name) && all(others, shortName.MatchString) // a word above letters or numbers
	return !isHeading && !isTitle && !standsOut && !unitName.MatchString(name) && !addsUp(column(t.rows, weights))
}

// isList tells a list on several lines from a table without a header.
func (t *table) isList() (bool, error) {
	rows := slices.DeleteFunc(slices.Clone(t.rows), func(l line) bool { return summaryName.MatchString(l.text) })
	if t.header.text != "" || t.chosen != "" || len(rows) == 0 {
		return false, nil
	}
	if !all(rows, func(l line) bool { return all(l.cells, likeWeight.MatchString) }) {
		return namedList.MatchString(rows[0].text), nil
	}
	first, second := column(rows, 0), column(rows, 1)
	single, pairs := strings.Join(second, "") == "", all(rows, func(l line) bool { return len(l.cells) == 2 })
	switch {
	case len(rows) == 1 || len(rows[0].cells) > mostColumns || single && (t.delimiter == ' ' || !isNumbering(first)):
		return true, nil
	case pairs && t.delimiter == ',' && !strings.ContainsAny(joinLines(rows), "./ "): // each line may be a number with a decimal comma
		return !isNumbering(first) || !addsUp(second), nil
	case !single && isNumbering(first) || pairs && addsUp(second):
		t.notices = append(t.notices, fmt.Sprintf("read as a table of %d symbols, with their names in the first column", len(rows)))
		return false, nil
	case addsUp(weightsOf(scan(joinLines(rows), listItem))):
		return true, nil
	}
	return false, fmt.Errorf("%v may hold a symbol and its weight, or weights alone; "+
		"give --column 2 for a table, or put brackets round a list, and write no thousands separators", rows[0])
}

// isNumbering reports whether the cells count up in steps of one.
func isNumbering(cells []string) bool {
	start, _ := strconv.ParseFloat(cells[0], 64)
	for i, cell := range cells {
		if n, err := strconv.ParseFloat(cell, 64); err != nil || n != math.Trunc(start)+float64(i) {
			return false
		}
	}
	return len(cells) > 1
}

// heading names a column in a message.
func (t *table) heading(i int) string {
	return strings.TrimSuffix(fmt.Sprintf("column %d %.40q", i+1, t.header.cell(i)), ` ""`)
}

// isNumeric allows for a few mistyped cells, which are then refused by their line.
func (t *table) isNumeric(i int) bool {
	others := slices.DeleteFunc(column(t.rows, i), likeWeight.MatchString)
	return 2*len(others) <= len(t.rows) || headingRank(t.header.cell(i)) == 2 && strings.Join(others, "") == ""
}

func (t *table) varies(i int) bool {
	return len(t.rows) == 1 || len(slices.Compact(column(t.rows, i))) > 1
}

// chooseNames returns the first column that tells the rows apart, words before numbers, or −1. It names those left out.
func (t *table) chooseNames(weights int) int {
	names := -1
	for i, heading := range t.header.cells {
		if i != weights && t.varies(i) && (i == 0 || headingRank(heading) >= 0) && !exactHeading.MatchString(heading) &&
			(names < 0 || t.isNumeric(names) && !t.isNumeric(i)) {
			names = i
		}
	}
	notice := ""
	for i := range t.header.cells {
		if i != names && i != weights {
			notice += ", not " + t.heading(i)
		}
	}
	if notice != "" || t.header.text != "" && headingRank(t.header.cell(weights)) == 0 {
		t.notices = append(t.notices, "the weights are "+t.heading(weights)+notice)
	}
	return names
}

// chooseWeights takes the user's choice, or the column of numbers with the surest heading.
// Of several that are as sure, it takes the first if they agree, as counts and their percentages do.
func (t *table) chooseWeights() (int, error) {
	if t.chosen != "" {
		for i, heading := range t.header.cells {
			if strings.EqualFold(heading, t.chosen) || strconv.Itoa(i+1) == t.chosen {
				return i, nil
			}
		}
		return 0, fmt.Errorf("--column is %.40q; it must be a heading, or a number from 1 to %d", t.chosen, len(t.header.cells))
	}
	var numbers []int
	hasNames := false
	for i := range t.header.cells {
		if t.isNumeric(i) {
			numbers = append(numbers, i)
		} else if t.varies(i) || i == 0 {
			hasNames = true
		}
	}
	rank := func(i int) int { return headingRank(t.header.cell(i)) }
	if len(numbers) > 1 && (!hasNames || isNumbering(column(t.rows, numbers[0]))) &&
		!exactHeading.MatchString(t.header.cell(numbers[0])) && rank(numbers[0]) <= max(0, rank(numbers[1])) {
		numbers = numbers[1:] // the first names or numbers the symbols
	}
	if len(numbers) == 0 {
		return 0, fmt.Errorf("%v begins no column of numbers; put // before a title, and quotes round a name of several words", t.rows[0])
	}
	best := slices.MaxFunc(numbers, func(a, b int) int { return rank(a) - rank(b) })
	if rank(best) < 0 {
		return 0, fmt.Errorf("no column is headed as probabilities or counts; if %s holds them, give --column %d", t.heading(best), best+1)
	}
	for _, other := range numbers {
		if other != best && rank(other) == rank(best) &&
			(rank(best) == 0 || t.header.cell(other) == t.header.cell(best) || !proportional(column(t.rows, best), column(t.rows, other))) {
			return 0, fmt.Errorf("the weights may be %s or %s; choose with --column, or give one name and one weight on each line",
				t.heading(best), t.heading(other))
		}
	}
	return best, nil
}

func (t *table) readRows(names, weights int) ([]item, error) {
	numbers := column(t.rows, weights)
	if at := ungroup(numbers, countHeading.MatchString(t.header.cell(weights))); at >= 0 {
		return nil, fmt.Errorf("%v may have a decimal mark or a thousands separator; leave out the separators, or add a fourth decimal", t.rows[at])
	}
	items := make([]item, len(t.rows))
	for i, row := range t.rows {
		items[i] = item{row.String(), row.cell(names), numbers[i]}
		if len(row.cells) > len(t.header.cells) && !summaryName.MatchString(row.text) {
			return nil, fmt.Errorf("%v has more cells than the first line; put // before a note, "+
				"or semicolons between the columns if names have spaces or numbers have commas", row)
		}
	}
	if t.delimiter == ' ' && t.header.text == "" {
		if err := checkDecimalCommas(items, false); err != nil {
			return nil, err
		}
	}
	return items, nil
}

// dropSummary leaves out last rows such as "Total" and "Entropy", if the sum of the rows above shows that they are no symbols.
func (t *table) dropSummary(items []item) ([]item, error) {
	end := len(items)
	for end > 1 && summaryName.MatchString(items[end-1].name) {
		end--
	}
	const doubt = "%s may be a symbol or a summary; put // before a summary, or move the symbol up"
	total := 0.0
	isTotal := func(weight string) bool { return math.Abs(sum(weight)/total-1) < 0.02 }
	for i, it := range items[:end] {
		complete := near(total, 1) && sum(it.weight) >= 1 && math.Mod(sum(items[0].weight), 1) != 0
		if i > 1 && (complete || summaryName.MatchString(it.name) && near(sum(it.weight), total)) {
			return nil, fmt.Errorf(doubt, it.place)
		}
		total += sum(it.weight)
	}
	if rest := weightsOf(items[end:]); sum(rest...) > 0 && !slices.ContainsFunc(append(rest, "1", "100"), isTotal) {
		return nil, fmt.Errorf(doubt, items[end].place)
	}
	for _, it := range items[end:] {
		t.notices = append(t.notices, it.place+" is taken for a summary")
	}
	return items[:end], nil
}

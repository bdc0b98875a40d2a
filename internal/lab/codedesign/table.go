package codedesign

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A table is a source typed on several lines. Its rows may yet prove to be one long list.
type table struct {
	header    line // without text if there is none
	rows      []line
	delimiter rune
	chosen    string // the user's choice of the weights' column
	notices   []string
}

const (
	mostCells  = 1 << 20
	mostTitles = 16

	weightWords = `prob(s|abilit(y|ies|és?))?|pmf|fr[eé]q(uency|uencies|uences?)?|counts?|weights?|` +
		`percent(age)?|share|occurr?ences?|häufigkeit|anzahl|wahrscheinlichkeit`
	weightLetter = `([pnf%]|pr)(_?\{?[ijkx]\}?|ᵢ)?`
	headingUnit  = `[.:]? ?([(\[].*[)\]]|%)?$`
)

var (
	exactHeading  = regexp.MustCompile(`(?i)^(relative )?(` + weightWords + `)(,? ` + weightLetter + `)?` + headingUnit)
	letterHeading = regexp.MustCompile(`(?i)^` + weightLetter + headingUnit)
	looseHeading  = regexp.MustCompile(`(?i)` + weightWords)
	otherHeading  = regexp.MustCompile(`(?i)[ck]umul|\bcum|cdf|running|rank|hamming|length|\blog|code|entropy|^(?-i:F)\(`)
	countHeading  = regexp.MustCompile(`(?i)count|occur|anzahl`)
	caption       = regexp.MustCompile(`^\s*(Table|Figure|Example|Exercise|Problem) \d`)
	datedTitle    = regexp.MustCompile(`^\s*(\pL{4,},? )?(19|20)\d\d( \pL{4,})?\s*$`)
	unitName      = regexp.MustCompile(`(?i)^(|units?:?|[(\[].+[)\]])$`)
	unit          = regexp.MustCompile(`^((in )?[\pL%]+|1/\pL+|[x×] ?10+|10+s|[(\[].+[)\]])$`)
	summaryName   = regexp.MustCompile(`(?i)^($|[Σ∑]|H\(|(grand|totals?|sum|summe|gesamt|entrop(y|ie)|` +
		`average|avg|mean|expected|efficiency|redundancy|kraft)\b)`)
)

// headingRank says how surely a heading stands over the weights: 2 if it is exact, 1 if it only
// contains such a word, and −1 for what is computed from the weights, such as their rank.
func headingRank(cell string) int {
	switch {
	case otherHeading.MatchString(cell):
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
	t.dropText()
	t.turnUpright()
	first := t.rows[0]
	switch t.header.cells = make([]string, len(first.cells)); {
	case len(t.rows) > 1 && !first.holdsWeight():
		t.header, t.rows = first, t.rows[1:]
	case len(first.cells) == 2 && datedTitle.MatchString(first.text) && sum(column(t.rows, 0)...)+sum(column(t.rows, 1)...) < 3000:
		// The year would be most of the total.
		return nil, fmt.Errorf("%v may be a title or a symbol with its count; put // before a title, or a header above the rows", first)
	}
	if isList, err := t.isList(); err != nil {
		return nil, err
	} else if isList {
		return t.readAsList()
	}
	names, weights, err := t.chooseColumns()
	if err != nil {
		return nil, err
	}
	if err := t.dropUnits(names, weights); err != nil {
		return nil, err
	}
	return t.readRows(names, weights)
}

func (t *table) leaveOut(lines []line, as string) {
	for _, l := range lines {
		t.notices = append(t.notices, fmt.Sprintf("%v is taken for %s", l, as))
	}
}

// dropText leaves out the titles above the header or the rows, and the notes that follow them and an empty line.
// The header is the line with an exact heading, or else the last of the rows' width that holds no weight.
func (t *table) dropText() {
	top := t.rows[:min(len(t.rows)-1, mostTitles)]
	first := 0
	for first < len(top) && (!top[first].holdsWeight() || top[first].isTitleOf(t.rows[first+1])) {
		first++
	}
	start, headed := first, false
	for i, l := range top {
		fits := len(l.cells) == len(t.rows[max(i+1, first)].cells) || t.delimiter != ' ' && len(l.cells) > 1
		exact := slices.ContainsFunc(l.cells, exactHeading.MatchString)
		if fits && !l.holdsWeight() && (exact || i < first && !headed) {
			start, headed = i, exact || slices.ContainsFunc(l.cells, letterHeading.MatchString)
		}
	}
	end := len(t.rows)
	for i := end - 1; i > max(first, start+1) && !t.rows[i].holdsWeight(); i-- {
		if t.rows[i].number > t.rows[i-1].number+1 {
			end = i
		}
	}
	t.leaveOut(t.rows[:start], "a title")
	t.leaveOut(t.rows[end:], "a note")
	t.rows = t.rows[start:end]
}

// isTitleOf knows the titles that have a number in them, as rows do.
func (l line) isTitleOf(next line) bool {
	alone := func(title *regexp.Regexp) bool { return title.MatchString(l.text) && !title.MatchString(next.text) }
	apart := len(l.cells) != len(next.cells) || len(l.cells) > 1 && next.number > l.number+1
	return alone(caption) || alone(datedTitle) && apart
}

// turnUpright transposes a line of names above a line of weights, which is the only other line or begins with their heading.
func (t *table) turnUpright() {
	names, last := t.rows[0], t.rows[len(t.rows)-1]
	if len(names.cells) < 2 || len(names.cells) != len(last.cells) || slices.ContainsFunc(names.cells[1:], exactHeading.MatchString) {
		return
	}
	labelled := len(names.cells) > 2 && slices.ContainsFunc(t.rows[1:], func(l line) bool {
		label := l.cell(0)
		return exactHeading.MatchString(label) || label != "" && label == t.chosen || letterHeading.MatchString(label) && addsUp(l.cells)
	})
	alone := len(t.rows) == 2 && all(last.cells[1:], hasDigit) && (len(last.cells) > 2 || hasDigit(last.cells[0]))
	words := !slices.ContainsFunc(names.cells, hasDigit) || !names.holdsWeight()
	numbered := isNumbering(names.cells[1:]) || isNumbering(names.cells) && addsUp(last.cells)
	if !labelled && !(alone && (words || numbered)) {
		return
	}
	var turned []line
	for i := range slices.MaxFunc(t.rows, func(a, b line) int { return len(a.cells) - len(b.cells) }).cells {
		cells := column(t.rows, i)
		turned = append(turned, line{number: last.number, text: strings.Join(cells, "\t"), cells: cells})
	}
	t.rows, t.delimiter = turned, '\t'
}

// isList tells a list on several lines from a table without a header.
func (t *table) isList() (bool, error) {
	rows := slices.DeleteFunc(slices.Clone(t.rows), func(l line) bool { return summaryName.MatchString(l.text) })
	if t.header.text != "" || len(rows) == 0 || t.chosen != "" {
		return len(t.header.cells) == 1 && t.chosen == "" && t.delimiter == ',', nil
	}
	if !all(rows, func(l line) bool { return all(l.cells, likeWeight.MatchString) }) {
		return namedList.MatchString(rows[0].text), nil
	}
	first, second, text := column(rows, 0), column(rows, 1), joinLines(rows)
	pairs := all(rows, func(l line) bool { return len(l.cells) == 2 })
	switch {
	case len(rows) == 1 || len(rows[0].cells) > 3:
		return true, nil
	case pairs && t.delimiter == ',' && !strings.ContainsAny(text, "./ "): // each line may be a number with a decimal comma
		return !isNumbering(first) || !addsUp(second), nil
	case strings.Join(second, "") == "" && (t.delimiter == ' ' || strings.Count(text, string(t.delimiter)) < len(rows)):
		return true, nil
	case isNumbering(first) || pairs && addsUp(second):
		t.notices = append(t.notices, fmt.Sprintf("read as a table of %d symbols, with their names in the first column", len(rows)))
		t.header.cells = make([]string, max(2, len(rows[0].cells)))
		return false, nil
	case addsUp(slices.Concat(first, second, column(rows, 2))) || math.Mod(sum(first[0]), 1) != 0:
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

// chooseColumns returns the columns of the names, or −1 if there is none, and of the weights.
func (t *table) chooseColumns() (names, weights int, err error) {
	var words, numbers, remarks []int
	for i := range t.header.cells {
		cells := slices.DeleteFunc(column(t.rows, i), func(cell string) bool { return cell == "" })
		switch n := len(cells); {
		case n == 0 && t.header.cell(i) == "" && words == nil && numbers == nil: // a margin
		case 2*len(slices.DeleteFunc(cells, likeWeight.MatchString)) <= n:
			numbers = append(numbers, i)
		case i > 0 && n > 1 && t.rows[0].cell(i) == t.rows[len(t.rows)-1].cell(i):
			remarks = append(remarks, i)
		default:
			words = append(words, i)
		}
	}
	if weights, err = t.chooseWeights(numbers, words != nil); err != nil {
		return 0, 0, err
	}
	names, notice := -1, ""
	for _, i := range slices.Concat(words, numbers, remarks) {
		if heading := t.header.cell(i); i != weights && names < 0 && (headingRank(heading) >= 0 || i == 0) && !exactHeading.MatchString(heading) {
			names = i
		} else if i != weights {
			notice += ", not " + t.heading(i)
		}
	}
	if notice != "" || t.header.text != "" && headingRank(t.header.cell(weights)) == 0 {
		t.notices = append(t.notices, "the weights are "+t.heading(weights)+notice)
	}
	return names, weights, nil
}

// chooseWeights takes the user's choice, or the column of numbers with the surest heading.
// Of several that are as sure, it takes the first if they agree, as counts and their percentages do.
func (t *table) chooseWeights(numbers []int, hasNames bool) (int, error) {
	if t.chosen != "" {
		i := slices.IndexFunc(t.header.cells, func(cell string) bool { return strings.EqualFold(cell, t.chosen) })
		if n, err := strconv.Atoi(t.chosen); err == nil && i < 0 {
			i = n - 1
		}
		if i < 0 || i >= len(t.header.cells) {
			return 0, fmt.Errorf("--column is %.40q; it must be a heading, or a number from 1 to %d", t.chosen, len(t.header.cells))
		}
		return i, nil
	}
	if len(numbers) == 0 {
		return 0, errors.New("no column holds numbers; between spaces, a name of several words needs quotes")
	}
	rank := func(i int) int { return headingRank(t.header.cell(i)) }
	surest := slices.MaxFunc(numbers, func(a, b int) int { return rank(a) - rank(b) })
	if rank(surest) < 0 || !hasNames && rank(surest) == 0 && rank(numbers[len(numbers)-1]) < 0 {
		return 0, fmt.Errorf("no column is headed as probabilities or counts; if %s holds them, give --column %d", t.heading(surest), surest+1)
	}
	best := slices.DeleteFunc(slices.Clone(numbers), func(i int) bool { return rank(i) < rank(surest) })
	numbered := !hasNames && best[0] == numbers[0] || best[0] == 0 && isNumbering(column(t.rows, 0))
	if numbered && len(best) > 1 && !exactHeading.MatchString(t.header.cell(best[0])) {
		best = best[1:]
	}
	for _, other := range best[1:] {
		if rank(other) == 0 || t.header.cell(other) == t.header.cell(best[0]) || !proportional(column(t.rows, best[0]), column(t.rows, other)) {
			return 0, fmt.Errorf("the weights may be %s or %s; choose with --column, or give one name and one weight on each line",
				t.heading(best[0]), t.heading(other))
		}
	}
	return best[0], nil
}

// dropUnits leaves out a line of units below the header. The unit of a pure number may be written 1.
func (t *table) dropUnits(names, weights int) error {
	if t.header.text == "" || len(t.rows) < 3 || names < 0 {
		return nil
	}
	row, below := t.rows[0], t.rows[1:]
	name, weight := row.cell(names), row.cell(weights)
	switch {
	case unit.MatchString(weight) && !likeWeight.MatchString(weight), strings.HasSuffix(weight, "s"):
	case strings.Trim(weight, "-") == "" && (name == "-" || unitName.MatchString(name)):
	case weight == "1" && (unitName.MatchString(name) || near(sum(column(below, weights)...), 1)):
	case weight == "1" && (name == "-" || !hasDigit(name) && all(column(below, names), likeWeight.MatchString)):
		return fmt.Errorf("%v may be a line of units or a symbol of weight 1; put // before units, or write 1.0", row)
	default:
		return nil
	}
	t.leaveOut(t.rows[:1], "units")
	t.rows = below
	return nil
}

func (t *table) readRows(names, weights int) ([]item, error) {
	numbers := column(t.rows, weights)
	if at := ungroup(numbers, countHeading.MatchString(t.header.cell(weights))); at >= 0 {
		return nil, fmt.Errorf("%v may have a decimal mark or a thousands separator; leave out the separators, or add a fourth decimal", t.rows[at])
	}
	items := make([]item, len(t.rows))
	for i, row := range t.rows {
		items[i] = item{place: row.String(), name: row.cell(names), weight: numbers[i], named: names >= 0}
		if len(row.cells) > len(t.header.cells) && !summaryName.MatchString(row.text) {
			return nil, fmt.Errorf("%v has more cells than the first line; "+
				"put semicolons between the columns if names have spaces or numbers have commas", row)
		}
	}
	if t.delimiter == ' ' && t.header.text == "" {
		if err := checkDecimalCommas(items, false); err != nil {
			return nil, err
		}
	}
	return t.dropSummary(items)
}

// dropSummary leaves out last rows such as "Total" and "Entropy", if the sum of the rows above shows that they are no symbols.
func (t *table) dropSummary(items []item) ([]item, error) {
	end := len(items)
	for end > 1 && items[end-1].named && summaryName.MatchString(items[end-1].name) {
		end--
	}
	const doubt = "%s may be a symbol or a summary; put // before a summary, or move the symbol up"
	total := 0.0
	isTotal := func(weight string) bool { return math.Abs(sum(weight)/total-1) < 0.02 }
	for i, it := range items[:end] {
		complete := near(total, 1) && sum(it.weight) >= 1 && math.Mod(sum(items[0].weight), 1) != 0
		if i > 1 && it.named && (complete || summaryName.MatchString(it.name) && near(sum(it.weight), total)) {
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

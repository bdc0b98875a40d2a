package codedesign

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// mostHeadingLines is how far down a header is looked for, past lines that seem to hold data.
const mostHeadingLines = 6

var (
	weightHeading  = regexp.MustCompile(`(?i)^(p|n|f|%|p ?\(.*\))$|prob|freq|fréq|count|weight|percent|share|occur|häufig|anzahl|wahrsch`)
	caption        = regexp.MustCompile(`^\s*(Table|Figure|Example|Exercise|Problem) \d`)
	numberThenWord = regexp.MustCompile(`^\s*"?\d+[.):]? +\pL`)
	year           = regexp.MustCompile(`^(19|20)\d\d$`)
	// sureUnit is a cell that can be neither a name with a meaning nor a weight; likelyUnit may be a slip.
	sureUnit   = regexp.MustCompile(`(?i)^([-%]?|units?:?|1/\pL+|[(\[]([^\d]*|1|1/\pL+)[)\]])$`)
	likelyUnit = regexp.MustCompile(`^((in )?[\pL%/]+|[x×]? ?10+s|[x×] ?10+)$`)
)

func isWeightHeading(cell string) bool { return weightHeading.MatchString(strings.TrimSpace(cell)) }

// skipHeading returns the lines from the first row on, and finds the header above it.
func (t *table) skipHeading(lines []line) []line {
	top := min(len(lines)-1, mostHeadingLines)
	for i := range top {
		if column := headedColumn(lines[i], lines[i+1:top+1]); column >= 0 {
			if at := slices.IndexFunc(lines[:i], line.holdsData); at >= 0 {
				t.leaveOut(lines[at], "a title")
			}
			if t.header = lines[i]; i+2 < len(lines) && lines[i+1].holdsUnits(column) {
				t.leaveOut(lines[i+1], "units")
				i++
			}
			return lines[i+1:]
		}
	}

	first := 0
	if startsWithTitle(lines, t.delimiter) {
		first = 1
	}
	isRow := func(l line) bool { return l.holdsData() && !l.holdsOnlyUnits() }
	first += max(slices.IndexFunc(lines[first:], isRow), 0)
	if first > 0 && !slices.ContainsFunc(lines[first-1].cells, isWeightHeading) {
		t.leaveOut(lines[first-1], "a heading")
	}
	for i := first - 1; i >= 0 && !caption.MatchString(lines[i].text) && !numberThenWord.MatchString(lines[i].text); i-- {
		if width := len(lines[i].cells); width > 1 && (width == len(lines[first].cells) || t.delimiter != ' ') {
			t.header = lines[i]
			return lines[i+1:]
		}
	}
	return lines[first:]
}

// headedColumn returns the column of numbers that a header calls the weights, or −1 if the line is no such header.
func headedColumn(header line, below []line) int {
	at := slices.IndexFunc(below, func(l line) bool { return l.holdsData() && !l.holdsOnlyUnits() })
	if at < 0 || at > 1 || header.holdsData() || len(header.cells) < 2 || len(header.cells) != len(below[at].cells) {
		return -1
	}
	if at == 1 && slices.ContainsFunc(below[0].cells, isWeightHeading) && !slices.ContainsFunc(below[0].cells, isUnitOfWeight) {
		return -1 // a title that speaks of counts, above the header
	}
	for column := range header.cells {
		if isWeightHeading(header.cell(column)) && isValue(below[at].cell(column)) {
			return column
		}
	}
	return -1
}

func isUnitOfWeight(cell string) bool {
	return slices.Contains([]string{"n", "%", "percent", "counts"}, strings.TrimSpace(cell))
}

// startsWithTitle knows the titles that have a number in them, as rows do.
func startsWithTitle(lines []line, delimiter rune) bool {
	first, next := lines[0], lines[1]
	switch {
	case caption.MatchString(first.text):
		return !caption.MatchString(next.text)
	case delimiter != ' ' && len(first.cells) > 1 && slices.ContainsFunc(first.cells, isValue):
		return false
	case first.hasYear() && (next.afterBlank && !lines[len(lines)-1].afterBlank || len(first.cells) == 1 && delimiter != ' '):
		return true
	}
	return numberThenWord.MatchString(first.text) && !numberThenWord.MatchString(next.text)
}

func (l line) hasYear() bool { return slices.ContainsFunc(l.cells, year.MatchString) }

func (l line) holdsOnlyUnits() bool {
	return all(l.cells, func(cell string) bool { return sureUnit.MatchString(strings.TrimSpace(cell)) })
}

// holdsUnits judges the line under a header, given the column of the weights.
func (l line) holdsUnits(weights int) bool {
	unit := l.cell(weights)
	isUnit := sureUnit.MatchString(unit) || likelyUnit.MatchString(unit)
	return l.holdsOnlyUnits() || isUnit && unit != "" && (!isValue(unit) || strings.HasSuffix(unit, "s"))
}

// refuseDoubtfulTitle stops at "Survey 2024" above rows such as "A 50", from which only its size sets it apart.
func (t *table) refuseDoubtfulTitle() error {
	first := t.rows[0]
	column := slices.IndexFunc(first.cells, year.MatchString)
	if t.delimiter != ' ' || t.header.cells != nil || column < 0 || len(first.cells) != 2 || isValue(first.cell(1-column)) || len(t.rows) < 3 {
		return nil
	}
	if slices.ContainsFunc(t.rows[1:], func(l line) bool { return sumOf([]string{l.cell(column)}) >= 1000 }) {
		return nil
	}
	return fmt.Errorf("line %d, %.40q, may be a title or a symbol with its count; put # before a title, or a header above the rows", first.number, first.text)
}

func (t *table) leaveOut(l line, as string) {
	t.leftOut = joinNotices(t.leftOut, fmt.Sprintf("line %d, %.40q, is taken for %s", l.number, l.text, as))
}

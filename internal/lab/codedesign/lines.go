package codedesign

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// A line is one that says something. It has cells once the table's delimiter is known.
type line struct {
	number int
	text   string
	cells  []string
}

func (l line) String() string { return fmt.Sprintf("line %d, %.40q,", l.number, l.text) }

// cell is empty beyond the ends of the line.
func (l line) cell(column int) string {
	if column < 0 || column >= len(l.cells) {
		return ""
	}
	return l.cells[column]
}

func column(lines []line, i int) (cells []string) {
	for _, l := range lines {
		cells = append(cells, l.cell(i))
	}
	return cells
}

func (l line) has(pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(l.cells, pattern.MatchString)
}

// holdsWeight tells a row from a title, a header or units.
func (l line) holdsWeight() bool {
	return l.has(likeWeight) && !caption.MatchString(l.text) || namedList.MatchString(l.text)
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "“", `"`, "”", `"`, "‘", "'", "’", "'", "\r\n", "\n", "\r", "\n",
		"\u00a0", " ", "\u2009", " ", "\u202f", " ", "\ufeff", "", "\u200b", "", "\x1a", "", `\%`, "%", "{,}", ",")
	latexFraction = regexp.MustCompile(`\\[dt]?frac(?:\{(.+?)\}\{(.+?)\}|(\d)(\d))`)
	latexMarkup   = regexp.MustCompile(`(?m)\\(?:begin|end|caption|label)\{.*|\\(?:hline|\w+rule|centering)|\\\\ *(?:\\hline *)?$|` +
		`\\(?:text|math)\w*\{(.*?)\}|\$([^$,;&|\t\n]+)\$`)
	// A # that a delimiter follows is a symbol, and #N/A is a spreadsheet's cell.
	comment   = regexp.MustCompile(`(^|\s)(//.*|# *[^\s,;|&=:].*)|^#\s*$`)
	caption   = regexp.MustCompile(`^\s*(Table|Figure|Example|Exercise|Problem) \d`)
	wideSpace = regexp.MustCompile(`  +`)
	noValue   = regexp.MustCompile(`#[A-Z/0]+[!?]|#N/A`)
	// filler is an empty row, a rule, a fence of Markdown, or what Excel and pandas add.
	filler = regexp.MustCompile(`^([\s,;|"]*|[-|: ]*\|-[-|: ]*|[\s|:+#]*[-=][-=:][-=\s|:+]*|sep=.|\x60{3}\w*|.*dtype: \w+)$`)
)

// plainText removes what text picks up from LaTeX, a word processor or an East Asian keyboard.
func plainText(text string) string {
	text = typography.Replace(width.Fold.String(norm.NFC.String(text)))
	return latexMarkup.ReplaceAllString(latexFraction.ReplaceAllString(text, "$1$3/$2$4"), "$1$2")
}

func joinLines(lines []line) string {
	var text strings.Builder
	for _, l := range lines {
		text.WriteString(l.text + "\n")
	}
	return strings.Trim(text.String(), " \n")
}

// readLines leaves out comments and lines without content.
func readLines(text string) (lines []line) {
	for i, text := range strings.Split(text, "\n") {
		if !noValue.MatchString(text) {
			text = comment.ReplaceAllString(text, "")
		}
		if !filler.MatchString(text) {
			lines = append(lines, line{number: i + 1, text: text})
		}
	}
	return lines
}

// spacedDecimal is a row such as "A 0,5", whose comma separates nothing.
var spacedDecimal = regexp.MustCompile(`^[^,]*[^\s,] +\d+(,\d+)+( +\d+(,\d+)?| ?%)*\s*$`)

// findDelimiter returns the first that stands in at least half of the lines with digits, or else a space.
func findDelimiter(lines []line) rune {
	for _, delimiter := range "\t;|&," {
		has, lacks := 0, 0
		for _, l := range lines {
			if strings.ContainsRune(l.text, delimiter) && (delimiter != ',' || !spacedDecimal.MatchString(l.text)) {
				has++
			} else if hasDigit(l.text) {
				lacks++
			}
		}
		if has >= max(lacks, 1) {
			return delimiter
		}
	}
	return ' '
}

// split returns the cells of a line as encoding/csv reads them, less the empty ones at its end.
func split(text string, delimiter rune) []string {
	switch text = strings.ReplaceAll(text, "' '", `" "`); delimiter {
	case '|':
		text = strings.TrimPrefix(strings.TrimSpace(text), "|")
	case ' ':
		if words := wideSpace.Split(strings.TrimRight(text, " "), -1); len(words) > 1 && words[0] != "" && !hasDigit(text) {
			return words // aligned headings may have several words
		}
		text = strings.Join(strings.Fields(spacedSign.ReplaceAllString(text, "$1$2")), " ")
	}
	cells := strings.Split(text, string(delimiter))
	if strings.Count(text, `"`) > 1 {
		r := csv.NewReader(strings.NewReader(text))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		if unquoted, err := r.Read(); err == nil {
			cells = unquoted
		}
	}
	for i, cell := range cells {
		if cell != " " || delimiter == '|' || i == len(cells)-1 {
			cells[i] = unquote(strings.TrimSpace(cell))
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// unquote removes a pair of quotes, or of Markdown's marks.
func unquote(text string) string {
	for _, mark := range []string{`"`, "'", "`", "**"} {
		if len(text) > 2*len(mark) && strings.HasPrefix(text, mark) && strings.HasSuffix(text, mark) {
			return text[len(mark) : len(text)-len(mark)]
		}
	}
	return text
}

func all[T any](values []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(values, func(v T) bool { return !holds(v) })
}

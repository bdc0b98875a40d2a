package codedesign

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A line is one that says something, with its cells once the table's delimiter is known.
type line struct {
	number     int
	text       string
	afterBlank bool
	cells      []string
}

var (
	lineBreak = regexp.MustCompile(`\r\n?|\n`)
	comment   = regexp.MustCompile(`(^\s*(#|//)|\s(#|//)(\s|\pL)).*`)
	hashRow   = regexp.MustCompile(`^#[A-Z/0]+[!?]|(^|[\s,;])#( *[=:,;\t] *| +)"?[\d.,/]+ ?%?"?(\s*$|[,;\t]|\s+\S+ *[=:])`) // # is a symbol, or a spreadsheet's error
	// filler is an empty row of a spreadsheet, a rule or a fence of Markdown, or Excel's note of its delimiter.
	filler = regexp.MustCompile(`^([\s,;|"]*|[\s|:+]*[-=]{3}[-=\s|:+]*|sep=.|\x60{3}\w*)$`)
	// likeValue is meant as a weight, though it may be a bad or a missing one.
	likeValue = regexp.MustCompile(`(?i)^([-+]?[.,]?\d[^\s]*( ?%|( ?/ ?| )\d+)*|n/?a|nan|null|none|inf|[-?]|#.*[!?a])$`)
	date      = regexp.MustCompile(`^\d+[-./]\d+[-./]\d+`)
	// spacedDecimal ends a row such as "A 0,5", whose comma separates nothing.
	spacedDecimal = regexp.MustCompile(`\S +\d+,\d+ ?%?\s*$`)
)

// readLines leaves out comments and lines without content.
func readLines(text string) (lines []line) {
	blank := false
	for i, text := range lineBreak.Split(plainText(signs.Replace(text)), -1) {
		if !hashRow.MatchString(text) || strings.HasPrefix(text, "# ") && len(lines) == 0 {
			text = comment.ReplaceAllString(text, "")
		}
		if filler.MatchString(text) {
			blank = true
			continue
		}
		lines, blank = append(lines, line{number: i + 1, text: text, afterBlank: blank}), false
	}
	return lines
}

// plainText replaces unusual spaces, and the full-width forms of East Asian keyboards.
func plainText(text string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.IsSpace(r) {
			return ' '
		}
		if r >= '！' && r <= '～' {
			return r - '！' + '!'
		}
		return r
	}, text)
}

func joinLines(lines []line) string {
	texts := make([]string, len(lines))
	for i, l := range lines {
		texts[i] = l.text
	}
	return strings.Join(texts, "\n")
}

// findDelimiter returns the first that splits at least half of the lines with digits, or else a space.
func findDelimiter(lines []line) rune {
	for _, delimiter := range "\t;|," {
		votes := 0
		for _, l := range lines {
			switch text := strings.Trim(l.text, " "+string(delimiter)); {
			case !strings.ContainsAny(text, "0123456789"):
			case strings.ContainsRune(text, delimiter):
				votes++
			default:
				votes--
			}
		}
		if votes >= 0 {
			return delimiter
		}
	}
	return ' '
}

// splitCells gives each line its cells, less the empty ones at its end.
func splitCells(lines []line, delimiter rune) {
	for i := range lines {
		text := lines[i].text
		if delimiter == ' ' {
			text = strings.Join(strings.Fields(spacedSign.ReplaceAllString(text, "$1$2")), " ")
		}
		cells := strings.Split(text, string(delimiter))
		if strings.Count(text, `"`) > 1 {
			r := csv.NewReader(strings.NewReader(strings.TrimSpace(text)))
			r.Comma, r.LazyQuotes, r.TrimLeadingSpace = delimiter, true, delimiter != '\t'
			if unquoted, err := r.Read(); err == nil {
				cells = unquoted
			}
		}
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		lines[i].cells = cells
	}
}

// cell is empty beyond the end of the line.
func (l line) cell(column int) string {
	if column >= len(l.cells) {
		return ""
	}
	return strings.TrimSpace(l.cells[column])
}

func isValue(cell string) bool { return likeValue.MatchString(strings.TrimSpace(cell)) }

// holdsData tells a row, or a part of a list, from a title, a header or a footnote.
func (l line) holdsData() bool {
	if len(l.cells) > 1 && slices.ContainsFunc(l.cells, isValue) {
		return true
	}
	items := separator.Split(spacedSign.ReplaceAllString(unwrap(l.text), "$1$2"), 2)
	_, number, _ := cutName(items[0])
	return decimalNumber.MatchString(strings.TrimSuffix(number, "%")) || len(items) == 1 && isValue(number) && !date.MatchString(number)
}

package main

import (
	"os"
	"regexp"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// terminalWidth is 0 for a file or a pipe.
func terminalWidth(f *os.File) int {
	width, _, _ := term.GetSize(int(f.Fd()))
	return max(0, width)
}

// wrap breaks the lines of text at spaces, so that a terminal need not break them
// in a word. A word that is wider than the terminal gets a line of its own. A
// width of 0 changes nothing.
func wrap(text string, width int) string {
	if width <= 0 {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.Join(breakLine(line, width, hangingIndent(line, width)), "\n")
	}
	return strings.Join(lines, "\n")
}

// wrapCommand is wrap for a line of shell, which stays one that a shell can run.
func wrapCommand(line string, width int) string {
	const continuation = " \\"
	if runewidth.StringWidth(line) <= width {
		return line
	}
	return strings.Join(breakAt(shellWords, line, width-len(continuation), 6), continuation+"\n")
}

var (
	// plainWords finds each word with the spaces before it.
	plainWords = regexp.MustCompile(`( *)([^ ]+)`)
	shellWords = regexp.MustCompile(`( *)((?:"[^"]*"|'[^']*'|[^ ])+)`)
	columnGap  = regexp.MustCompile(`^ +|  +`)
)

func breakLine(line string, width, indent int) []string {
	if runewidth.StringWidth(line) <= width {
		return []string{line}
	}
	return breakAt(plainWords, line, width, indent)
}

func breakAt(words *regexp.Regexp, line string, width, indent int) []string {
	var lines []string
	used := 0
	for _, match := range words.FindAllStringSubmatch(line, -1) {
		gap, word := match[1], match[2]
		size := runewidth.StringWidth(word)
		if len(lines) > 0 && used+len(gap)+size <= width {
			lines[len(lines)-1] += gap + word
			used += len(gap) + size
			continue
		}
		margin := indent
		if len(lines) == 0 {
			margin = len(gap)
		}
		margin = max(0, min(margin, width-size))
		lines, used = append(lines, strings.Repeat(" ", margin)+word), margin+size
	}
	return lines
}

// hangingIndent continues a row of a table under its last column that starts in the left half.
func hangingIndent(line string, width int) (indent int) {
	for _, gap := range columnGap.FindAllStringIndex(line, -1) {
		if column := runewidth.StringWidth(line[:gap[1]]); column <= width/2 {
			indent = column
		}
	}
	return indent
}

// joinParagraphs undoes the line breaks of a text in the source. Indented lines keep theirs.
func joinParagraphs(text string) string {
	var lines []string
	isProse := func(line string) bool { return line != "" && line[0] != ' ' }
	for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		if last := len(lines) - 1; last >= 0 && isProse(lines[last]) && isProse(line) {
			lines[last] += " " + line
		} else {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
)

// A codeTable is rows of cells, printed in aligned columns. Rows may differ in length.
type codeTable [][]string

const codeColumnGap = 2

func (t *codeTable) add(cells ...string) { *t = append(*t, cells) }

func (t codeTable) widths() (widths []int) {
	for _, row := range t {
		widths = append(widths, make([]int, max(0, len(row)-len(widths)))...)
		for i, cell := range row {
			widths[i] = max(widths[i], runewidth.StringWidth(cell))
		}
	}
	return widths
}

func (t codeTable) print(c *console) {
	var text strings.Builder
	widths := t.widths()
	for _, row := range t {
		var line strings.Builder
		for i, cell := range row {
			if i < len(row)-1 {
				cell = runewidth.FillRight(cell, widths[i]+codeColumnGap)
			}
			line.WriteString(cell)
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	c.printf("%s", text.String())
}

// printFolded continues a table that is too wide below itself, with its first column again.
func (t codeTable) printFolded(c *console) {
	widths := t.widths()
	for from, to := 1, 1; from < len(widths); from = to {
		for used := widths[0]; to < len(widths); to++ {
			if used += codeColumnGap + widths[to]; used > codeLineWidth(c) && to > from {
				break
			}
		}
		var part codeTable
		for _, row := range t {
			if cells := row[min(from, len(row)):min(to, len(row))]; strings.Join(cells, "") != "" {
				part.add(slices.Concat(row[:1], cells)...)
			}
		}
		if from > 1 {
			c.printf("\n")
		}
		part.print(c)
	}
}

// codeLineWidth suits a page where there is no terminal.
func codeLineWidth(c *console) int { return cmp.Or(c.stdoutWidth, 80) }

// withoutEmptyColumns leaves out those that have only a heading.
func (t codeTable) withoutEmptyColumns() codeTable {
	widths, kept := t[1:].widths(), make(codeTable, len(t))
	for i, row := range t {
		for column, width := range widths {
			if width > 0 {
				kept[i] = append(kept[i], row[column])
			}
		}
	}
	return kept
}

// printCodeCaption prints the sentences that explain a table.
func printCodeCaption(c *console, text string) { c.printf("%s\n", wrap(text, codeLineWidth(c))) }

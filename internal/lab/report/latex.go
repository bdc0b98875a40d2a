package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// latex is the terminal's table as a float across the page, for \input.
func (r *Report) latex(s *summary) string {
	caption := []string{fmt.Sprintf("%s. %s; %s.", s.Title, r.describeCells(), r.describeRun())}
	caption = slices.Concat(caption, s.LeftOut, r.runNotes(s), footnotes(s.Rows), r.importNotes(s))
	var text strings.Builder
	text.WriteString("% Needs \\usepackage{booktabs}.\n\\begin{table*}\n\\centering\\footnotesize\n")
	fmt.Fprintf(&text, "\\caption{%s}\\medskip\n", latexText(strings.Join(caption, " ")))
	grids, labels := r.grids(s)
	for _, grid := range grids {
		writeTabular(&text, grid, labels)
	}
	for _, note := range r.rateNotes(s.Rows) {
		fmt.Fprintf(&text, "%s\\par\n", latexText(note))
	}
	return text.String() + "\\end{table*}\n"
}

// writeTabular gives a level two columns, so that the means stand in line whatever follows them.
func writeTabular(text *strings.Builder, grid [][]string, labels int) {
	fmt.Fprintf(text, "\\begin{tabular}{ll%s%s}\n\\toprule\n", strings.Repeat("r", labels-2), strings.Repeat("r@{}l", len(grid[0])-labels))
	for i, line := range grid {
		for j, cell := range line {
			switch cell = strings.TrimSpace(cell); {
			case i == 0 && j >= labels:
				line[j] = `\multicolumn{2}{c}{` + latexText(cell) + "}"
			case i == 0:
				line[j] = latexText(strings.ReplaceAll(cell, "_", " "))
			case j >= labels && cell == "-":
				line[j] = "-- & "
			case j >= labels:
				mean, _, _ := strings.Cut(cell, " ")
				line[j] = mean + " & " + strings.ReplaceAll(latexText(cell[len(mean):]), " ", `\,`)
			case strings.IndexAny(cell, "[*") == 0: // which the end of the line above would take for its argument
				line[j] = "{}" + latexText(cell)
			case cell == "-":
				line[j] = "--"
			default:
				line[j] = latexText(cell)
			}
		}
		fmt.Fprintf(text, "%s \\\\\n", strings.Join(line, " & "))
		if i == 0 {
			text.WriteString("\\midrule\n")
		}
	}
	text.WriteString("\\bottomrule\n\\end{tabular}\\par\\medskip\n")
}

var minusSign = regexp.MustCompile(`(^| )-(\d)`)

var latexCommands = map[rune]string{
	'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '"': `\texttt{\char34}`, '`': "\\`{}",
	'×': `$\times$`, '±': `$\pm$`, '…': `\dots{}`,
}

// latexText makes any text stand for itself in every LaTeX. What pdfLaTeX's
// default fonts lack loses its accents, or else becomes a question mark.
func latexText(text string) string {
	var out strings.Builder
	previous := ' '
	for _, r := range norm.NFC.String(text) {
		base := rune(norm.NFD.String(string(r))[0])
		switch {
		case latexCommands[r] != "":
			out.WriteString(latexCommands[r])
		case strings.ContainsRune("#$%&_{}", r):
			out.WriteString(`\` + string(r))
		case r == previous && strings.ContainsRune("-',", r): // a ligature
			out.WriteString("{}" + string(r))
		case r == 'ß' || r <= 'ÿ' && base >= ' ' && base <= '~':
			out.WriteRune(r)
		case base >= 'A' && base <= 'Z' || base >= 'a' && base <= 'z':
			out.WriteRune(base)
		default:
			out.WriteByte('?')
		}
		previous = r
	}
	return minusSign.ReplaceAllString(out.String(), `${1}$$-$$${2}`)
}

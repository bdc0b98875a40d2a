package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"golang.org/x/text/unicode/norm"
)

const latexName = "table.tex"

// latex is the terminal's table as a float across the page, for \input.
func (r *Report) latex(title string, rows []*experiment.Row) string {
	figure, _, _ := strings.Cut(r.Heading(), "\n")
	caption := []string{fmt.Sprintf("%s. %s; %s.", title, figure, r.describeRun())}
	var text strings.Builder
	fmt.Fprintf(&text, "%% Needs \\usepackage{booktabs}.\n\\begin{table*}\n\\centering\\footnotesize\n\\caption{%s}\\medskip\n",
		latexText(strings.Join(slices.Concat(caption, r.runNotes(rows), footnotes(rows)), " ")))
	for _, b := range r.pieces(rows) {
		r.writeTabular(&text, b)
	}
	for _, note := range r.rateNotes(rows) {
		fmt.Fprintf(&text, "%s\\par\n", latexText(note))
	}
	return text.String() + "\\end{table*}\n"
}

func (r *Report) writeTabular(text *strings.Builder, b block) {
	swept := r.plan.Swept()
	line := func(cells []string) { fmt.Fprintf(text, "%s \\\\\n", strings.Join(cells, " & ")) }

	// A level has two columns, so that the means stand in line whatever follows them.
	fmt.Fprintf(text, "\\begin{tabular}{ll%s%s}\n\\toprule\n", strings.Repeat("r", len(swept)+1), strings.Repeat("r@{}l", len(b.levels)))
	heads := []string{"scheme", "decoder"}
	for _, sweep := range swept {
		heads = append(heads, latexText(strings.ReplaceAll(sweep.Column(), "_", " ")))
	}
	heads = append(heads, "bpp")
	for _, level := range b.levels {
		heads = append(heads, fmt.Sprintf(`\multicolumn{2}{c}{%s}`, latexText(r.levelLabel(level))))
	}
	line(heads)
	text.WriteString("\\midrule\n")
	for _, row := range b.rows {
		cells := []string{latexText(string(row.Scheme)), string(row.Decoder)}
		for _, sweep := range swept {
			cells = append(cells, cmp.Or(latexText(row.Value(sweep.Flag)), "--"))
		}
		cells = append(cells, fmt.Sprintf("%.3f", row.BPP))
		for _, level := range b.levels {
			cell := row.At(level)
			cells = append(cells, fmt.Sprintf("%.2f", cell.PSNR().Mean), strings.ReplaceAll(latexText(afterMean(cell)), " ", `\,`))
		}
		line(cells)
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

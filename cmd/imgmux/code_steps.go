package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/imgmux/imgmux/mux"
)

// mostReducedColumns is how many of Huffman's merges are shown as reduced sources, which grow with their square.
const mostReducedColumns = 12

// printCodeConstruction prints the steps that lead to a code.
func printCodeConstruction(c *console, b *codedesign.Book) {
	var caption string
	var t codeTable
	switch s := cmp.Or(b.Steps, new(codedesign.Steps)); {
	case len(s.Merges) > mostReducedColumns:
		caption = "Each merge joins the least likely symbols or merges, and gives each a digit. A codeword is its symbol's digits, from the last merge back."
		t = mergeTable(s.Merges, b.Radix)
	case s.Merges != nil:
		printCodeCaption(c, "The least likely in each column get a digit each, and merge into the * of the next. A codeword is its symbol's digits, from right to left.")
		reducedSourceTable(s.Merges).printFolded(c)
		c.printf("\n")
		return
	case s.Splits != nil:
		caption = "The symbols are sorted, and each group is split where its two sums are nearest."
		t.add("prefix", "0", "sum", "1", "sum")
		for _, split := range s.Splits {
			row := []string{cmp.Or(split.Prefix, "-")}
			for _, part := range split.Children {
				row = append(row, abridgeSymbols(part.Symbols), codedesign.ShortDecimal(part.Probability))
			}
			t.add(row...)
		}
	case s.Sums != nil:
		caption = "The symbols are sorted, and F is the sum of p above each. Its first ⌈-log₂ p⌉ bits are Shannon's codeword."
		t.add("symbol", "p", "-log₂ p", "length", "F", "F in binary", "codeword")
		for _, sum := range s.Sums {
			t.add(sum.Symbol, codedesign.ShortDecimal(sum.Probability), fmt.Sprintf("%.3f", sum.Information), strconv.Itoa(len(sum.Codeword)),
				codedesign.ShortDecimal(sum.Cumulative), "0."+sum.Binary, sum.Codeword)
		}
	case s.Augmentations != nil:
		caption = "Each T-augmentation takes a word p from the set, puts 0 to k copies of it before every other word, and adds k+1 copies alone. " +
			"The likeliest symbols get the shortest words of the last set."
		t = augmentationTable(s.Augmentations, codeLineWidth(c))
	default:
		return
	}
	printCodeCaption(c, caption)
	t.print(c)
	c.printf("\n")
}

func abridgeSymbols(names []string) string {
	if len(names) > 4 {
		return fmt.Sprintf("%s, …, %s (%d)", names[0], names[len(names)-1], len(names))
	}
	return strings.Join(names, ", ")
}

func lastLetter(node codedesign.Node) string { return node.Prefix[len(node.Prefix)-1:] }

// mergeNumbers numbers the merges from 1, by the prefix of the node that each makes.
func mergeNumbers(merges []codedesign.Fork) map[string]int {
	numbers := map[string]int{}
	for k, merge := range merges {
		numbers[merge.Prefix] = k + 1
	}
	return numbers
}

func mergeTable(merges []codedesign.Fork, radix int) codeTable {
	t, made := codeTable{{"merge", "sum"}}, mergeNumbers(merges)
	for digit := range radix {
		t[0] = append(t[0], strconv.FormatInt(int64(digit), radix), "")
	}
	for k, merge := range merges {
		row := []string{fmt.Sprint("#", k+1), codedesign.ShortDecimal(merge.Probability)}
		for _, node := range merge.Children {
			name := node.Symbols[0]
			if made[node.Prefix] > 0 {
				name = fmt.Sprint("#", made[node.Prefix])
			}
			row = append(row, name, codedesign.ShortDecimal(node.Probability))
		}
		t.add(row...)
	}
	return t
}

// reducedSourceTable has a column for the source before each merge. Nodes are merged
// from the lightest up, so that order sorts them, and breaks ties as the algorithm did.
func reducedSourceTable(merges []codedesign.Fork) codeTable {
	t, made, longest := codeTable{{"symbol"}}, mergeNumbers(merges), 0
	for _, merge := range merges {
		for _, node := range merge.Children {
			longest = max(longest, len(codedesign.ShortDecimal(node.Probability)))
		}
	}
	for column := range merges {
		t[0] = append(t[0], fmt.Sprintf("p(%d)", column))
		row := 0
		for k, merge := range slices.Backward(merges[column:]) {
			for _, node := range merge.Children {
				if made[node.Prefix] > column {
					continue
				}
				cell := codedesign.ShortDecimal(node.Probability)
				if row++; column == 0 {
					t.add(node.Symbols[0])
				} else if made[node.Prefix] == column {
					cell += "*"
				}
				if k == 0 {
					cell = fmt.Sprintf("%-*s %s", longest+1, cell, lastLetter(node))
				}
				t[row] = append(t[row], cell)
			}
		}
	}
	return t
}

func augmentationTable(steps []codedesign.Augmentation, width int) codeTable {
	t := codeTable{{"level", "p", "k"}}
	for level, step := range steps {
		t.add(strconv.Itoa(level), cmp.Or(step.Prefix, "-"), strconv.Itoa(step.Copies))
	}
	t[1][2] = "-"
	for _, column := range t.widths() {
		width -= column + codeColumnGap
	}
	whole := codeTable{append(t[0], "set")}
	for level, step := range steps {
		words, row := strings.Join(step.Words, " "), t[level+1]
		if step.More {
			words += " …"
		}
		for _, line := range breakLine(words, width, 0) {
			whole.add(append(row, line)...)
			row = make([]string, len(row))
		}
	}
	return whole
}

// printCodeMessageSteps prints the steps of coding or decoding a message.
func printCodeMessageSteps(c *console, b *codedesign.Book) {
	var caption string
	var t codeTable
	switch s := cmp.Or(b.Steps, new(codedesign.Steps)); {
	case s.Intervals != nil:
		caption = "Each symbol narrows the interval to its own part of it."
		if s.Intervals[0].Place != nil {
			caption += " The decoder finds the symbol from the value's place, (value - low) / width in the line above."
		}
		t = codeTable{{"place", "symbol", "low", "high", "width"}, {"", "", "0", "1", "1"}}
		for _, step := range s.Intervals {
			place := ""
			if step.Place != nil {
				place = fourDecimals(*step.Place)
			}
			t.add(place, step.Symbol, step.Low, step.High, step.Width)
		}
	case s.Rewrites != nil && b.Decoded != nil:
		caption = "The decoder undoes a rule on the part in brackets, until only the termination is left."
		t = rewriteTable(s.Rewrites, true)
	case s.Rewrites != nil:
		caption = "The encoder puts any termination after the message, and rewrites the part in brackets, from the last symbol to the first."
		t = rewriteTable(s.Rewrites, false)
	case s.Multiplexing != nil:
		caption, t = multiplexingSteps(c, s.Multiplexing, b.Mux.Kind)
	default:
		return
	}
	c.printf("\n")
	printCodeCaption(c, caption)
	t.withoutEmptyColumns().print(c)
}

func rewriteTable(steps []codedesign.Rewrite, undone bool) codeTable {
	t, result := codeTable{{"rule", "string"}}, ""
	for _, step := range steps {
		rule := step.Rule
		part, rest := rule.Left(false), step.Before[len(rule.Input):]
		if result = step.After; undone {
			part, result = rule.Output, strings.Join(slices.Concat(step.Waiting, []string{rule.Symbol, step.Before}), " ")
		}
		t.add(rule.Left(false)+" -> "+rule.Output, strings.Join(slices.Concat(step.Waiting, []string{"[" + part + "]" + rest}), " "))
	}
	t.add("", result)
	return t
}

// multiplexingSteps prints the transformations of a constrained code, and returns the table of choices.
func multiplexingSteps(c *console, m *codedesign.Multiplexing, kind string) (caption string, t codeTable) {
	switch kind {
	case mux.Exact.String():
		caption = fmt.Sprintf("The sizes multiply to %s, so the low-priority bits are one number γ below that. "+
			"Each symbol takes q = γ mod size, and passes on γ div size.", m.Product)
	case mux.Binary.String():
		caption = "A class of 2^a words takes the next a low-priority bits as the index q."
	default:
		caption = "A class of 2^a·3^b·5^e words takes the next a, b and e digits, as the numbers B, T and F in q = (T·5^e + F)·2^a + B."
	}
	if kind == mux.Constrained.String() && m.Transformations != nil {
		c.printf("\n")
		printCodeCaption(c, "Transformations turn the low-priority bits into the digits of the classes.")
		uses := codeTable{{"transformation", "bits", "binary", "ternary", "quinary"}}
		for _, use := range m.Transformations {
			if use.Number == 0 && len(use.Bits) > 30 {
				use.Bits = fmt.Sprint("the first ", len(use.Bits)) // they stand in the next table
				use.Binary = "the same"
			}
			uses.add(fmt.Sprint("T", use.Number), use.Bits, use.Binary, use.Ternary, use.Quinary)
		}
		uses.withoutEmptyColumns().print(c)
	}
	t.add("symbol", "size", "binary", "ternary", "quinary", "γ", "q", "codeword")
	for _, choice := range m.Choices {
		t.add(choice.Symbol, strconv.Itoa(choice.Class.Size), choice.Binary, choice.Ternary, choice.Quinary, choice.Gamma,
			strconv.Itoa(choice.Index), choice.Codeword)
	}
	return caption + " The codeword is the first word of the class, plus q.", t
}

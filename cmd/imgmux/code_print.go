package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// mostCodeRules is how many rules are printed as text: a lexicographic system can have 2¹⁸.
const mostCodeRules = 1024

func fourDecimals(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }

// codeProbability is fourDecimals for a number that must not look like 0 unless it is.
func codeProbability(p float64) string {
	if p > 0 && p < 0.001 {
		return strconv.FormatFloat(p, 'e', 1, 64)
	}
	return fourDecimals(p)
}

func yesOrNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func printCodeBook(c *console, b *codedesign.Book) {
	printCodeConstruction(c, b)
	if b.Rewriting != nil {
		printCodeRules(c, b.Rewriting.Rules, false)
		if b.Rewriting.Backward != nil {
			c.printf("\n")
			printCodeRules(c, b.Rewriting.Backward, true)
		}
	} else {
		printCodeEntries(c, b)
	}
	c.printf("\n")
	var t codeTable
	t.addFigures(b.Figures, b.Radix)
	t.addFamilyFacts(b)
	t.addMessage(b.Message)
	t.addDamage(b.Damage)
	t.print(c)
	printCodeDecoding(c, b.Trials)
	if b.Rewriting != nil && (b.Flip != nil || b.Decoded != nil) {
		c.printf("\nRules overlap, so a symbol can depend on the bits of the columns beside it.\n")
	}
	printCodeMessageSteps(c, b)
}

func (t *codeTable) addMessage(m *codedesign.Message) {
	if m == nil {
		return
	}
	t.add("message", fmt.Sprintf("%s (symbols: %d, bits: %d)", cmp.Or(m.Bits, "-"), m.Symbols, len(m.Bits)))
	if m.Letters != "" {
		t.add("in letters", m.Letters)
	}
	if m.Capacity != nil {
		t.add("it carries", describeLowPriority(m.LowPriority))
	}
	if m.Interval != nil {
		t.add("its exact interval", fmt.Sprintf("[%s, %s), which holds binary 0.%s", m.Interval[0], m.Interval[1], cmp.Or(m.Shortest, "0")))
	}
}

func describeLowPriority(bits string) string {
	count := english.Count(len(bits), "low-priority bit")
	if !strings.Contains(bits, "1") {
		return count + ", here zeros"
	}
	return count + ", " + bits
}

func (t *codeTable) addDamage(d *codedesign.Damage) {
	if d == nil {
		return
	}
	t.add("channel", describeCodeTrial(d))
	if d.Backward {
		t.add("decoded", "from the last bit to the first")
	}
	t.add("symbol errors", codeProbability(d.SER))
	t.add("edits", codeProbability(d.Edits))
	if first := d.FirstDamage; first != nil {
		t.add("first damage", fmt.Sprintf("after %.1f low-priority bits; the paper's estimate is %.1f", first.Measured, first.Estimated))
	}
}

func describeCodeTrial(d *codedesign.Damage) string {
	return fmt.Sprintf("BER %s, %d messages of %d symbols", formatBER(d.BER), d.Messages, d.Symbols)
}

func printCodeEntries(c *console, b *codedesign.Book) {
	t := codeTable{{"symbol", "probability", "length", "codeword"}}
	switch b.Family {
	case "arith":
		t[0][3] = "interval"
	case "mux":
		t[0] = append(t[0][:3], "class size", "codewords")
	}
	worked := b.Steps != nil && b.Steps.Codewords != nil
	if worked {
		t[0] = append(t[0][:3], "canonical codeword", "from the steps")
	}
	for symbol, e := range b.Symbols {
		row := []string{e.Symbol, codeProbability(e.Probability)}
		switch {
		case e.Codeword != "":
			row = append(row, strconv.Itoa(len(e.Codeword)), e.Codeword)
			if worked {
				row = append(row, b.Steps.Codewords[symbol])
			}
		case e.Interval != nil:
			row = append(row, fourDecimals(*e.Length), fmt.Sprintf("[%.6f, %.6f)", e.Interval[0], e.Interval[1]))
		case e.Class != nil:
			words := slices.Compact([]string{e.Class.First, e.Class.Last})
			row = append(row, fourDecimals(*e.Length), strconv.Itoa(e.Class.Size), strings.Join(words, " to "))
		default:
			row = append(row, slices.Repeat([]string{"-"}, len(t[0])-len(row))...)
		}
		t.add(row...)
	}
	t.print(c)
}

func printCodeRules(c *console, rules []codedesign.Rule, inverted bool) {
	t := codeTable{{"rule"}}
	if inverted {
		t[0][0] = "inverted rule"
	}
	if rules[0].Share != nil {
		t[0] = append(t[0], "share")
	}
	for _, rule := range rules[:min(len(rules), mostCodeRules)] {
		row := []string{rule.Left(inverted) + " -> " + rule.Output}
		if rule.Share != nil {
			row = append(row, codeProbability(*rule.Share))
		}
		t.add(row...)
	}
	t.print(c)
	if len(rules) > mostCodeRules {
		c.printf("and %d more rules; --json lists them all\n", len(rules)-mostCodeRules)
	}
}

func (t *codeTable) addFigures(f *codedesign.Figures, radix int) {
	if f == nil {
		return
	}
	unit, entropy := "bits", fourDecimals(f.Entropy)+" bits a symbol"
	if radix != 2 {
		unit = "letters"
		entropy += ", or " + fourDecimals(f.Entropy/math.Log2(float64(radix))) + " letters"
	}
	t.add("entropy", entropy)
	t.add("mean length", fourDecimals(f.MeanLength)+" "+unit+" a symbol")
	t.add("efficiency", fourDecimals(f.Efficiency))
	t.add("redundancy", fourDecimals(f.Redundancy))
}

func (t *codeTable) addFamilyFacts(b *codedesign.Book) {
	if r := b.Rewriting; r != nil {
		if r.ZeroShare != nil {
			t.add("share of zeros", fourDecimals(*r.ZeroShare))
		}
		t.add("suffix-constrained", yesOrNo(r.SuffixConstrained))
		switch {
		case r.Termination == "":
			t.add("termination", "none")
		case r.TerminationSent:
			t.add("termination", r.Termination)
		default:
			t.add("termination", r.Termination+" (not sent)")
		}
	}
	if b.TCode != nil {
		t.add("T-code set", b.TCode.Set)
		if b.TCode.Proved {
			t.add("proved best", "yes")
		} else {
			t.add("proved best", "no: the search was stopped, and a longer --timeout may do better")
		}
		if sync := b.TCode.Sync; sync != nil {
			t.add("sync delay", fmt.Sprintf("%.2f bits; %.2f with the default T-prefixes", sync.Delay, sync.DefaultDelay))
			if sync.Stopped {
				t.add("", "the choice was stopped, and a longer --timeout may do better")
			}
		}
	}
	if b.Mux != nil {
		t.add("capacity", fmt.Sprintf("%.4f low-priority bits in each word of %d", b.Mux.Capacity, b.Mux.WordBits))
	}
}

func printCodeComparison(c *console, books []*codedesign.Book) {
	first := books[0]
	if first.Flip != nil {
		printCodeFlips(c, books)
		if first.Damage == nil {
			return
		}
		c.printf("\n")
	}
	t := codeTable{{"family", "mean length", "efficiency"}}
	if first.Damage != nil {
		t[0] = append(t[0], "symbol errors", "edits")
	}
	if first.Message != nil {
		t[0] = append(t[0], "message")
	}
	var notes codeTable
	notes.add("entropy", fourDecimals(first.Entropy)+" bits a symbol")
	for _, b := range books {
		row := []string{b.Family, fourDecimals(b.MeanLength), fourDecimals(b.Efficiency)}
		if b.Damage != nil {
			row = append(row, codeProbability(b.Damage.SER), codeProbability(b.Damage.Edits))
		}
		if b.Message != nil {
			row = append(row, cmp.Or(b.Message.Bits, "-"))
		}
		t.add(row...)
		if b.TCode != nil && !b.TCode.Proved {
			notes.add("tcode", "not proved best: the search was stopped")
		}
		if b.Mux != nil {
			notes.add("mux", fmt.Sprintf("%s; each word of %d bits also carries %.4f low-priority bits", b.Mux.Kind, b.Mux.WordBits, b.Mux.Capacity))
		}
	}
	if first.Damage != nil {
		notes.add("channel", describeCodeTrial(first.Damage))
	}
	t.print(c)
	c.printf("\n")
	notes.print(c)
}

func printCodeClass(c *console, class *codedesign.Classification) {
	decodable := yesOrNo(class.UniquelyDecodable)
	if class.Ambiguity != nil {
		var readings []string
		var coding string
		for _, message := range class.Ambiguity {
			var names, words []string
			for _, number := range message {
				names, words = append(names, class.Names[number-1]), append(words, class.Codewords[number-1])
			}
			readings = append(readings, fmt.Sprintf("%s (%s)", strings.Join(names, " "), strings.Join(words, " ")))
			coding = strings.Join(words, "")
		}
		decodable += fmt.Sprintf(": %s is both %s", coding, strings.Join(readings, " and "))
	}
	t := codeTable{
		{"regular", yesOrNo(class.Regular)},
		{"uniquely decodable", decodable},
		{"prefix", yesOrNo(class.Prefix)},
		{"suffix", yesOrNo(class.Suffix)},
		{"reversible", yesOrNo(class.Reversible)},
		{"Kraft sum", codeProbability(class.KraftSum)},
	}
	t.addFigures(class.Figures, class.Radix)
	t.addMessage(class.Message)
	t.addDamage(class.Damage)
	t.print(c)
	printCodeDecoding(c, class.Trials)
}

package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// printCodeDecoding prints the results of --decode and --flip.
func printCodeDecoding(c *console, trials codedesign.Trials) {
	var t, facts codeTable
	if d := trials.Decoded; d != nil {
		names, bits := spellPieces(d.Symbols)
		t = codeTable{append([]string{"read"}, bits...), append([]string{"decoded"}, names...)}
		if d.Value != nil {
			facts.add("value", fmt.Sprintf("binary 0.%s, which is %.10g", d.Bits, *d.Value))
		}
		if len(d.Symbols) == 0 {
			facts.add("decoded", "nothing")
		}
		if d.LowPriority != "" {
			facts.add("they carry", describeLowPriority(d.LowPriority))
		}
		if facts.addFaults(d); facts == nil && !d.Valid {
			facts.add("damaged", "no message has exactly these bits")
		}
	} else if f := trials.Flip; f != nil {
		t = flipTable(f)
		facts.add("flipped", fmt.Sprintf("bit %d of %d", f.Bit, len(f.Sent.Bits)))
		facts.add("in step", describeResync(f))
		facts.add("wrong", fmt.Sprintf("%s by place; the edit distance is %d", english.Count(f.Wrong, "symbol"), f.Edits))
		if f.Sent.LowPriority != "" {
			facts.add("low priority", describeIntact(f))
		}
		facts.addFaults(f.Received)
	} else {
		return
	}
	c.printf("\n")
	t.printFolded(c)
	if facts != nil {
		if len(t[0]) > 1 {
			c.printf("\n")
		}
		facts.print(c)
	}
}

func spellPieces(pieces []codedesign.Piece) (names, bits []string) {
	for _, piece := range pieces {
		if piece.Guessed {
			piece.Symbol += "?"
		}
		names, bits = append(names, piece.Symbol), append(bits, piece.Bits)
	}
	return names, bits
}

func describeIntact(f *codedesign.Flip) string {
	return fmt.Sprintf("%s sent and %d decoded, of which the first %d are right",
		english.Count(len(f.Sent.LowPriority), "bit"), len(f.Received.LowPriority), *f.Intact)
}

func (t *codeTable) addFaults(d *codedesign.Reading) {
	if d.LeftOver != "" {
		t.add("left over", d.LeftOver+", which completes no symbol")
	}
	if slices.ContainsFunc(d.Symbols, func(p codedesign.Piece) bool { return p.Guessed }) {
		t.add("?", "marks the decoder's guess for what is no codeword")
	}
}

func describeResync(f *codedesign.Flip) string {
	if f.Delay == nil {
		return "never"
	}
	text := "again after " + english.Count(*f.Delay, "bit")
	if f.Surplus != 0 {
		text += ", with " + english.Count(max(f.Surplus, -f.Surplus), "symbol")
		if f.Surplus > 0 {
			return text + " too many"
		}
		return text + " too few"
	}
	return text
}

// flipTable sets what was decoded alike in the same columns, with a bar where the decoder is in step again.
func flipTable(f *codedesign.Flip) codeTable {
	sentNames, sentBits := spellPieces(f.Sent.Symbols)
	names, bits := spellPieces(f.Received.Symbols)
	if f.Received.LeftOver != "" {
		names, bits = append(names, "…"), append(bits, f.Received.LeftOver)
	}
	marks, place := make([]string, len(bits)), f.Bit-1
	for i, word := range bits {
		if place >= 0 && place < len(word) {
			marks[i] = strings.Repeat(" ", place) + "^"
		}
		place -= len(word)
	}
	t, columns := codeTable{sentNames, sentBits, marks, bits, names}, max(len(sentNames), len(names))
	for i, label := range []string{"sent", "", "", "received", "decoded"} {
		gap := make([]string, columns-len(t[i]))
		if f.Delay != nil {
			gap = append(gap, "|")
		}
		t[i] = slices.Concat([]string{label}, slices.Insert(t[i], len(t[i])-f.After, gap...))
	}
	return t
}

// printCodeFlips sets each family's decoded symbols at their places, so that a shift shows.
func printCodeFlips(c *console, books []*codedesign.Book) {
	sent, _ := spellPieces(books[0].Flip.Sent.Symbols)
	t := codeTable{append([]string{"family", "length", "wrong", "resync"}, sent...)}
	for _, b := range books {
		f, resync := b.Flip, "never"
		if f.Delay != nil {
			resync = strconv.Itoa(*f.Delay)
		}
		row := []string{b.Family, fourDecimals(b.MeanLength), strconv.Itoa(f.Wrong), resync}
		for place := range max(len(sent), len(f.Received.Symbols)) {
			var name string
			if place < len(f.Received.Symbols) {
				name = f.Received.Symbols[place].Symbol
			}
			if place < len(sent) && name == sent[place] {
				name = "."
			}
			row = append(row, cmp.Or(name, "-"))
		}
		if surplus := len(f.Received.Symbols) - len(sent); surplus > 2 { // a run can grow by hundreds
			row = append(row[:len(row)-surplus], fmt.Sprintf("+%d", surplus))
		}
		t.add(row...)
	}
	printCodeCaption(c, fmt.Sprintf("Bit %d is flipped. Under each sent symbol is the decoded one: . is right, and - is missing; +N counts extra ones.", books[0].Flip.Bit))
	t.printFolded(c)
	c.printf("\n")
	notes := codeTable{
		{"length", fmt.Sprintf("mean bits a symbol; the entropy is %.4f", books[0].Entropy)},
		{"resync", "bits from the flipped one until the decoder is in step"},
	}
	if b := books[len(books)-1]; b.Mux != nil {
		notes.add("mux", fmt.Sprintf("its words of %d bits also carry low-priority data:", b.Mux.WordBits))
		notes.add("", describeIntact(b.Flip))
	}
	notes.print(c)
}

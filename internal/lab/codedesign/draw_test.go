package codedesign

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

type drawnEdge struct{ to, symbols string }

// readDrawing returns the edges of each node by their letter.
func readDrawing(text string) map[string]map[string]drawnEdge {
	edges := map[string]map[string]drawnEdge{}
	for _, statement := range must(dot.ParseString(text)).Graphs[0].Stmts {
		if e, ok := statement.(*ast.EdgeStmt); ok {
			from, to := strings.Trim(e.From.String(), `"`), strings.Trim(e.To.Vertex.String(), `"`)
			letter, symbols, _ := strings.Cut(strings.Trim(e.Attrs[0].Val, `"`), " / ")
			if edges[from] == nil {
				edges[from] = map[string]drawnEdge{}
			}
			edges[from][letter] = drawnEdge{to, symbols}
		}
	}
	return edges
}

func mirrorOfC12(t *testing.T) *Book {
	o := testOptions
	o.Words = []string{"00", "11", "010", "101", "0110"}
	return design(t, "mirror", "4,2,2,1,1", o)
}

func TestTheDrawnAutomatonDecodes(t *testing.T) {
	ternary, backward := testOptions, mirrorOfC12(t)
	ternary.Radix = 3
	if err := backward.TurnRound(); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		book   *Book
		states int
	}{
		{design(t, "huffman", "4,2,2,1,1", testOptions), 4},
		{design(t, "huffman", "4,2,2,1,1", ternary), 2},
		{design(t, "run-length", "7,2,1", testOptions), 3},
		{mirrorOfC12(t), 13},
		{backward, 13},
	} {
		b := test.book
		var sent []string
		for _, symbol := range randomMessage(b.source, 200) {
			sent = append(sent, b.source.Names[symbol])
		}
		if err := b.Encode(strings.Join(sent, " "), ""); err != nil {
			t.Fatal(err)
		}
		stream := b.Message.Bits
		if b.Radix != 2 {
			stream = b.Message.Letters
		} else if r := b.Rewriting; r != nil && !r.TerminationSent {
			stream += r.Termination
		}
		letters := strings.Split(stream, "")
		if b == backward {
			slices.Reverse(letters)
			slices.Reverse(sent)
		}
		edges, state := readDrawing(must(b.DrawAutomaton())), "ε"
		var got []string
		for _, letter := range letters {
			edge := edges[state][letter]
			state, got = edge.to, append(got, strings.Fields(edge.symbols)...)
		}
		if !slices.Equal(got, sent) || len(edges) != test.states {
			t.Errorf("%s: %d states, want %d; they decode %v as %v", b.Family, len(edges), test.states, sent, got)
		}
	}
}

func TestTheDrawnTreeSpellsTheWordsAndKeepsNamesAsText(t *testing.T) {
	b := design(t, "huffman", "a\\,4\n\"say \"\"hi\"\"\",2\n&lt,1\n}->{,1", testOptions)
	text := must(b.DrawTree())
	edges := readDrawing(text)
	for _, entry := range b.Symbols {
		node := "ε"
		for _, letter := range entry.Codeword {
			node = edges[node][string(letter)].to
		}
		if node != entry.Codeword || edges[node] != nil {
			t.Errorf("%s leads to %q", entry.Codeword, node)
		}
	}
	for _, want := range []string{`"a\\\n0.5\n0"`, `"say \"hi\"\n0.25\n10"`, `"&amp;lt\n0.125\n110"`, `"11" [shape=ellipse, label="0.25"]`} {
		if !strings.Contains(text, want) {
			t.Errorf("the drawing lacks %s:\n%s", want, text)
		}
	}
	if _, err := design(t, "fixed", strings.Repeat("1,", mostDrawnWords+1), testOptions).DrawTree(); err == nil {
		t.Error("a drawing over the limit was made")
	}
}

package bandcode

import (
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
)

// The examples of docs/spec/band-codes.md.
func TestDocumentedTablesAndRuns(t *testing.T) {
	for _, c := range []struct {
		family     Family
		alphabet   int
		table, run string
		symbols    []uint16
	}{
		{Families[0], 7, "1 00 10 10 10 1110 0 0 1110 100", "0 10 110 111", []uint16{3, 2, 4, 5}},
		{Families[1], 3, "00 1 00 10 10 0", "01101100", []uint16{1, 1, 0, 2}},
	} {
		r, _ := bitstream.Parse(c.table + c.run)
		code, err := c.family.Read(r, c.alphabet)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]uint16, len(c.symbols))
		if code.Decode(r, got); !slices.Equal(got, c.symbols) || r.Remaining() != 0 {
			t.Errorf("%s: decoded %v with %d bits left, want %v", c.family.Name, got, r.Remaining(), c.symbols)
		}
		var w bitstream.Writer
		if code.Encode(&w, c.symbols); w.String() != strings.ReplaceAll(c.run, " ", "") {
			t.Errorf("%s: encoded %s, want %s", c.family.Name, &w, c.run)
		}
	}
}

func TestSkewedBandsCostOneBitInHuffmanAndFarLessInArith(t *testing.T) {
	counts := make([]int, 15)
	counts[6], counts[7], counts[8] = 5, 9990, 5
	symbols := append(slices.Repeat([]uint16{7}, 9990), slices.Repeat([]uint16{6, 8}, 5)...)
	// The entropy of these symbols is 124 bits in all.
	for id, want := range [][2]int{{10010, 10010}, {124, 130}} {
		code, err := Families[id].Design(counts)
		if err != nil {
			t.Fatal(err)
		}
		var w bitstream.Writer
		if code.Encode(&w, symbols); w.Len() < want[0] || w.Len() > want[1] {
			t.Errorf("%s takes %d bits, want %d to %d", Families[id].Name, w.Len(), want[0], want[1])
		}
	}
}

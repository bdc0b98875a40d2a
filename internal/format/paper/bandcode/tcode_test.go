package bandcode

import (
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
)

// checkDocumented reads a table and a run, and writes both again.
func checkDocumented(t *testing.T, read func(*bitstream.Reader, int) (Code, error), alphabet int, bits string, symbols []uint16) {
	t.Helper()
	r, _ := bitstream.Parse(bits)
	code, err := read(r, alphabet)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]uint16, len(symbols))
	if code.Decode(r, got); !slices.Equal(got, symbols) || r.Remaining() != 0 {
		t.Errorf("decoded %v with %d bits left, want %v", got, r.Remaining(), symbols)
	}
	var w bitstream.Writer
	code.WriteTable(&w)
	if code.Encode(&w, symbols); w.String() != strings.ReplaceAll(bits, " ", "") {
		t.Errorf("wrote %s, want %s", &w, bits)
	}
}

func checkRefused(t *testing.T, read func(*bitstream.Reader, int) (Code, error), alphabet int, bits, want string) {
	t.Helper()
	r, _ := bitstream.Parse(bits)
	if _, err := read(r, alphabet); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.40s: got error %v, want %q", bits, err, want)
	}
}

func TestDocumentedTCode(t *testing.T) {
	checkDocumented(t, readTCode, 5, "101 0 100 100 0 1 00 10 10 0 10 0"+"0 100 110 111 1010", []uint16{2, 1, 3, 0, 4})
}

func TestLyingTCodeTablesAreNamed(t *testing.T) {
	const threeSymbols = "000 10 0 0"
	for _, c := range []struct{ bits, want string }{
		{"100 0 0", "cut short"},
		{strings.Repeat("1", 100), "more than 63"},
		{"0" + threeSymbols, "too few for 3"},
		{"100 100 0" + threeSymbols, "no word of length 2"},
		{"100 0" + strings.Repeat("1", 32) + threeSymbols, "over 8192 letters"},
	} {
		checkRefused(t, readTCode, 3, c.bits, c.want)
	}
}

func TestLongRecipeIsCutAndStillCodesEverySymbol(t *testing.T) {
	counts, symbols := make([]int, 320), make([]uint16, 320)
	for symbol := range counts {
		counts[symbol], symbols[symbol] = 1+1<<30>>symbol, uint16(symbol)
	}
	code, err := designTCode(counts)
	if err != nil {
		t.Fatal(err)
	}
	if steps := len(code.(tCode).steps); steps != maxSteps {
		t.Fatalf("the recipe has %d steps, want %d", steps, maxSteps)
	}
	var w bitstream.Writer
	code.WriteTable(&w)
	code.Encode(&w, symbols)
	checkDocumented(t, readTCode, len(counts), w.String(), symbols)
}

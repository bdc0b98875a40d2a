package codedesign

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/mux"
)

var testOptions = Options{Block: 1, MaxLength: 64, Radix: 2, Timeout: time.Minute, WordBits: 16, Kind: mux.Constrained, MaxPrime: 5}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func mustParse(t *testing.T, list string) *Source {
	t.Helper()
	source, _, err := ParseSource(list, "")
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func design(t *testing.T, name, list string, o Options) *Book {
	t.Helper()
	family, _ := Find(name)
	book, err := family.Design(t.Context(), mustParse(t, list), o)
	if err != nil {
		t.Fatalf("%s for %s: %v", name, list, err)
	}
	return book
}

func TestEveryFamilySpendsTheMeanLengthThatItStates(t *testing.T) {
	// The last pmf gives the lexicographic system more states than can be analysed.
	for _, list := range []string{"1", "0,3,0,1", "1,1e-30", "2,95,3", "40,18,10,10,7,6,5,4", "2048,1024,512,256,128,64,32,16,8,4,2,1,1"} {
		for _, family := range Families {
			for o := testOptions; o.Block <= 2 && (o.Block == 1 || len(list) < 20); o.Block++ {
				book := design(t, family.Name, list, o)
				const n = 40_000
				message := randomMessage(book.source, n)
				var w bitstream.Writer
				if got := must(book.sendOne(book.coder, &w, message, 0, 1)); !slices.Equal(got, message) {
					t.Errorf("%s for %s: the message did not come back", family.Name, list)
				}
				want := book.MeanLength
				if book.Mux != nil {
					want = float64(o.WordBits) / float64(o.Block)
				}
				if got := float64(w.Len()) / n; math.Abs(got-want) > 0.03 || book.Efficiency > 1 {
					t.Errorf("%s for %s in blocks of %d: spent %g, stated %+v", family.Name, list, o.Block, got, book.Figures)
				}
			}
		}
	}
}

func randomMessage(source *Source, n int) []uint16 {
	return memoryless.Draw(rand.New(rand.NewPCG(1, 0)), source.Probs, n)
}

func TestMeasuredErrorsMatchTheExactRates(t *testing.T) {
	const ber, list = 0.01, "4,2,1,1"
	fixed, multiplexed := design(t, "fixed", list, testOptions), design(t, "mux", list, testOptions)
	for book, want := range map[*Book]float64{
		fixed:       1 - (1-ber)*(1-ber),
		multiplexed: must(multiplexed.coder.(*muxCoder).code.SER(multiplexed.source.Probs, ber)),
	} {
		if err := book.Send(ber, 1); err != nil {
			t.Fatal(err)
		}
		if d := book.Damage; math.Abs(d.SER/want-1) > 0.03 || d.Edits > d.SER || d.Edits < 0.9*d.SER {
			t.Errorf("%s: measured %+v, want the rate %g", book.Family, d, want)
		}
	}
}

func TestHistogramListsTheBytesThatOccur(t *testing.T) {
	source := must(Histogram(strings.NewReader("b\nbb\xe9aa ")))
	if got := strings.Join(source.Names, ""); got != "0x0a' ''a''b'0xe9" || !slices.Equal(source.Probs, []float64{0.125, 0.125, 0.25, 0.375, 0.125}) {
		t.Errorf("got %+v", source)
	}
}

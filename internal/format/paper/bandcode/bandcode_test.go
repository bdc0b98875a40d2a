package bandcode

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"pgregory.net/rapid"
)

var fixedFamily = Family{
	Name:   "fixed",
	Design: func(counts []int) (Code, error) { return Fixed(len(counts)), nil },
	Read:   func(_ *bitstream.Reader, alphabet int) (Code, error) { return Fixed(alphabet), nil },
}

func everyFamily() []Family { return append(slices.Clone(Families), fixedFamily) }

// laplacianBand returns symbols that fall off from the middle of the alphabet, and their histogram.
func laplacianBand(seed uint64, alphabet, n int, spread float64) (symbols []uint16, counts []int) {
	rng := rand.New(rand.NewPCG(seed, 0))
	symbols, counts = make([]uint16, n), make([]int, alphabet)
	for i := range symbols {
		offset := int(math.Round(spread * (rng.ExpFloat64() - rng.ExpFloat64())))
		symbols[i] = uint16(min(max(alphabet/2+offset, 0), alphabet-1))
		counts[symbols[i]]++
	}
	return symbols, counts
}

func TestRunsFollowTheirTableAndEachOther(t *testing.T) {
	for _, family := range everyFamily() {
		t.Run(family.Name, rapid.MakeCheck(func(t *rapid.T) {
			alphabet := rapid.SampledFrom([]int{2, 3, 15, 16, 17, 128, 255, 4096}).Draw(t, "alphabet")
			spread := rapid.SampledFrom([]float64{0, 0.1, 0.5, 3, 100}).Draw(t, "spread")
			symbols, counts := laplacianBand(rapid.Uint64().Draw(t, "seed"), alphabet, rapid.IntRange(0, 400).Draw(t, "n"), spread)
			cut := rapid.IntRange(0, len(symbols)).Draw(t, "cut")

			sender, err := family.Design(counts)
			if err != nil {
				t.Fatal(err)
			}
			var w bitstream.Writer
			sender.WriteTable(&w)
			sender.Encode(&w, symbols[:cut])
			sender.Encode(&w, symbols[cut:])
			end := w.Len()
			w.WriteBits(rapid.Uint32().Draw(t, "following bits"), 32)

			r := w.Reader()
			receiver, err := family.Read(r, alphabet)
			if err != nil {
				t.Fatal(err)
			}
			got := make([]uint16, len(symbols))
			receiver.Decode(r, got[:cut])
			receiver.Decode(r, got[cut:])
			if !slices.Equal(got, symbols) || r.Pos() != end {
				t.Fatalf("decoded %v up to bit %d, want %v up to bit %d", got, r.Pos(), symbols, end)
			}
		}))
	}
}

func TestFamilyNumbersAreThoseOfTheFormat(t *testing.T) {
	for id, family := range Families {
		if want := []string{"huffman", "arith", "tcode", "vlrs"}[id]; family.Name != want {
			t.Errorf("family %d is %s, want %s", id, family.Name, want)
		}
	}
}

func TestFixedClampsWordsPastTheAlphabet(t *testing.T) {
	r, _ := bitstream.Parse("1111 0011 1110 1111 1111")
	got := make([]uint16, 5)
	Fixed(15).Decode(r, got)
	if want := []uint16{14, 3, 14, 14, 14}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLyingLevelListsAreNamed(t *testing.T) {
	for _, c := range []struct{ bits, want string }{
		{"000 10", "cut short"},
		{"000 1110 101", "no symbol"},
		{"000 1110 11000", "more than the alphabet's 3"},
		{"000 0", "entry 0"},
		{"000" + strings.Repeat("1", 200), "outside 1 to 24"},
		{"000 10 0 0", "complete code"},
		{"000 11110 0 0", "complete code"},
	} {
		r, _ := bitstream.Parse(c.bits)
		if _, err := readHuffman(r, 3); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got error %v, want %q", c.bits, err, c.want)
		}
	}
}

func FuzzAnyTableAndRun(f *testing.F) {
	families := everyFamily()
	for id, family := range families {
		symbols, counts := laplacianBand(1, 15, 300, 0.6)
		code, err := family.Design(counts)
		if err != nil {
			f.Fatal(err)
		}
		var w bitstream.Writer
		code.WriteTable(&w)
		code.Encode(&w, symbols)
		f.Add(uint8(id), uint16(15-2), w.Bytes())
	}
	f.Fuzz(func(t *testing.T, id uint8, size uint16, data []byte) {
		alphabet := 2 + int(size)%(maxAlphabet-1)
		r := bitstream.NewReader(data)
		code, err := families[int(id)%len(families)].Read(r, alphabet)
		if err != nil {
			return
		}
		got := make([]uint16, 300)
		if code.Decode(r, got); int(slices.Max(got)) >= alphabet {
			t.Fatalf("symbol %d is outside the alphabet of %d", slices.Max(got), alphabet)
		}
	})
}

// BenchmarkBand codes runs as a picture has them: short, of 15 letters, near 1.3 bits each.
func BenchmarkBand(b *testing.B) {
	const run = 500
	symbols, counts := laplacianBand(1, 15, 1000*run, 0.3)
	for _, family := range everyFamily() {
		code, err := family.Design(counts)
		if err != nil {
			b.Fatal(err)
		}
		var table, w bitstream.Writer
		code.WriteTable(&table)
		encode := func() {
			w.Reset()
			for part := range slices.Chunk(symbols, run) {
				code.Encode(&w, part)
			}
		}
		encode()
		got := make([]uint16, run)
		perSymbol := func(work func()) func(*testing.B) {
			return func(b *testing.B) {
				for b.Loop() {
					work()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(symbols)), "ns/symbol")
				b.ReportMetric(float64(w.Len())/float64(len(symbols)), "bits/symbol")
			}
		}
		b.Run(family.Name+"/encode", perSymbol(encode))
		b.Run(family.Name+"/decode", perSymbol(func() {
			r := w.Reader()
			for range len(symbols) / run {
				code.Decode(r, got)
			}
		}))
		b.Run(family.Name+"/table", func(b *testing.B) {
			for b.Loop() {
				read, err := family.Read(table.Reader(), len(counts))
				if err != nil {
					b.Fatal(err)
				}
				read.Decode(w.Reader(), got[:1])
			}
			b.ReportMetric(float64(table.Len()), "bits")
		})
	}
}

package entropy

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"pgregory.net/rapid"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func texts(code *Code) []string {
	var list []string
	for _, word := range code.Words() {
		list = append(list, word.String())
	}
	return list
}

// randomCode grows a tree by splitting leaves, then drops some, so it may be deep and incomplete.
func randomCode(seed uint64, splits int) *Code {
	rng := rand.New(rand.NewPCG(seed, 0))
	words := []Word{{0, 1}, {1, 1}}
	deep := rng.IntN(3) == 0
	for range splits {
		i := rng.IntN(len(words))
		if deep && words[len(words)-1].Len < MaxWordLen {
			i = len(words) - 1
		}
		if w := words[i]; w.Len < MaxWordLen {
			bit := rng.Uint64N(2)
			words[i] = w.extend(bit)
			words = append(words, w.extend(1-bit))
		}
	}
	for range rng.IntN(min(3, len(words))) {
		words[rng.IntN(len(words))] = Word{}
	}
	return must(NewCode(words))
}

// slowDecode reads one bit at a time and compares it with every codeword.
func slowDecode(words []string, r *bitstream.Reader, n int) []uint16 {
	symbols := make([]uint16, n)
	for i := range symbols {
		prefix := ""
		for prefix == "" || !slices.Contains(words, prefix) {
			bit := rune(r.ReadBit())
			if !slices.ContainsFunc(words, func(w string) bool { return strings.HasPrefix(w, prefix+string('0'+bit)) }) {
				bit ^= 1
			}
			prefix += string('0' + bit)
		}
		symbols[i] = uint16(slices.Index(words, prefix))
	}
	return symbols
}

func TestEncodeConcatenatesAndDecodeUndoesIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := randomCode(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(0, 90).Draw(t, "splits"))
		words := texts(code)
		symbols := rapid.SliceOfN(rapid.Uint16Max(uint16(len(words)-1)), rapid.IntRange(0, 60).Draw(t, "n"), 200).Draw(t, "symbols")
		symbols = slices.DeleteFunc(symbols, func(s uint16) bool { return words[s] == "" })
		var want strings.Builder
		for _, symbol := range symbols {
			want.WriteString(words[symbol])
		}
		var w bitstream.Writer
		if err := code.Encode(&w, symbols); err != nil || w.String() != want.String() {
			t.Fatalf("got %s, %v; want %s", &w, err, &want)
		}
		const guard = 9999
		got := slices.Repeat([]uint16{guard}, len(symbols)+1)
		r := w.Reader()
		if code.Decode(r, got[:len(symbols)]); !slices.Equal(got, append(symbols, guard)) || r.Remaining() != 0 {
			t.Fatalf("decoded %v with %d bits left", got, r.Remaining())
		}
	})
}

func FuzzDecode(f *testing.F) {
	for seed := range uint64(30) {
		f.Add(seed, uint8(seed*seed), uint8(60), []byte("any bits \x00\x00\xff\xff\xff\xff\xff\xff\xff\xff will do"))
	}
	f.Fuzz(func(t *testing.T, seed uint64, splits, n uint8, data []byte) {
		code := randomCode(seed, int(splits))
		fast, slow := bitstream.NewReader(data), bitstream.NewReader(data)
		got := make([]uint16, n)
		code.Decode(fast, got)
		if want := slowDecode(texts(code), slow, int(n)); !slices.Equal(got, want) || fast.Pos() != slow.Pos() {
			t.Fatalf("got %v up to bit %d, want %v up to bit %d", got, fast.Pos(), want, slow.Pos())
		}
	})
}

func TestEncodeNamesASymbolWithoutCodeword(t *testing.T) {
	for _, alphabet := range []int{3, 16, 40} {
		lengths := make([]int, alphabet)
		lengths[0], lengths[2] = 1, 1
		code := must(Canonical(lengths))
		for _, bad := range []uint16{1, 15, 16, 40, 256, math.MaxUint16} {
			for position := range 20 {
				symbols := make([]uint16, 20)
				symbols[position] = bad
				var w bitstream.Writer
				if err := code.Encode(&w, symbols); err == nil || w.Len() != position {
					t.Fatalf("symbol %d at %d of alphabet %d: error %v after %d bits", bad, position, alphabet, err, w.Len())
				}
			}
		}
	}
}

func TestCanonicalAndFixedLengthCodewords(t *testing.T) {
	for want, code := range map[string]*Code{
		"110,0,,111,10":       must(Canonical([]int{3, 1, 0, 3, 2})),
		"000,001,010,011,100": must(FixedLength(5)),
		"0":                   must(FixedLength(1)),
	} {
		if got := strings.Join(texts(code), ","); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"symbol 1 is negative":      errorOf(Huffman([]float64{1, -1})),
		"NaN":                       errorOf(HuTucker([]float64{math.NaN()})),
		"infinite":                  errorOf(Fano([]float64{math.Inf(1)})),
		"all zero":                  errorOf(ShannonFano([]float64{0, 0})),
		"alphabet is empty":         errorOf(Normalize(nil)),
		"65537 symbols":             errorOf(FixedLength(MaxSymbols + 1)),
		"the limit is 1":            errorOf(HuffmanLengths([]float64{1, 1, 1}, 1)),
		"Kraft":                     errorOf(Canonical([]int{1, 1, 64})),
		"-1 bits":                   errorOf(Canonical([]int{-1})),
		"65 bits; the range":        errorOf(Canonical([]int{65})),
		"no symbol has":             errorOf(Canonical([]int{0, 0})),
		"does not fit":              errorOf(NewCode([]Word{{4, 2}})),
		"0 (symbol 0) and 011":      errorOf(NewCode(must(ParseWords("0", "1", "011")))),
		"10 (symbol 1) and 1 ":      errorOf(NewCode(must(ParseWords("0", "10", "1")))),
		"'2', which is not a bit":   errorOf(ParseWords("012")),
		"65 bits is too long":       errorOf(ParseWord(strings.Repeat("1", 65))),
		"5^7 is too large":          errorOf(Product([]float64{1, 1, 1, 1, 1}, 7)),
		"at most 16":                errorOf(Product([]float64{1}, math.MaxInt)),
		"at least one symbol":       errorOf(Group(nil, 2, 0)),
		"outside the alphabet of 2": errorOf(Group([]uint16{2}, 2, 2)),
		"product alphabet of 4":     errorOf(Ungroup([]uint16{4}, 2, 2)),
		"digit of radix 2":          errorOf(Classify([]string{"0", "12"}, 2)),
		"symbol 1 is empty":         errorOf(Classify([]string{"0", ""}, 2)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

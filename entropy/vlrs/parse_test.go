package vlrs

import (
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

var spellingsOfC4 = []string{
	"a3->111,a2->110,a1 0->10,a1 1->0",
	"\ufeffr1,1: a_1 1 → 0\r\nr1,2: a_1 0 → 10\r\nr2,1: a_2 ε → 110\r\nr3,1: a_3 → 111.\r\n",
	"# C4\n0 1 => 0 # absorbs; writes\n0 0 => 1 0\n1 => 110\n2 => 111\nu = 1",
	"zero 1 --> 0; zero 0 --> 10; plus --> 110; minus --> 111; Termination: 1;",
	"u 1 -> 0; u 0 -> 10; v -> 110; w -> 111",
}

func TestParseReadsEverySpelling(t *testing.T) {
	const want = "a1 0 -> 10\na1 1 -> 0\na2 -> 110\na3 -> 111\ntermination 1\n"
	for _, text := range append(spellingsOfC4, c4, want) {
		if s, err := Parse(text); err != nil || s.String() != want {
			t.Errorf("%q: got %v, %v", text, s, err)
		}
	}
}

var badRules = []struct{ text, want string }{
	{"", "no rules"},
	{"a1 -> 0; a2 -> 01", "condition 1 of Definition 1"},
	{"a1 -> 0; a2 -> 0", "condition 1 of Definition 1"},
	{"a1 0 -> 0; a2 -> 1", `condition 2 of Definition 1 is broken: the inputs of a1 must form a full prefix code, but no rule applies to "a1 1"`},
	{"a1 00 -> 00; a1 1 -> 01; a2 -> 1", `no rule applies to "a1 01"`},
	{"a1 -> 00; a1 1 -> 01; a2 -> 1", "can both apply"},
	{"a1 00 -> 100; a1 01 -> 101; a1 1 -> 11; a2 -> 0", "condition 3 of Definition 1"},
	{"a1 0 -> 0; a1 1 -> 10; a2 -> 11", "the rules loop"},
	{"a1 0 -> 1; a1 1 -> 0", "the rules loop"},
	{"a1 ->", "must write at least one bit"},
	{"a1 -> " + strings.Repeat("1", 57), "has 57 bits"},
	{"a1 -> 012", `"012" is not a word`},
	{"a1 x -> 0", `"x" is not a word`},
	{"-> 0", "no symbol"},
	{"a1 -> 0 a2 -> 1", "one arrow"},
	{"a1 0", "one arrow"},
	{"a99999999999999999999 -> 0", "beyond the limit"},
	{c4 + "; u = 0", "triggers the rule"},
	{c4 + "; u = ε", "too short"},
	{c4 + "; u = 1; u = 1", "given twice"},
}

func TestBadRulesAreNamed(t *testing.T) {
	for _, c := range badRules {
		if _, err := Parse(c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got error %v, want %q", c.text, err, c.want)
		}
	}
	if _, err := New([]Rule{{Output: entropy.Word{Bits: 2, Len: 1}}}); err == nil || !strings.Contains(err.Error(), "does not fit") {
		t.Errorf("a word with stray bits gives the error %v", err)
	}
}

// FuzzParse checks that any rules that are accepted can be printed, merged and
// analysed, and that they decode any bits to symbols that make a round trip.
func FuzzParse(f *testing.F) {
	for _, text := range append([]string{c1, c2, c3, "a -> 1"}, spellingsOfC4...) {
		f.Add(text, []byte{0x5b, 0xff, 0x00})
	}
	for _, c := range badRules {
		f.Add(c.text, []byte{})
	}
	f.Fuzz(func(t *testing.T, text string, data []byte) {
		s, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(s.String()); err != nil || again.String() != s.String() {
			t.Fatalf("%vreads back as %v, %v", s, again, err)
		}
		weights := make([]float64, s.Alphabet())
		for _, r := range s.rules {
			weights[r.Symbol] = 1
		}
		if mean, err := s.MeanLength(weights); err == nil && !(mean > entropy.Entropy(weights)-1e-9) {
			t.Fatalf("%vtakes %g bits a symbol, below the entropy", s, mean)
		}
		symbols, got := make([]uint16, 40), make([]uint16, 40)
		s.Decode(bitstream.NewReader(data), symbols)
		for _, s := range []*System{s, s.Merge()} {
			r := must(bitstream.Parse(encoded(s, symbols)))
			if s.Decode(r, got); !slices.Equal(got, symbols) || r.Remaining() != 0 {
				t.Fatalf("%vturns %v into %v, with %d bits left", s, symbols, got, r.Remaining())
			}
		}
	})
}

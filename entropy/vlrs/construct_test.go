package vlrs

import (
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

func TestConstructionsGiveThePapersRules(t *testing.T) {
	for name, c := range map[string]struct {
		got  *System
		want string
	}{
		"Example 8": {must(Lexicographic(prefixCode("10", "0", "11"))), c3},
		"Example 9": {must(Mirror(prefixCode("0", "10", "11"))), "a1 0 -> 00; a2 0 -> 010; a3 1 -> 011; a1 1 -> 11; a2 1 -> 101; a3 0 -> 100"},
		"Section VII": {must(Mirror(prefixCode("00", "11", "010", "101", "0110"))), `a1 0 -> 000; a1 1 -> 111; a2 0 -> 100; a2 1 -> 011
			a3 0 -> 0010; a3 1 -> 1101; a4 0 -> 1010; a4 1 -> 0101; a5 0 -> 00110; a5 1 -> 11001`},
		"C4": {must(RunLength(0, 2, prefixCode("", "0", "1"))), c4},
	} {
		if want := must(Parse(c.want)); c.got.String() != want.String() {
			t.Errorf("%s: got\n%vwant\n%v", name, c.got, want)
		}
	}
}

func TestLexicographicKeepsTheOrderAndTheCost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weights := drawWeights(t, rapid.IntRange(1, 6).Draw(t, "alphabet"))
		huffman := must(entropy.Huffman(weights))
		s := must(Lexicographic(huffman))
		all := slices.Concat(sequences(len(weights), 1), sequences(len(weights), 2), sequences(len(weights), 3))
		slices.SortFunc(all, slices.Compare)
		for _, s := range []*System{s, s.Merge()} {
			for i, later := range all[1:] {
				if a, b := encoded(s, all[i]), encoded(s, later); a >= b {
					t.Fatalf("%vwrites %v as %s, but %v as %s", s, all[i], a, later, b)
				}
			}
			if got, want := must(s.MeanLength(weights)), entropy.MeanLength(weights, huffman.Lengths()); !near(got, want, 1e-12) {
				t.Fatalf("%g bits a symbol, want %g", got, want)
			}
		}
	})
}

func TestMirrorBalancesTheBitsOfAWrongLawForFree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 8).Draw(t, "alphabet")
		huffman, actual := must(entropy.Huffman(drawWeights(t, n))), drawWeights(t, n)
		s := must(Mirror(huffman))
		if share := must(s.ZeroShare(actual)); !near(share, 0.5, 1e-9) || !s.SuffixConstrained() {
			t.Fatalf("%vhas a share of zeros of %g", s, share)
		}
		if got, want := must(s.ExpectedLength(actual, 10)), 10*entropy.MeanLength(actual, huffman.Lengths()); !near(got, want, 1e-9) {
			t.Fatalf("ten symbols take %g bits, want %g", got, want)
		}
	})
}

func TestSharesOfZerosOfSectionVII(t *testing.T) {
	c12 := must(Parse("a1 -> 00; a2 -> 11; a3 -> 010; a4 -> 101; a5 -> 0110"))
	mirror := must(Mirror(prefixCode("00", "11", "010", "101", "0110")))
	for want, pmf := range map[float64][]float64{0.6: {4, 2, 2, 1, 1}, 0.9167: {36, 1, 1, 1, 1}} {
		if got := must(c12.ZeroShare(pmf)); !near(got, want, 5e-5) {
			t.Errorf("%v: C12 has %g, want %g", pmf, got, want)
		}
		bits := encoded(mirror, randomSequence(pmf, 200_000))
		if got := float64(strings.Count(bits, "0")) / float64(len(bits)); !near(got, 0.5, 0.02) {
			t.Errorf("%v: its mirror code writes %g", pmf, got)
		}
	}
}

// Property 8 assumes that α > 0 and α < 1, which an incomplete code can break.
func TestMirrorCannotBalanceACodeWhoseWordsAllEndInZero(t *testing.T) {
	if got := must(must(Mirror(prefixCode("0", "10"))).ZeroShare([]float64{1, 1})); !near(got, 2.0/3, 1e-9) {
		t.Errorf("the share of zeros is %g, want 2/3", got)
	}
}

func TestRunLengthSpendsFarLessThanABit(t *testing.T) {
	pmf := []float64{0.99, 0.005, 0.005}
	s := must(RunLength(0, 69, prefixCode("", "0", "1")))
	mean, least := must(s.MeanLength(pmf)), entropy.Entropy(pmf)
	written := float64(len(encoded(s, randomSequence(pmf, 200_000)))) / 200_000
	if mean < least || mean > 1.01*least || !near(written, mean, 0.005) {
		t.Errorf("%g bits a symbol in theory and %g written, for an entropy of %g", mean, written, least)
	}
}

func TestBadConstructionsAreNamed(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(Lexicographic(prefixCode("0", strings.Repeat("1", 19)))), "needs 2^19 rules"},
		{errorOf(Mirror(prefixCode("0", strings.Repeat("1", 64)))), "has 65 bits"},
		{errorOf(RunLength(0, 0, prefixCode("", "0"))), "period of 0"},
		{errorOf(RunLength(0, 2, prefixCode("1", "0"))), "also has a codeword"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want %q", c.err, c.want)
		}
	}
}

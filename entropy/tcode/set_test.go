package tcode

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// slowAugment is Eq. 2, word for word.
func slowAugment(words []Word, p Word, k int) []Word {
	result := []Word{bytes.Repeat(p, k+1)}
	for i := 0; i <= k; i++ {
		for _, w := range words {
			if !bytes.Equal(w, p) {
				result = append(result, slices.Concat(bytes.Repeat(p, i), w))
			}
		}
	}
	slices.SortFunc(result, func(a, b Word) int { return cmp.Or(len(a)-len(b), bytes.Compare(a, b)) })
	return result
}

// drawSet returns a set with any prefixes in any order, all its words and its steps.
func drawSet(t *rapid.T) (*Set, []Word, []Step) {
	set := must(NewSet(rapid.SampledFrom([]int{2, 2, 3, 4, 5}).Draw(t, "letters")))
	words := set.singleLetters()
	var steps []Step
	for range rapid.IntRange(0, 4).Draw(t, "levels") {
		p, k := rapid.SampledFrom(words).Draw(t, "p"), rapid.IntRange(1, 3).Draw(t, "k")
		set, words = must(set.Augment(p, k)), slowAugment(words, p, k)
		steps = append(steps, Step{len(p), k})
	}
	return set, words, steps
}

func histogram(words []Word) []int {
	counts := make([]int, len(words[len(words)-1])+1)
	for _, w := range words {
		counts[len(w)]++
	}
	return counts
}

func TestSetOfFigure1(t *testing.T) {
	set := must(must(must(NewSet(2)).Augment(Word{1}, 2)).Augment(Word{1, 0}, 1))
	if got, want := fmt.Sprint(set.Shortest(100)), "[0 100 110 111 1010 10110 10111]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSetsFollowEquation2(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, words, _ := drawSet(t)
		n := rapid.IntRange(0, len(words)+1).Draw(t, "n")
		if got, want := fmt.Sprint(set.Shortest(n)), fmt.Sprint(words[:min(n, len(words))]); got != want {
			t.Fatalf("%v: got %s, want %s", set, got, want)
		}
		for _, w := range words {
			if !set.contains(w) || set.contains(w[:len(w)-1]) || set.contains(append(slices.Clone(w), 0)) {
				t.Fatalf("%v: wrong about %v, its prefix or its extension", set, w)
			}
		}
	})
}

func TestVirtualAugmentationCountsTheRealWords(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, words, steps := drawSet(t)
		want := histogram(words)
		if got := must(Distribution(set.letters, steps...)); !slices.Equal(got, want) {
			t.Fatalf("%v: distribution %v, want %v", set, got, want)
		}
		if got := histogram(must(Realize(set.letters, steps...)).Shortest(len(words) + 1)); !slices.Equal(got, want) {
			t.Fatalf("%v: realised as %v, want %v", set, got, want)
		}
	})
}

func TestBadSetsAreNamed(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	binary := must(NewSet(2))
	var doubling []Step
	for p := range 70 {
		doubling = append(doubling, Step{p + 1, 1})
	}
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(NewSet(1)), "2 to 256 letters"},
		{errorOf(NewSet(257)), "2 to 256 letters"},
		{errorOf(binary.Augment(Word{1, 0}, 1)), `"10" is not a word`},
		{errorOf(binary.Augment(Word{2}, 1)), `"2" is not a word`},
		{errorOf(binary.Augment(nil, 1)), "not a word"},
		{errorOf(binary.Augment(Word{1}, 0)), "at least 1"},
		{errorOf(binary.Augment(Word{1}, 1<<30)), "over 8192 letters"},
		{errorOf(Distribution(2, Step{2, 1})), "no word of length 2"},
		{errorOf(Distribution(2, doubling...)), "too many words"},
		{errorOf(Realize(2, Step{2, 1})), "no word of length 2"},
		{errorOf(Realize(2, Step{0, 1})), "no word of length 0"},
		{errorOf(Realize(2, doubling...)), "too large"},
		{errorOf(NewCode(binary, nil)), "at least one symbol"},
		{errorOf(NewCode(binary, []uint16{0, 1, 2})), "too few for 3"},
		{errorOf(NewCode(binary, []uint16{1, 1})), "listed twice"},
		{errorOf(must(NewCode(must(NewSet(3)), []uint16{0})).Binary()), "not binary"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want %q", c.err, c.want)
		}
	}
}

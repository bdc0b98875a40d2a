package codedesign

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/tcode"
	"github.com/imgmux/imgmux/mux"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomList has many ties, and some symbols that never occur.
func randomList(rng *rand.Rand) string {
	list := "1"
	for range rng.IntN(12) {
		list += fmt.Sprint(",", rng.IntN(9))
	}
	return list
}

func randomText(rng *rand.Rand, b *Book, n int) string {
	return strings.Join((&Book{blocks: b.source}).namesOf(randomMessage(b.source, n+20)[rng.IntN(20):][:n]), " ")
}

func TestTheAugmentationsOfThePapersSet(t *testing.T) {
	set := must(must(must(tcode.NewSet(2)).Augment(tcode.Word{1}, 2)).Augment(tcode.Word{1, 0}, 1))
	const want = "[{ 0 [0 1] false} {1 2 [0 10 110 111] false} {10 1 [0 100 110 111 1010 10110 10111] false}]"
	if got := fmt.Sprint(augmentations(set, 7)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestTheStepsBuildTheCode(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 300 {
		list := randomList(rng)
		for _, family := range []string{"huffman", "shannon-fano"} {
			b := design(t, family, list, testOptions)
			check(t, b.Explain())
			for symbol, word := range b.Steps.Codewords {
				if len(word) != len(b.Symbols[symbol].Codeword) {
					t.Fatalf("%s for %s: %v", family, list, b.Steps.Codewords)
				}
			}
		}
		b := design(t, "huffman", list, testOptions)
		if library := must(entropy.Huffman(b.source.Probs)).Words(); fmt.Sprint(library) != fmt.Sprint(b.codewords()) {
			t.Fatalf("%s: the merges give %v, and entropy.Huffman %v", list, b.codewords(), library)
		}
	}
}

func TestTheDigitsOfEachTransformationAreItsBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	number := func(digits string, base int) *big.Int {
		n, _ := new(big.Int).SetString("0"+digits, base)
		return n
	}
	for range 200 {
		o := testOptions
		o.WordBits, o.Kind = 4+rng.IntN(20), mux.Kind(rng.IntN(3))
		b := design(t, "mux", randomList(rng), o)
		text, low := randomText(rng, b, 1+rng.IntN(20)), ""
		check(t, b.Encode(text, ""))
		for range *b.Message.Capacity {
			low += fmt.Sprint(rng.IntN(2))
		}
		check(t, b.Encode(text, low))
		check(t, b.Explain())
		m, used := b.Steps.Multiplexing, ""
		for _, use := range m.Transformations {
			n := number(use.Ternary, 3)
			n.Mul(n, number("1"+strings.Repeat("0", len(use.Quinary)), 5)).Add(n, number(use.Quinary, 5)).Add(n, number(use.Binary, 2))
			if used += use.Bits; n.Cmp(number(use.Bits, 2)) != 0 {
				t.Fatalf("%+v", use)
			}
		}
		if o.Kind == mux.Exact && m.Choices[0].Gamma != number(low, 2).String() || o.Kind != mux.Exact && used != low {
			t.Fatalf("%s is explained as %+v", low, m)
		}
	}
}

func TestEveryFamilyDecodesItsMessagesAndAlignsItsFlips(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for trial := range 60 {
		list, o := randomList(rng), testOptions
		if trial%4 == 0 {
			list, o.Block = "20,1,2", 1+trial%3
		}
		for _, family := range Families {
			b := design(t, family.Name, list, o)
			check(t, b.Encode(randomText(rng, b, 1+rng.IntN(40)), ""))
			m := b.Message
			check(t, b.Decode(m.Bits, m.Symbols))
			if d := b.Decoded; !d.Valid || d.LeftOver != "" || !slices.Equal(d.blocks, m.blocks) {
				t.Fatalf("%s for %s: %v is decoded as %+v", family.Name, list, m.blocks, d)
			}
			check(t, b.FlipBit(1+rng.IntN(len(m.Bits))))
			f := b.Flip
			if (b.Mux != nil || family.Name == "fixed") && (f.Wrong > o.Block || f.Surplus != 0 || f.Delay == nil) {
				t.Fatalf("%s for %s: %+v", family.Name, list, f)
			}
			if f.Delay != nil {
				var tail string
				for _, piece := range f.Received.Symbols[len(f.Received.Symbols)-f.After:] {
					tail += piece.Bits
				}
				if *f.Delay < 1 || tail != m.Bits[f.Bit-1+*f.Delay:] {
					t.Fatalf("%s for %s: in step after %d bits, with %q; %+v", family.Name, list, *f.Delay, tail, f)
				}
			}
			if family.Name == "arith" {
				check(t, b.Decode(m.Shortest, m.Symbols))
				if !slices.Equal(b.Decoded.blocks, m.blocks) {
					t.Fatalf("%s: the fraction 0.%s is decoded as %v, want %v", list, m.Shortest, b.Decoded.blocks, m.blocks)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("0.0110 1", uint8(5))
	f.Add("[1,1,1,0]", uint8(8))
	f.Fuzz(func(t *testing.T, text string, family uint8) {
		b := design(t, Families[int(family)%len(Families)].Name, "40,2,0,1,1", testOptions)
		word, err := ParseLetters(text, 2)
		if err != nil || b.Decode(word, 5) != nil {
			return
		}
		read := ""
		for _, piece := range b.Decoded.Symbols {
			read += piece.Bits
		}
		if _ = b.Explain(); b.Family != "arith" && read+b.Decoded.LeftOver != word {
			t.Errorf("%s reads %s as %+v", b.Family, word, b.Decoded)
		}
	})
}

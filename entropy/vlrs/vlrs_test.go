package vlrs

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

func TestExamples3And4(t *testing.T) {
	example3 := []uint16{0, 1, 1, 2, 1, 0, 0, 0}
	for _, c := range []struct {
		system  *System
		symbols []uint16
		want    string
	}{
		{must(Parse(c2)).Delimited(), example3, "1000011001010"},
		{must(Parse(c2)), example3, "100001100101"}, // Property 2
		{must(Parse(c4)), []uint16{0, 0, 0, 0, 0}, "000"},
	} {
		if got := encoded(c.system, c.symbols); got != c.want {
			t.Errorf("%v gives %s, want %s", c.symbols, got, c.want)
		}
	}
}

func TestOnlyC1AndC2AreSuffixConstrained(t *testing.T) {
	for rules, want := range map[string]bool{c1: true, c2: true, c3: false, c4: false} {
		s := must(Parse(rules))
		if _, sent := s.Termination(); s.SuffixConstrained() != want || sent == want {
			t.Errorf("%s: suffix-constrained %v, termination sent %v", rules, s.SuffixConstrained(), sent)
		}
	}
}

func TestDecoderStatesOfExample5(t *testing.T) {
	for rules, want := range map[string]string{c1: `["" "1"]`, c2: `["" "0" "1"]`, c3: `["" "0" "1"]`, c4: `["" "1" "11"]`} {
		s := must(Parse(rules))
		// Property 3 gives their number.
		if got := s.DecoderStates(); fmt.Sprintf("%q", got) != want || len(got) != len(s.Rules())-1 {
			t.Errorf("%s: states %q, want %s", rules, got, want)
		}
	}
}

func TestEncodeRewritesAsThePaperDoesAndDecodeUndoesIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSystem(t)
		symbols := drawSequence(t, s.Alphabet(), 200)
		want := slowEncode(s, symbols)
		if u, sent := s.Termination(); !sent || len(symbols) == 0 {
			want = want[:len(want)-u.Len]
		}
		if got := encoded(s, symbols); got != want {
			t.Fatalf("%vgives %s, want %s", s, got, want)
		}
		r, got := must(bitstream.Parse(want)), make([]uint16, len(symbols))
		if s.Decode(r, got); !slices.Equal(got, symbols) || r.Remaining() != 0 {
			t.Fatalf("%vdecodes %v with %d bits left", s, got, r.Remaining())
		}
	})
}

func TestDelimitedSequencesFollowEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSystem(t).Delimited()
		first, second := drawSequence(t, s.Alphabet(), 20), drawSequence(t, s.Alphabet(), 20)
		r := must(bitstream.Parse(encoded(s, first) + encoded(s, second) + "1011"))
		got := make([]uint16, len(first)+len(second))
		s.Decode(r, got[:len(first)])
		s.Decode(r, got[len(first):])
		if !slices.Equal(got, slices.Concat(first, second)) || r.Remaining() != 4 {
			t.Fatalf("%vdecodes %v with %d bits left", s, got, r.Remaining())
		}
	})
}

func TestAnyAcceptedTerminationRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSystem(t)
		symbols := drawSequence(t, s.Alphabet(), 10)
		for marked := 1; marked < 64; marked++ {
			changed, err := s.WithTermination(must(entropy.ParseWord(fmt.Sprintf("%b", marked)[1:] + "0")))
			if err != nil {
				continue
			}
			r, got := must(bitstream.Parse(encoded(changed, symbols))), make([]uint16, len(symbols))
			if changed.Decode(r, got); !slices.Equal(got, symbols) || r.Remaining() != 0 {
				t.Fatalf("%vdecodes %v with %d bits left", changed, got, r.Remaining())
			}
		}
	})
}

func TestAutomatonFindsTheSymbolsWithoutTheirNumber(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSystem(t)
		symbols := drawSequence(t, s.Alphabet(), 30)
		var state entropy.Word
		var got []uint16
		for _, bit := range slowEncode(s, symbols) {
			next, completed, ok := s.Step(state, int(bit-'0'))
			if !ok {
				t.Fatalf("%vhas no transition from %q on %c", s, state, bit)
			}
			state, got = next, append(got, completed...)
		}
		if !slices.Equal(got, symbols) || state != s.termination {
			t.Fatalf("%vfinds %v and ends in %q", s, got, state)
		}
	})
}

func TestAutomatonRefusesBitsOutsideTheCode(t *testing.T) {
	s := must(Parse("a -> 0; b -> 10"))
	for _, state := range []entropy.Word{word(1, 1), word(0, 1), word(3, 2), {Len: -1}} {
		if _, _, ok := s.Step(state, 1); ok {
			t.Errorf("there is a transition from %+v on 1", state)
		}
	}
}

func TestMergeKeepsTheBitsButForTheirEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSystem(t)
		// Splitting rules, the reverse of Property 4, gives Merge something to find.
		var rules []Rule
		for _, r := range s.rules {
			if r.Output.Len < maxWordLen && rapid.Bool().Draw(t, "split") {
				rules = append(rules, r.extend(0), r.extend(1))
			} else {
				rules = append(rules, r)
			}
		}
		if split, err := New(rules); err == nil {
			s = split
		}
		merged, symbols := s.Merge(), drawSequence(t, s.Alphabet(), 30)
		rest, _ := strings.CutPrefix(s.termination.String(), merged.termination.String())
		if got, want := slowEncode(merged, symbols)+rest, slowEncode(s, symbols); got != want || merged == s {
			t.Fatalf("%vmerged as\n%vgives %s, want %s", s, merged, got, want)
		}
		if _, err := merged.WithTermination(merged.termination); err != nil {
			t.Fatalf("%vmerged as\n%v%v", s, merged, err)
		}
	})
}

func TestMergeTurnsAnOrderedCodeBackIntoItsCodewords(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := must(entropy.HuTucker(drawWeights(t, rapid.IntRange(2, 8).Draw(t, "alphabet"))))
		var want []Rule
		for symbol, w := range code.Words() {
			want = append(want, Rule{Symbol: uint16(symbol), Output: w})
		}
		if got := must(Lexicographic(code)).Merge().Rules(); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSymbolWithoutRuleWritesNothing(t *testing.T) {
	s := must(Parse("a1 -> 0; a3 -> 1"))
	for _, symbol := range []uint16{1, 3} {
		var w bitstream.Writer
		if err := s.Encode(&w, []uint16{0, symbol, 2}); err == nil || !strings.Contains(err.Error(), "position 1") || w.Len() > 0 {
			t.Errorf("symbol %d: error %v, bits %s", symbol, err, &w)
		}
	}
}

func BenchmarkBesideHuffman(b *testing.B) {
	symbols := randomSequence([]float64{0.7, 0.2, 0.1}, 1<<16)
	for _, c := range []struct {
		name string
		code interface {
			Encode(*bitstream.Writer, []uint16) error
			Decode(*bitstream.Reader, []uint16)
		}
	}{{"huffman", prefixCode("0", "10", "11")}, {"C4", must(Parse(c4))}} {
		var w bitstream.Writer
		encode := func() {
			w.Reset()
			if err := c.code.Encode(&w, symbols); err != nil {
				b.Fatal(err)
			}
		}
		encode()
		b.Run(c.name+"/encode", func(b *testing.B) {
			for b.Loop() {
				encode()
			}
		})
		b.Run(c.name+"/decode", func(b *testing.B) {
			got := make([]uint16, len(symbols))
			for b.Loop() {
				c.code.Decode(w.Reader(), got)
			}
			if !slices.Equal(got, symbols) {
				b.Fatal("the symbols differ")
			}
		})
	}
}

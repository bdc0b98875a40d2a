package vlrs

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"pgregory.net/rapid"
)

func mirrorOfC12() *System { return must(Mirror(prefixCode("00", "11", "010", "101", "0110"))) }

func TestReversedHasTheInvertedRulesOfSectionVII(t *testing.T) {
	reversed := must(mirrorOfC12().Reversed())
	var got []string
	for _, r := range reversed.Rules() {
		got = append(got, fmt.Sprintf("%v a%d %v", head(r.Output, 1), r.Symbol+1, r.Output))
	}
	slices.Sort(got)
	const want = "0 a1 000, 0 a2 001, 0 a3 0100, 0 a4 0101, 0 a5 01100, 1 a1 111, 1 a2 110, 1 a3 1011, 1 a4 1010, 1 a5 10011"
	if strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}

func TestDecodeBackwardFindsAllThatFollowsTheDamage(t *testing.T) {
	mirror := mirrorOfC12()
	systems := []*System{mirror, mirror.Delimited(), must(mirror.WithTermination(word(1, 1))),
		must(mirror.WithTermination(word(0b10, 2))).Delimited(), must(Parse("a1->00; a2->11; a3->010; a4->101; a5->0110"))}
	rapid.Check(t, func(t *rapid.T) {
		s, sent := rapid.SampledFrom(systems).Draw(t, "system"), drawSequence(t, 5, 80)
		// The bits of the end of a sequence do not depend on what comes before it.
		intact := sent[rapid.IntRange(0, len(sent)).Draw(t, "lost"):]
		whole := encoded(s, sent)
		damage := rapid.StringMatching("[01]{0,70}").Draw(t, "damage")
		got := make([]uint16, len(intact))
		err := s.DecodeBackward(must(bitstream.Parse(damage+whole[len(whole)-len(encoded(s, intact)):])), got)
		if err != nil || !slices.Equal(got, intact) {
			t.Fatalf("got %v, %v; want %v", got, err, intact)
		}
		if err := s.DecodeBackward(must(bitstream.Parse(damage)), make([]uint16, 50)); err != nil {
			t.Fatal(err)
		}
	})
}

func TestSystemsThatCannotBeReversedSayWhy(t *testing.T) {
	for want, s := range map[string]*System{
		"the output 010 ends with the output 10": must(Parse("a1->10; a2->010; a3->11")),
		"ends with the output":                   must(Mirror(prefixCode("0", "10", "11"))),
		"must end with its input":                must(Parse("a1 1->0; a1 0->10; a2->110; a3->111")),
		"begin in as many ways":                  must(Parse("a1 0->000; a1 1->001; a2 0->110; a2 1->111")),
		"no rules":                               new(System),
	} {
		if err := s.DecodeBackward(bitstream.NewReader(nil), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

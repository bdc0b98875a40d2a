package muxfec2

import (
	"bytes"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestChunksDouble(t *testing.T) {
	var ends []int
	for chunk := range chunks(7000) {
		ends = append(ends, chunk.To)
	}
	if want := []int{64, 192, 448, 960, 1984, 4032, 6080, 7000}; !slices.Equal(ends, want) || checkedLength(7000) != 7016 {
		t.Errorf("chunks end at %v, and take %d bytes", ends, checkedLength(7000))
	}
}

func TestStreamLengthIsTheMostThatFits(t *testing.T) {
	for room := range 4500 {
		if n := streamLength(room); checkedLength(n) > room || checkedLength(n+1) <= room {
			t.Fatalf("%d bytes hold %d", room, n)
		}
	}
}

func TestADropoutNeverPassesItsCheck(t *testing.T) {
	for n := 1; n <= longestChunk; n++ {
		if checkOf(make([]byte, n)) == 0 {
			t.Errorf("%d zeros check as zero", n)
		}
	}
}

func TestHolesAreWhatNothingVouchesFor(t *testing.T) {
	type spans = []signal.Span
	sent := junk(500)
	for name, test := range map[string]struct {
		flipped        []int
		doubtful, want spans
	}{
		"sound":                   {nil, spans{{To: 508}}, nil},
		"one error":               {[]int{70}, spans{{To: 508}}, spans{{From: 64, To: 192}}},
		"an error in a check":     {[]int{65}, spans{{To: 508}}, spans{{To: 64}}},
		"two chunks":              {[]int{70, 200}, spans{{To: 508}}, spans{{From: 64, To: 448}}},
		"a corrected start":       {[]int{190}, spans{{From: 102, To: 508}}, spans{{From: 100, To: 192}}},
		"only the check in doubt": {[]int{64}, spans{{From: 64, To: 508}}, nil},
	} {
		checked := addChecks(sent)
		for _, at := range test.flipped {
			checked[at] ^= 4
		}
		var tally repair.Tally
		data, holes := verify(&uep.Received{Data: checked, Doubtful: test.doubtful}, &tally)
		if !slices.Equal(holes, test.want) || !bytes.Equal(data[448:], sent[448:]) || (tally.Noise().BER() > 0) != (test.flipped != nil) {
			t.Errorf("%s: holes %v, want %v; BER %g", name, holes, test.want, tally.Noise().BER())
		}
	}
}

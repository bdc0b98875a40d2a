package repair

import (
	"math"
	"math/bits"
	"testing"
)

func TestWeighMatchesTheSumOverEachClass(t *testing.T) {
	const wordBits, ber = 7, 0.03
	classes := []Class{{64, 50}, {0, 0}, {0, 1}, {1, 26}, {27, 32}, {120, 8}}
	channel := NewChannel(wordBits, classes, ber)
	for word := range uint32(1 << wordBits) {
		want, best := make([]float64, len(classes)), 0.0
		for symbol, class := range classes {
			for q := range uint32(class.Size) {
				want[symbol] += flipProbability(ber, bits.OnesCount32(word^(class.First+q)), wordBits) / float64(class.Size)
			}
			best = max(best, want[symbol])
		}
		got, other := channel.Weigh([]Candidate{{-1, -1}}, word)
		if got[0] != (Candidate{-1, -1}) || other <= 0 {
			t.Fatalf("word %d: %v and %v", word, got, other)
		}
		for _, c := range got[1:] {
			if w := want[int(c.Value)]; math.Abs(float64(c.Weight)/w-1) > 1e-5 {
				t.Fatalf("word %d, symbol %v: got %v, want %v", word, c.Value, c.Weight, w)
			}
			want[int(c.Value)] = 0
		}
		for symbol, w := range want {
			if w > best*leastWeight {
				t.Fatalf("word %d: symbol %d is missing", word, symbol)
			}
		}
	}
}

func singletons(wordBits int) []Class {
	classes := make([]Class, 1<<wordBits)
	for symbol := range classes {
		classes[symbol] = Class{uint32(symbol), 1}
	}
	return classes
}

func TestALargeAlphabetHasFewCandidates(t *testing.T) {
	const ber, word = 0.4, 1234
	candidates, _ := NewChannel(12, singletons(12), ber).Weigh(nil, word)
	var total, mean float64
	for _, c := range candidates {
		total, mean = total+float64(c.Weight), mean+float64(c.Weight*c.Value)
	}
	if want := (1-ber)*word + ber*(4095-word); len(candidates) > mostCandidates || math.Abs(total-1) > 1e-4 || math.Abs(mean-want) > 0.5 {
		t.Errorf("%d candidates of weight %v and mean %v, want 1 and %v", len(candidates), total, mean, want)
	}
}

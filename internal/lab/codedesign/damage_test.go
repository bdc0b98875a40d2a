package codedesign

import (
	"math"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/mux"
)

func sendWords(t *testing.T, words string, radix int, list string, ber float64) Damage {
	class := must(Classify(nil, strings.Fields(words), radix, mustParse(t, list)))
	if err := class.Send(ber, 1); err != nil {
		t.Fatal(err)
	}
	return *class.Damage
}

func TestOwnWordsSufferAsTheSameDesignedCodeDoes(t *testing.T) {
	const list = "4,2,1,1"
	huffman := design(t, "huffman", list, testOptions)
	if err := huffman.Send(0.01, 1); err != nil {
		t.Fatal(err)
	}
	if got := sendWords(t, "0 10 110 111", 2, list, 0.01); got != *huffman.Damage {
		t.Errorf("got %+v, want %+v", got, huffman.Damage)
	}
	if got := sendWords(t, "0 01 011 111", 2, list, 0.01); !got.Backward || math.Abs(got.SER/huffman.Damage.SER-1) > 0.05 {
		t.Errorf("the words turned round give %+v, want about %+v", got, huffman.Damage)
	}
	for words, radix := range map[string]int{"0 01 011 111": 2, "0 1 20 22": 3, "z a0 az 7": 36} {
		if clean, noisy := sendWords(t, words, radix, list, 0), sendWords(t, words, radix, list, 0.5); clean.SER != 0 || noisy.SER < 0.5 {
			t.Errorf("%s: %+v without noise, and %+v with nothing else", words, clean, noisy)
		}
	}
}

func TestFirstDamageOfABinaryCodeIsNearThePapersEstimate(t *testing.T) {
	o := testOptions
	o.Kind, o.WordBits = mux.Binary, 8
	book := design(t, "mux", "4,2,1,1", o)
	if err := book.Send(0.001, 1); err != nil {
		t.Fatal(err)
	}
	if first := book.Damage.FirstDamage; !near(first.Estimated, (8-1.75)/(8*0.001)) || math.Abs(first.Measured/first.Estimated-1) > 0.05 {
		t.Errorf("got %+v", first)
	}
	if err := book.Send(0, 1); err != nil || book.Damage.FirstDamage != nil {
		t.Errorf("without noise: %+v, %v", book.Damage.FirstDamage, err)
	}
}

func TestCommonBits(t *testing.T) {
	long := strings.Repeat("10", 20)
	for pair, want := range map[[2]string]int{{"", "1"}: 0, {"100", "1"}: 1, {"101", "100"}: 2, {long + "0", long + "1"}: 40, {long, long}: 40} {
		if got := commonBits(must(bitstream.Parse(pair[0])), must(bitstream.Parse(pair[1]))); got != want {
			t.Errorf("%q: got %d, want %d", pair, got, want)
		}
	}
}

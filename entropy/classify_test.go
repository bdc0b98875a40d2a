package entropy

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestClassifyTheCoursesCodes(t *testing.T) {
	for list, want := range map[string][4]bool{
		"1,1,0,00":           {false, false, false, false},
		"0,1,11,01":          {true, false, false, false},
		"1,01,001,000":       {true, true, true, false},
		"1,10,100,1000":      {true, true, false, false},
		"00,11,010,101,0110": {true, true, true, true},
	} {
		c := must(Classify(strings.Split(list, ","), 2))
		if got := [4]bool{c.Regular, c.UniquelyDecodable, c.Prefix, c.Reversible}; got != want {
			t.Errorf("%s: regular, uniquely decodable, prefix, reversible = %v, want %v", list, got, want)
		}
	}
	if got := must(Classify([]string{"0", "1", "20", "21"}, 3)).KraftSum; math.Abs(got-8.0/9) > 1e-15 {
		t.Errorf("ternary Kraft sum: got %g, want 8/9", got)
	}
}

// slowAmbiguous looks for a coding of up to maxLen bits that two messages share.
func slowAmbiguous(words []string, maxLen int) bool {
	seen := map[string]bool{}
	for queue := []string{""}; len(queue) > 0; queue = queue[1:] {
		for _, word := range words {
			if coding := queue[0] + word; seen[coding] {
				return true
			} else if len(coding) <= maxLen {
				seen[coding] = true
				queue = append(queue, coding)
			}
		}
	}
	return false
}

func FuzzClassify(f *testing.F) {
	for _, list := range []string{"0,01,10", "0,01,11", "1,011,01110,1110,10011", "01,10,001,100,000,111", "1,1", "0,,2"} {
		f.Add(list)
	}
	f.Fuzz(func(t *testing.T, list string) {
		words := strings.Split(list, ",")
		class, err := Classify(words, 2)
		if err != nil {
			return
		}
		if class.UniquelyDecodable {
			if class.KraftSum > 1+1e-9 || slowAmbiguous(words, 12) {
				t.Fatalf("%q is not uniquely decodable", words)
			}
			return
		}
		var codings [2]string
		for i, message := range class.Ambiguity {
			for _, symbol := range message {
				codings[i] += words[symbol]
			}
		}
		if codings[0] != codings[1] || slices.Equal(class.Ambiguity[0], class.Ambiguity[1]) || class.Prefix || class.Suffix {
			t.Fatalf("%q: %+v shows no ambiguity", words, class)
		}
	})
}

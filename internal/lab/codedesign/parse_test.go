package codedesign

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy/vlrs"
)

func closeTo(a, b float64) bool { return math.Abs(a-b) < 1e-12 }

var sameLists = []string{
	"0.5,0.25,0.25", "2,1,1", "1/2,1/4,1/4", "1 / 2, 1 / 4, 0.25", "50%,25%,25%", "50 %, 25 %, 25 %", ".5 .25 .25",
	"5e-1,2.5E-1,+.25", "[0.5, 0.25, 0.25]", "(2, 1, 1,)", "{2;1;1}", "'2,1,1'", `"2","1","1"`, "“2, 1, 1”", " 2\t1\t1 ",
	"\ufeff2\r\n1\r\n\r\n1\r\n", "2,\n1,\n1\n", "0.5,\n0.25,\n0.25,\n", "2 , 1 , 1", "2\u00a01\u202f1", "2，1，1", "0.5,0.25, 0.25",
	"0,5; 0,25; 0,25", "0,5 0,25 0,25", "0,5, 0,25, 0,25", "50,0%;25,0%;25,0%", "p1 = 0,5 ; p2 = 0,25 ; p3 = 0,25",
	"x=2,y=1,z=1", "x=2,y=1, z=1", `{"x": 2, "y": 1, "z": 1}`, "-1=2,0=1,1=1",
	"A 0.5, B 0.25, C 0.25", "A 2 B 1 C 1", "A 0,5; B 0,25; C 0,25", "½ ¼ ¼", "2^-1, 2**-2, 2⁻²", "1/2, 1/2^2, 2^{-2}", "P(A) = 0.5, P(B) = 0.25, P(C) = 0.25",
	`$\frac{1}{2}, \frac14, \tfrac{1}{4}$`, "p = np.array([0.5 , 0.25, 0.25])", "p = [0.5 0.25 0.25];", "[(1, 2), (2, 1), (3, 1)]",
	`Counter({' ': 2, ',': 1, "'": 1})`, "{':': 2, '#': 1, '=': 1}", "[('a', 2), (')', 1), ('%', 1)]", "[2 1\n1]", "dict(a=2, b=1, c=1)",
}

func TestListsAsPeopleTypeThem(t *testing.T) {
	for _, list := range sameLists {
		source, notice, err := ParseSource(list, "")
		if err != nil || notice != nil || !slices.EqualFunc(source.Probs, []float64{0.5, 0.25, 0.25}, closeTo) {
			t.Errorf("%q: got %+v, %q, %v", list, source, notice, err)
		}
	}
}

var badLists = map[string]string{
	"":                  "list is empty",
	"[]":                "list is empty",
	"0,0":               "all zero",
	"0.5,-0.1":          `item 2, "-0.1", is negative`,
	"0.5,−0.1":          "is negative",
	"1/-2":              "is negative",
	"NaN,1":             `"NaN", is not a number`,
	"1,inf":             "not a number",
	"0x10,1":            "not a number",
	"0.5.0.5":           "not a number",
	"1e999":             "outside the range",
	"1,1e-999":          "outside the range",
	"1½, 2":             "is not a number",
	"2^-9999, 1":        "outside the range",
	"A 4, # 2, C 1":     "a comment or the symbol #",
	"1/0":               "divides by zero",
	"1,,2":              `item 2, "", has no weight`,
	"0,05,0,95":         "begins with 0",
	"1,000.5 2":         "begins with 0",
	"1,500; 2,300":      "one number or two",
	"10,20 30,40":       "one number or two",
	"0,5; 0.25; 0.25":   "one number or two",
	"1,250,300; 17":     "one number or two",
	"50%,0.5":           "as a percentage",
	"x=1,2":             "every item or to none",
	"=1":                "not a number",
	"x=1,x=2":           "repeats a name",
	"caf\xe9=1":         "not printable",
	"\x1b[2J=1,clear=2": "not printable",
}

func TestBadListsAreNamed(t *testing.T) {
	for list, want := range badLists {
		if _, _, err := ParseSource(list, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got error %v, want %q", list, err, want)
		}
	}
}

func TestLikelySlipsGetANotice(t *testing.T) {
	for list, want := range map[string]string{"0.4,0.2,0.2": "adds up to 0.8", "0,5,0,5": "decimal commas", "50%,40%": "adds up to 90"} {
		if _, notice, err := ParseSource(list, ""); err != nil || !strings.Contains(strings.Join(notice, "; "), want) {
			t.Errorf("%q: got %q, %v; want %q", list, notice, err, want)
		}
	}
}

func TestCodewordsAsPeopleTypeThem(t *testing.T) {
	for _, text := range []string{"0 0, 0 1, 1", "0 0\r\n0 1\r\n1\r\n", "00 01 1", "{00; 01; 1}", "00 01, 1", "A=00, B=01, C = 1", "{'a': '00', ' ': '01', 'c': '1'}", "# mine\n00,\n01, # second\n1"} {
		if _, got, err := ParseCodewords(text); err != nil || !slices.Equal(got, []string{"00", "01", "1"}) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"1\t0\n2\t10": "or two codewords", "A=0, 1": "a name of its own", "A=0, A=1": "a name of its own"} {
		if _, _, err := ParseCodewords(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestMessagesByName(t *testing.T) {
	for _, c := range []struct {
		source *Source
		text   string
	}{
		{mustParse(t, "1,1,1"), "a3, a1 a3"},
		{mustParse(t, "x=1,y=1,é=1"), "éxé"},
		{mustParse(t, "-1=1,0=1,1=1"), "(1, −1, 1)"},
		{must(Histogram(strings.NewReader("\xff, ,"))), "\xff \xff"},
	} {
		if got, err := c.source.ParseMessage(c.text); err != nil || !slices.Equal(got, []uint16{2, 0, 2}) {
			t.Errorf("%q: got %v, %v", c.text, got, err)
		}
	}
}

func TestRulesKeepTheirNames(t *testing.T) {
	for text, want := range map[string]string{
		"x 1 -> 0; x 0 -> 10; y->110; z → 1 1 1":      "x y z",
		"r1: s2 -> 0 # not y -> 0\nr2: s1 -> 1":       "s1 s2",
		"1 1 -> 0, 1 0 -> 10, 0 -> 11, termination 1": "0 1",
		"s1 -> 0; s3 -> 1":                            "s1 a2 s3",
		"a3 -> 0; a1 -> 1":                            "a1 a2 a3",
		"+ -> 0; * -> 1":                              "+ *",
	} {
		if got := strings.Join(must(DescribeRules(t.Context(), must(vlrs.Parse(text)), nil)).source.Names, " "); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if _, err := DescribeRules(t.Context(), must(vlrs.Parse("\x1b[2J -> 0")), nil); err == nil {
		t.Error("a terminal's control code passed for a name")
	}
}

func FuzzParse(f *testing.F) {
	for _, list := range append(sameLists, "x 1 -> 0; x 0 -> 10; y -> 11") {
		f.Add(list)
	}
	for _, texts := range []map[string]string{badLists, sameTables, badTables} {
		for text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, words, err := ParseCodewords(text); err == nil && slices.Contains(words, "") {
			t.Errorf("an empty codeword in %q", words)
		}
		if system, err := vlrs.Parse(text); err == nil {
			if _, err := DescribeRules(t.Context(), system, nil); err != nil && !strings.Contains(err.Error(), "not printable") {
				t.Error(err)
			}
		}
		ParseSource(text, "2")
		source, _, err := ParseSource(text, "")
		if err != nil {
			return
		}
		total := 0.0
		for _, p := range source.Probs {
			total += p
		}
		if !near(total, 1) || len(source.symbolsByName()) != len(source.Probs) {
			t.Errorf("got %+v", source)
		}
	})
}

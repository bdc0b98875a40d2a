package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"golang.org/x/text/encoding/unicode"
)

const (
	courseProbs = "0.4,0.18,0.1,0.1,0.07,0.06,0.05,0.04"
	rulesOfC4   = "a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111"
)

// wantCodeOutput ignores the width of the columns.
func wantCodeOutput(t *testing.T, args []string, wants ...string) {
	t.Helper()
	got := mustSucceed(t, append([]string{"code"}, args...)...)
	for _, want := range wants {
		if !strings.Contains(strings.Join(strings.Fields(got.stdout), " "), want) || got.stderr != "" {
			t.Errorf("code %q lacks %q, or has a notice:\n%s%s", args, want, got.stdout, got.stderr)
		}
	}
}

func writeCodeInput(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCodePrintsTheWorkedExamples(t *testing.T) {
	for line, wants := range map[string][]string{
		"huffman --probs " + courseProbs:                                         {"a2 0.1800 3 100", "entropy 2.5524", "mean length 2.6100", "efficiency 0.9779"},
		"huffman --max-length 3 --probs " + courseProbs:                          {"mean length 3.0000"},
		"all --probs " + courseProbs:                                             {"fixed 3.0000 0.8508", "shannon-fano 3.1700", "mirror 2.6100", "arith 2.5524 1.0000"},
		"huffman --probs 9,1 --block 2":                                          {"a1 a2 0.0900", "entropy 0.4690", "mean length 0.6450"},
		"hu-tucker --probs 0.2,0.7,0.1":                                          {"mean length 1.8000"},
		"lexicographic --probs 0.2,0.7,0.1":                                      {"a1 -> 00", "a2 0 -> 01", "a2 1 -> 10", "a3 -> 11", "mean length 1.3000"},
		"mirror --probs 0.7,0.2,0.1":                                             {"mean length 1.3000", "share of zeros 0.5000", "(not sent)"},
		"run-length --probs 0.7,0.2,0.1":                                         {"a1 1 -> 0 ", "a1 0 -> 10", "a2 -> 110", "mean length 1.1882"},
		"tcode --probs 4,2,1,1":                                                  {"mean length 1.7500", "proved best yes"},
		"tcode --probs 1,1,1 --radix 3":                                          {"1.0000 letters", "efficiency 1.0000"},
		"mux --probs 4,2,2,1,1 -c 3":                                             {"3 000 to 010", "entropy 2.1219", "mean length 2.1660"},
		"mux --probs 4,2,2,1,1 -c 5 --mux-code exact":                            {"mean length 2.1244"},
		"mux --probs 4,2,2,1,1 -c 5 --mux-code binary":                           {"mean length 2.2000", "capacity 2.8000"},
		"mux --probs 4,2,2,1,1 -c 5 --max-prime 2":                               {"capacity 2.8000"},
		"mux --probs 1,1 -c 3 --message a2,a1":                                   {"message 100000", "carries 4"},
		"fixed --probs 1,1 --ber 0.1":                                            {"BER 0.1", "symbol errors 0.", "edits 0."},
		"huffman --probs 5,5,4,3,3 --radix 3 --message a1,a5":                    {"a5 0.1500 2 22", "or 1.4420 letters", "1.5000 letters", "efficiency 0.9613", "in letters 022"},
		"huffman --probs 2,1,1 --dot tree":                                       {"digraph tree", `"1" -> "10"`},
		"tcode --probs 8,4,3,2,2,1,1 --best-sync --timeout 1m":                   {"sync delay"},
		"mux --probs 1,1 -c 4 --ber 0.01":                                        {"the paper's estimate is 75.0"},
		"mirror --probs 4,2,2,1,1 --words 00,11,010,101,0110 --backward --ber 0": {"a5 1 -> 11001", "1 a5 -> 10011", "last bit to the first symbol errors 0.0000"},
		"classify 0,10,11 --probs 2,1,1 --ber 0.01":                              {"BER 0.01", "symbol errors 0."},
		"classify 0,10,11 --dot automaton":                                       {`"1" -> "ε" [label="0 / a2"]`},
		"classify 1,1,0,00":                                                      {"regular no"},
		"classify 0,1,11,01":                                                     {"regular yes uniquely decodable no: 11 is both a3 (11) and a2 a2 (1 1)", "Kraft sum 1.5000"},
		"classify {1, 01, 001, 000} --probs 4,2,1,1":                             {"prefix yes suffix no", "efficiency 1.0000"},
		"classify 1 10 100 1000":                                                 {"uniquely decodable yes prefix no suffix yes reversible no"},
		"classify 0,1,20,21 --radix 3":                                           {"prefix yes", "Kraft sum 0.8889"},
		"arith --probs -2=1,-1=2,0=4,1=2,2=1 --message 0,-1,0,2":                 {"[0.300000, 0.700000)", "[0.39280, 0.39600)", "0.01100101"},
	} {
		wantCodeOutput(t, strings.Fields(line), wants...)
	}
}

func TestCodeClassifiesWordsWithSpacedLetters(t *testing.T) {
	wantCodeOutput(t, []string{"classify", "0 0, 0 1, 1 0, 1 1"}, "reversible yes Kraft sum 1.0000")
	wantCodeOutput(t, []string{"classify", "0", "1 0", "1 1"}, "prefix yes suffix no")
	wantCodeOutput(t, []string{"classify", "0 10, 11"}, "prefix yes suffix no reversible no Kraft sum 1.0000")
}

func TestCodeClassifiesNamedWords(t *testing.T) {
	wantCodeOutput(t, []string{"classify", "A=0, B=01, C=1"}, "01 is both B (01) and A C (0 1)")
	wantCodeOutput(t, []string{"classify", "A=0, B=10, C=11", "--probs", "C 1, B 1, A 2"}, "mean length 1.5000")
}

func TestCodeTakesAUsersRules(t *testing.T) {
	wantCodeOutput(t, []string{"vlrs", rulesOfC4, "--probs", "0.7,0.2,0.1"}, "a1 1 -> 0 0.4118", "entropy 1.1568", "mean length 1.1882")
	wantCodeOutput(t, []string{"vlrs", rulesOfC4, "--message", "a1 a1 a1 a1 a1"}, "message 000 ")
	named := strings.NewReplacer("a1", "x", "a2", "y", "a3", "z", "; ", "\r\n").Replace(rulesOfC4)
	wantCodeOutput(t, []string{"vlrs", writeCodeInput(t, named), "--probs", "z=1,x=7,y=2"}, "z -> 111 0.1000", "mean length 1.1882")
}

func TestCodeReadsFilesAndStandardInput(t *testing.T) {
	wantCodeOutput(t, []string{"huffman", "--from", writeCodeInput(t, "abac"), "--message", "cab"}, "'a' 0.5000 1 0", "message 11010")
	if got := imgmuxWithInput(t, []byte("abac"), "code", "all", "--from", "-"); !strings.Contains(got.stdout, "1.5000") {
		t.Errorf("from standard input: %+v", got)
	}
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("0,5\r\n0,25\r\n0,25\r\n")
	if err != nil {
		t.Fatal(err)
	}
	wantCodeOutput(t, []string{"huffman", "--probs", "@" + writeCodeInput(t, utf16)}, "entropy 1.5000")
}

func TestCodeJSONHoldsEveryFamilyForDegenerateSources(t *testing.T) {
	for list, entropy := range map[string]float64{"1": 0, "0,5,0": 0, "0,1,1": 1} {
		var books []codedesign.Book
		got := mustSucceed(t, "code", "all", "--probs", list, "--message", "", "--json")
		if err := json.Unmarshal([]byte(got.stdout), &books); err != nil || len(books) != len(codedesign.Families) {
			t.Fatalf("%s: %d families, %v: %s", list, len(books), err, got.stderr)
		}
		for _, book := range books {
			if book.Entropy != entropy || book.MeanLength < entropy || book.Message.Bits != "" {
				t.Errorf("%s for %s: %+v, %+v", book.Family, list, book.Figures, book.Message)
			}
			wantCodeOutput(t, []string{book.Family, "--probs", list}, fmt.Sprintf("mean length %.4f", book.MeanLength))
		}
	}
}

func TestCodeAllGoesOnWithoutAFamilyThatFails(t *testing.T) {
	got := mustSucceed(t, "code", "all", "--probs", courseProbs, "-c", "2")
	if !strings.Contains(got.stderr, "mux is left out") || !strings.Contains(got.stdout, "tcode") {
		t.Errorf("got %+v", got)
	}
}

func TestCodeNamesEachMistake(t *testing.T) {
	for line, cause := range map[string]string{
		"":                                                     "missing FAMILY",
		"hufman --probs 1,1":                                   `unknown family "hufman"`,
		"huffman":                                              "missing --probs",
		"huffman --probs 0.5 0.5":                              "in quotes",
		"huffman --probs 1 --from x":                           "not both",
		"huffman --probs -1,2":                                 `"-1", is negative`,
		"huffman --probs NaN":                                  "not a number",
		"all --probs 0,0":                                      "all zero",
		"all --probs 1,1,1 --block 20":                         "3^20 is too large",
		"all --probs 1,1 --block 0":                            "--block is 0",
		"huffman --probs 1,1 -c 4":                             "no effect on huffman",
		"huffman --probs 1,1 --ber 0.6":                        "0 to 0.5",
		"huffman --probs 1,1 --seed 2":                         "without --ber",
		"huffman --probs 1,1 --message a3":                     "the symbols are a1, a2",
		"huffman --probs 1,0 --message a2":                     "probability 0",
		"huffman --probs code.go":                              "is a file",
		"mux --probs 1,1,1 -c 1":                               "too small",
		"mux --probs 1,1 -c 31":                                "1 to 30",
		"mux --probs 1,1 --max-prime 7":                        "2, 3 or 5",
		"mux --probs 1,1 --mux-code best":                      "constrained, exact or binary",
		"mux --probs 1,1 --mux-code exact --max-prime 3":       "no effect on exact",
		"classify":                                             "missing WORDS",
		"classify 0,,1":                                        "codeword 2 is empty",
		"classify 0,12":                                        "not a digit",
		"classify 0,1 --probs 1,1,1":                           "2 codewords",
		"classify 0,1,01 --probs 1,1,1 --ber 0.1":              "not uniquely decodable",
		"classify 10,00,11,110 --probs 1,1,1,1 --ber 0.1":      "neither a prefix nor a suffix code",
		"classify 0,01 --dot tree":                             "only a prefix code",
		"huffman --probs 1,1 --radix 3 --max-length 2":         "binary codes only",
		"huffman --probs 1,1 --dot png":                        "tree or automaton",
		"huffman --probs 1,1 --dot tree --json":                "only the drawing",
		"mirror --probs 2,1,1 --backward":                      "cannot be decoded backward",
		"mirror --probs 2,1,1 --words 0,1":                     "2 codewords",
		"huffman --probs 1,1 --flip 1":                         "without --message",
		"huffman --probs 1,1 --characters":                     "without --from",
		"huffman --probs 1,1 --message a1 --flip 0":            "counted from 1",
		"huffman --probs 1,1 --message a1 --flip 2":            "has only 1 bit",
		"huffman --probs 1,1 --decode 012":                     `"2", at place 3`,
		"huffman --probs 1,1 --decode 0 --message a1":          "not both",
		"huffman --probs 4,2,1,1 --max-length 2 --steps":       "package-merge",
		"huffman --probs 1,1 --block 9 --steps":                "up to 256",
		"tcode --probs 9,1 --block 11 --dot tree --timeout 1h": "can have 1024",
		"fixed --probs 1,1 --steps":                            "no effect on fixed",
		"arith --probs 1,1 --steps":                            "--message or --decode",
		"arith --probs 1,1 --decode 01":                        "--count N",
		"arith --probs 1,1 --decode 01 --count 2001":           "more than 2000",
		"arith --probs 1,1 --decode 01 --count 101 --steps":    "up to 100",
		"run-length --probs 999,1 --decode 111111111111111111000000000000000000": "more than 2000",
		"mux --probs 1,1 -c 2 --message a1 --carry 11":                           "can carry 1 low-priority bit,",
		"mux --probs 1,1 -c 2 --decode 011 --steps":                              "no message has these bits",
		"classify 0,01 --decode 0":                                               "only a prefix code",
		"vlrs":                                                                   "one RULES",
		"vlrs a->0;b->01":                                                        "condition 1",
		"vlrs a->0;b->1 --probs 1":                                               "2 symbols",
		"vlrs a->0;b->1 --probs a=1,c=1":                                         "symbol b",
		"vlrs a->0;b->1 --ber 0.1":                                               "needs a source",
	} {
		mustFail(t, exitUsage, cause, append([]string{"code"}, strings.Fields(line)...)...)
	}
	mustFail(t, exitFailed, "absent.txt", "code", "huffman", "--from", "absent.txt")
	mustFail(t, exitFailed, "input.txt: the file is empty", "code", "huffman", "--from", writeCodeInput(t, ""))
	mustFail(t, exitFailed, "input.txt: this is not text", "code", "vlrs", writeCodeInput(t, "a\x00"))
	mustFail(t, exitFailed, "save it as UTF-8", "code", "fano", "--probs", "@"+writeCodeInput(t, "\xe9;1\n\xe8;2"))
	mustFail(t, exitFailed, `input.txt: item 2, "x"`, "code", "fano", "--probs", "@"+writeCodeInput(t, "1 x"))
}

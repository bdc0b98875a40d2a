package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/mattn/go-runewidth"
)

const (
	paperMessage = " --probs A=4,B=2,C=2,D=1,E=1 --message ADEBCCAB"
	motionProbs  = " --probs -2=1,-1=2,0=4,1=2,2=1"
)

// The values are those of the course on statistical coding and of the papers, with their misprints mended.
func TestCodeStepsAreThoseOfTheWorkedExamples(t *testing.T) {
	for line, wants := range map[string][]string{
		"huffman --probs " + courseProbs: {
			"a1 0.4 0.4 0.4 0.4 0.4 0.4 0.6* 0 a2 0.18 0.18 0.18 0.19* 0.23* 0.37* 0 0.4 1 a3 0.1 0.1 0.13* 0.18 0.19 0 0.23 1 " +
				"a4 0.1 0.1 0.1 0.13 0 0.18 1 a5 0.07 0.09* 0.1 0 0.1 1 a6 0.06 0.07 0 0.09 1 a7 0.05 0 0.06 1 a8 0.04 1",
			"0 1 a2 0.1800 3 100 001 a3 0.1000 3 101 011 a4 0.1000 4 1100 0000 a5 0.0700 4 1101 0100 a6 0.0600 4 1110 0101",
			"11110 00010 a8 0.0400 5 11111 00011",
		},
		"huffman --probs 1,1 --block 4":                     {"#1 0.125 a2 a2 a2 a1 0.0625 a2 a2 a2 a2 0.0625", "#15 1 #14 0.5 #13 0.5"},
		"fano --probs " + courseProbs:                       {"- a1, a2 0.58 a3, …, a8 (6) 0.42 0 a1 0.4 a2 0.18 1 a3, a4 0.2 a5, a6, a7, a8 0.22"},
		"shannon-fano --probs " + courseProbs:               {"a2 0.18 2.474 3 0.4 0.0110011 011", "a8 0.04 4.644 5 0.96 0.1111010 11110"},
		"shannon-fano --probs 1/6,1/3,1/6,1/6,1/6":          {"a3 0.1667 2.585 3 0.5 0.10000 100"},
		"tcode --probs 4,2,1,1":                             {"0 - - 0 1 1 1 2 0 10 110 111 symbol"},
		"arith --message 0,-1,0,2" + motionProbs:            {"0 0.3 0.7 0.4 -1 0.34 0.42 0.08 0 0.364 0.396 0.032 2 0.3928 0.396 0.0032"},
		"arith --decode 0.01100101 --count 4" + motionProbs: {"decoded 0 -1 0 2", "0.3945 0 0.3 0.7 0.4 0.2363 -1 0.34", "0.6816 0", "0.9541 2"},
		"vlrs a1_0->10;a1_1->01;a2->00;a3->11 --message a1,a2,a2,a3,a2,a1,a1,a1": { // Example 3
			"a1 0 -> 10 a1 a2 a2 a3 a2 a1 a1 [a1 0] a1 1 -> 01 a1 a2 a2 a3 a2 a1 [a1 1]0 a1 0 -> 10 a1 a2 a2 a3 a2 [a1 0]10 " +
				"a2 -> 00 a1 a2 a2 a3 [a2]1010 a3 -> 11 a1 a2 a2 [a3]001010 a2 -> 00 a1 a2 [a2]11001010 a2 -> 00 a1 [a2]0011001010 " +
				"a1 0 -> 10 [a1 0]00011001010 1000011001010",
		},
		"run-length --probs 7,2,1 --message a1,a1,a1,a1,a1": { // Example 4
			"a1 a1 a1 a1 [a1 1] a1 0 -> 10 a1 a1 a1 [a1 0] a1 1 -> 0 a1 a1 [a1 1]0 a1 0 -> 10 a1 [a1 0]0 a1 1 -> 0 [a1 1]00 000",
		},
		"run-length --probs 7,2,1 --decode 000": {"a1 1 -> 0 [0]00 a1 0 -> 10 a1 [10]0", "a1 a1 a1 a1 [0] a1 a1 a1 a1 a1 1"},
		"mux -c 3 --mux-code exact --carry 11010" + paperMessage: { // Example 2
			"multiply to 36", "A 3 26 2 010 D 1 8 0 110 E 1 8 0 111 B 2 8 0 011 C 1 4 0 101 C 1 4 0 101 A 3 4 1 001 B 2 1 1 100",
		},
		"mux -c 3 --carry 11010" + paperMessage: { // Example 5
			"T0 11 11 T15 010 02", "A 3 0 0 000 D 1 0 110 E 1 0 111 B 2 1 1 100 C 1 0 101 C 1 0 101 A 3 2 2 010 B 2 1 1 100",
		},
		"mux -c 3 --probs 4,2,2,1,1 --decode 000,110,111,100,101,101,010,100": {"decoded a1 a4 a5 a2 a3 a3 a1 a2", "bits, 11010", "T15 010 02"},
		"mux -c 3 --mux-code binary --carry 110100" + paperMessage: { // Example 7
			"A 2 1 1 001 D 1 0 110 E 1 0 111 B 2 1 1 011 C 2 0 0 100 C 2 1 1 101 A 2 0 0 000 B 2 0 0 010",
		},
		"huffman --dot tree --probs " + courseProbs: {`"00" [shape=ellipse, label="0.37"]`, `"0101" [shape=box, label="a6\n0.06\n0101"]`},
	} {
		args := strings.Fields(line + " --steps")
		args[1] = strings.ReplaceAll(args[1], "_", " ")
		wantCodeOutput(t, args, wants...)
	}
}

func TestCodeDecodesAndFlips(t *testing.T) {
	for line, wants := range map[string][]string{
		"classify A=0,B=10,C=110 --decode 10011101":                      {"read 10 0 111 0 decoded B A C? A", "left over 1,"},
		"classify A=0,B=10,C=11 --message BAC --flip 1":                  {"decoded A A | A C", "bit 1 of 5"},
		"huffman --probs 5,5,4,3,3 --radix 3 --decode 0221":              {"read 0 22 1 decoded a1 a5 a2"},
		"huffman --probs 9,1 --block 2 --decode 010":                     {"decoded a1 a1 a1 a2"},
		"arith --probs 1,4,5 --decode 1 --count 3":                       {"decoded a3 a1 a1"},
		"huffman --flip 3" + paperMessage:                                {"received 00 01 01 110 110 | 10 00 01 decoded A B B D D | C A B", "after 10 bits", "4 symbols"},
		"tcode --flip 3" + paperMessage:                                  {"after 3 bits, with 1 symbol too many"},
		"huffman --probs 2,1,1 --message a1,a1 --flip 2":                 {"in step never", "left over 1,"},
		"mux -c 3 --carry 11010 --flip 3" + paperMessage:                 {"0 symbols", "5 bits sent and 5 decoded, of which the first 2 are right"},
		"all --probs 95,3,2 --block 2 --message a1,a1,a1,a2,a1 --flip 1": {". a1 a1 . +4 tcode"},
		"all --flip 3" + paperMessage:                                    {"huffman 2.2000 4 10 . B B D D . . .", "arith 2.1219 8 never", "mux 2.1221 0 14 . . . . . . . ."},
	} {
		wantCodeOutput(t, strings.Fields(line), wants...)
	}
	got := mustSucceed(t, strings.Fields("code all --flip 24"+paperMessage)...)
	if !strings.Contains(got.stderr, "huffman is left out: --flip: the message has only 18 bits") || !strings.Contains(got.stdout, "fixed") {
		t.Errorf("got %+v", got)
	}
}

func TestCodeTablesFitAPage(t *testing.T) {
	for _, line := range []string{
		"huffman --steps --probs 13,12,11,10,9,8,7,6,5,4,3,2,1",
		"tcode --steps --probs 1,1,1 --block 3",
		"all --flip 3" + paperMessage + strings.Repeat("ADEBCCAB", 3),
		"huffman --probs 1,1 --decode " + strings.Repeat("01", 50),
	} {
		for printed := range strings.Lines(mustSucceed(t, strings.Fields("code "+line)...).stdout) {
			if runewidth.StringWidth(printed) > 80 {
				t.Errorf("%s prints %q", line, printed)
			}
		}
	}
}

func TestCodeJSONHoldsTheStepsAndTheFlip(t *testing.T) {
	var book codedesign.Book
	got := mustSucceed(t, strings.Fields("code huffman --steps --flip 3 --json"+paperMessage)...)
	if err := json.Unmarshal([]byte(got.stdout), &book); err != nil {
		t.Fatal(err)
	}
	if first := book.Steps.Merges[0]; strings.Join(first.Symbols, "") != "DE" || *book.Flip.Delay != 10 || book.Flip.Received.Symbols[1].Symbol != "B" {
		t.Errorf("got %s", got.stdout)
	}
}

func TestCodeCountsCharacters(t *testing.T) {
	for _, text := range []string{"é中é\n", "\ufeffe\u0301中é\r\n", "\xff\xfe\xe9\x00\x2d\x4e\xe9\x00\r\x00"} {
		wantCodeOutput(t, []string{"huffman", "--from", writeCodeInput(t, text), "--characters", "--message", "中e\u0301"},
			"U+000A 0.2500 2 10 'é' 0.5000 1 0 '中' 0.2500 2 11", "message 110 ")
	}
	mustFail(t, exitFailed, "save it as UTF-8", "code", "huffman", "--characters", "--from", writeCodeInput(t, "caf\xe9s"))
}

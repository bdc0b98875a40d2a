package main

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestMistakesGetSuggestions(t *testing.T) {
	for line, hint := range map[string]string{
		"encdoe":                "did you mean encode?",
		"recieve":               "did you mean receive?",
		"help decod":            "did you mean decode?",
		"Send":                  "did you mean send?",
		"frobnicate":            "the commands are send, receive",
		"--verison":             "did you mean --version?",
		"encode --byte 1":       "did you mean --bytes?",
		"encode --gary":         "did you mean --gray?",
		"encode --ber 1%":       "did you mean --design-ber?",
		"encode --design_ber=1": "did you mean --design-ber?",
		"encode -bytse":         "did you mean --bytes?",
		"send --loss 1":         "did you mean --lossless, --design-loss or --max-loss?",
		"decode --kiss":         "it belongs to send",
		"code hufman":           "did you mean huffman?",
		"reproduce mux_fig3":    "did you mean mux-fig3?",
		"reproduce nothing":     "the experiments are mux-examples, mux-fig3",
		"completion zhs":        "did you mean zsh?",
	} {
		mustFail(t, exitUsage, hint, strings.Fields(line)...)
	}
}

func TestEveryFlagIsFoundFromSwappedLetters(t *testing.T) {
	for name, cmd := range commands {
		flags := cmd.attach(nil).Flags()
		flags.VisitAll(func(flag *pflag.Flag) {
			if n := flag.Name; n[0] != n[1] {
				mustFail(t, exitUsage, "--"+n, name, "--"+n[1:2]+n[:1]+n[2:])
			}
		})
	}
}

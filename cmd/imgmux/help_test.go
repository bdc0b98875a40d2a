package main

import (
	"slices"
	"strings"
	"testing"
)

func TestHelpDefinesTheTermsThatItUsesAndNoOthers(t *testing.T) {
	for line, want := range map[string][]string{
		"--help":            {"bpp", "BER", "design BER"},
		"encode --help":     {"bpp", "PSNR", "BER", "design BER", "LF, HF", "layer", "tier", "f_ν"},
		"info --help":       {"bpp", "LF, HF"},
		"code --help":       {"BER", "f_ν"},
		"completion --help": nil,
	} {
		_, terms, _ := strings.Cut(mustSucceed(t, strings.Fields(line)...).stdout, "\nTerms:\n")
		var got []string
		for _, d := range glossary {
			if strings.Contains("\n"+terms, "\n  "+d.term+"  ") {
				got = append(got, d.term)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s defines %q, want %q", line, got, want)
		}
	}
}

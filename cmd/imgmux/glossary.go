package main

import (
	"fmt"
	"slices"
	"strings"
)

// A definition explains a term in the help of each command that mentions it.
type definition struct {
	term     string
	mentions []string
	meaning  string
}

var glossary = []definition{
	{"bpp", []string{"bpp"}, "bits a pixel: all the bits that are sent, header and parity included, divided by the pixels"},
	{"PSNR", []string{"PSNR"}, "how close a picture is to the original, in dB: 25 is blurred, 35 is good"},
	{"BER", []string{"BER", "-ber "}, "bit error rate: the share of the bits that arrive flipped"},
	{"design BER", []string{"design-ber"}, "the highest BER that the parity is built to correct in full"},
	{"LF, HF", []string{"LF", "-lf-"}, "the low frequencies, which are a small copy of the picture, and the high ones, which are its detail"},
	{"layer", []string{"layer"}, "one pass over the picture. Layer 1 is the coarsest, and each later one refines it"},
	{"tier", []string{"tier"}, "a part of a mux-fec file with an error-correcting code of its own. Tier 1 has the strongest"},
	{"f_ν", []string{"f_ν"}, "a multiplexed code gives each symbol a class of codewords. This is the largest prime factor that the size of a class may have"},
}

// termsHelp defines the terms that text mentions.
func termsHelp(text string) string {
	var lines strings.Builder
	for _, d := range glossary {
		if slices.ContainsFunc(d.mentions, func(word string) bool { return strings.Contains(text, word) }) {
			fmt.Fprintf(&lines, "  %-10s  %s\n", d.term, d.meaning)
		}
	}
	if lines.Len() == 0 {
		return ""
	}
	return "\nTerms:\n" + lines.String()
}

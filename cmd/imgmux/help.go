package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// proseWidth suits a terminal of the given width, or a pager if there is none.
func proseWidth(terminal int) int { return min(cmp.Or(terminal, 80), 100) }

func (cmd *command) help(flags *pflag.FlagSet, width int) string {
	text := fmt.Sprintf("imgmux %s: %s\n\nUsage:\n", cmd.name, cmd.summary)
	text += fmt.Sprintf("  imgmux %s %s [flags]\n", cmd.name, cmd.operands)
	if takesManyInputs(flags) {
		text += fmt.Sprintf("  imgmux %s IN... --out-dir DIR [flags]\n", cmd.name)
	}
	if cmd.details != "" {
		text += "\n" + joinParagraphs(cmd.details) + "\n"
	}
	if help := flags.Lookup("help"); help != nil {
		help.Hidden = true
	}
	usages := flagUsages(flags)
	text += termsHelp(text + usages)
	if flags.HasAvailableFlags() {
		text += "\nFlags:\n" + usages
	}
	return wrap(text, width) + exampleHelp(cmd.example, width)
}

// flagUsages blanks the value that pflag shows after a switch, which nobody types.
func flagUsages(flags *pflag.FlagSet) string {
	const switchValue = "[=true|false]"
	return strings.ReplaceAll(flags.FlagUsages(), switchValue, strings.Repeat(" ", len(switchValue)))
}

func exampleHelp(example string, width int) string {
	text := "\nExample:\n"
	for line := range strings.SplitSeq(strings.TrimSpace(example), "\n") {
		text += wrapCommand("  "+line, width) + "\n"
	}
	return text
}

// commandNames lists the commands on a picture's way first, then the rest by name.
func commandNames() []string {
	names := []string{"send", "receive", "encode", "channel", "decode", "psnr", "info"}
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func overview(width int) string {
	text := `imgmux codes pictures for channels that flip bits and lose packets.

Usage:
  imgmux COMMAND [arguments] [flags]
  imgmux COMMAND --help
  imgmux --version

A whole number may be written as 10k, and a probability as 1%.

Commands:
`
	for _, name := range commandNames() {
		text += fmt.Sprintf("  %-10s  %s\n", name, commands[name].summary)
	}
	const example = `imgmux encode photo.jpg sent.imx --bpp 1 --design-ber 0.005
imgmux channel sent.imx received.imx --ber 0.005
imgmux decode received.imx received.png
imgmux psnr photo.jpg received.png`
	return wrap(text+termsHelp(example), width) + exampleHelp(example, width)
}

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

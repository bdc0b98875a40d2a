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
	usages := flagUsages(flags)
	text += termsHelp(text + usages)
	if flags.HasFlags() {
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

package main

import (
	"context"
	"embed"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// completeRequest is the hidden command by which the scripts ask what may follow some words.
const completeRequest = "__complete"

//go:embed completions
var completionScripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

func init() {
	register(&command{
		name:     "completion",
		operands: "SHELL",
		summary:  "print the script that makes Tab complete commands and flags",
		details: `SHELL is bash, zsh or fish. Put its line below into ~/.bashrc, into ~/.zshrc after compinit,
or into ~/.config/fish/config.fish. The script asks imgmux at each Tab, so it never goes out of date.`,
		example: `eval "$(imgmux completion bash)"
eval "$(imgmux completion zsh)"
imgmux completion fish | source`,
		firstWords: shells,
		setup:      func(*pflag.FlagSet) action { return printCompletionScript },
	})
}

func printCompletionScript(_ context.Context, c *console, args []string) error {
	if err := wantOperands(args, 1, "SHELL"); err != nil {
		return err
	}
	script, err := completionScripts.ReadFile("completions/" + args[0])
	if err != nil {
		return usagef("%s", explainUnknown("shell", "shells", args[0], shells))
	}
	c.printVerbatim(string(script))
	return nil
}

// The answers to a completeRequest. A shell lists files and folders itself.
const (
	anyFile   = "files\n"
	anyFolder = "folders\n"
)

// oneOf answers with words, each perhaps with a tab and its meaning. The shell picks those that match.
func oneOf(words []string) string {
	return strings.Join(append([]string{"words"}, words...), "\n") + "\n"
}

// complete answers for the last of the words on a command line, which may be empty or half typed.
func complete(words []string) string {
	before, typed := splitTyped(words)
	if len(before) == 0 && strings.HasPrefix(typed, "-") {
		return oneOf([]string{"--help", "--version"})
	}
	at := slices.IndexFunc(before, func(word string) bool { return commands[word] != nil })
	if at < 0 {
		var offers []string
		for _, name := range commandNames() {
			offers = append(offers, name+"\t"+commands[name].summary)
		}
		return oneOf(offers)
	}
	cmd := commands[before[at]]
	flags, _ := cmd.declare()
	flags.ParseErrorsAllowlist.UnknownFlags = true
	err := flags.ParseAll(before[at+1:], func(*pflag.Flag, string) error { return nil })
	if valueless, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return completeValue(valueless.GetFlag(), typed)
	}
	switch {
	case strings.HasPrefix(typed, "-") && flags.ArgsLenAtDash() < 0:
		return oneOf(describeFlags(flags))
	case cmd.firstWords != nil && (flags.NArg() == 0 || strings.HasSuffix(cmd.operands, "...")):
		return oneOf(cmd.firstWords)
	}
	return anyFile
}

// splitTyped turns --flag=value into two words. Bash has made three of it already.
func splitTyped(words []string) (before []string, typed string) {
	if len(words) == 0 {
		return nil, ""
	}
	before = slices.DeleteFunc(slices.Clone(words[:len(words)-1]), func(word string) bool { return word == "=" })
	typed = strings.TrimPrefix(words[len(words)-1], "=")
	if flag, value, found := strings.Cut(typed, "="); found && strings.HasPrefix(flag, "--") {
		return append(before, flag), value
	}
	return before, typed
}

func describeFlags(flags *pflag.FlagSet) []string {
	offers := []string{"--help\tlist the flags"}
	flags.VisitAll(func(flag *pflag.Flag) {
		_, usage := pflag.UnquoteUsage(flag)
		offers = append(offers, "--"+flag.Name+"\t"+usage)
	})
	return offers
}

func completeValue(flag *pflag.Flag, typed string) string {
	switch valueName(flag) {
	case "FILE":
		return anyFile
	case "DIR":
		return anyFolder
	}
	listed := typed[:strings.LastIndexByte(typed, ',')+1]
	var offers []string
	for _, choice := range choicesOf(flag) {
		offers = append(offers, listed+choice)
	}
	return oneOf(offers)
}

// listInUsage finds the choices in a usage such as "`CODE`: constrained, exact or binary".
var listInUsage = regexp.MustCompile(`: ((?:[\w-]+, )*[\w-]+(?:, | or )[\w-]+)(?: \(|$)`)

// choicesOf returns the words that a flag takes, if there are only a few.
func choicesOf(flag *pflag.Flag) []string {
	if list := listInUsage.FindStringSubmatch(flag.Usage); list != nil {
		return strings.Split(strings.Replace(list[1], " or ", ", ", 1), ", ")
	}
	return flag.Annotations[choicesKey]
}

const choicesKey = "choices"

// offer has a flag's value completed with some words, where its usage does not end in a list of them.
func offer[T ~string](flags *pflag.FlagSet, name string, choices ...T) {
	var words []string
	for _, choice := range choices {
		words = append(words, string(choice))
	}
	flags.Lookup(name).Annotations = map[string][]string{choicesKey: words}
}

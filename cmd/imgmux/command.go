package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// A command is a subcommand. Each has a file, which registers it in init.
type command struct {
	name     string
	operands string // as in the usage line: "IN [OUT]"
	summary  string // one line, in lower case
	details  string // paragraphs for --help; may be empty
	example  string // one or more lines of shell
	// graceful commands get Ctrl-C as a cancelled context, and a few seconds
	// to return. The others are ended at once, and their partial files removed.
	graceful bool
	// patient ones get a minute instead, or until a second Ctrl-C.
	patient bool
	// setup declares the flags and returns what runs once they are parsed.
	setup func(flags *pflag.FlagSet) action
}

// An action does a command's work; args are its operands. An error is printed
// and exits 1, unless it is a usageError, a codec.OptionError or an exitStatus.
type action func(ctx context.Context, c *console, args []string) error

var commands = map[string]*command{}

func register(cmd *command) { commands[cmd.name] = cmd }

// A usageError is a mistake on the command line. It exits 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// An exitStatus ends a command that has already said why.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// wantOperands checks that there are no more operands than names, and that the
// first `required` are there.
func wantOperands(args []string, required int, names ...string) error {
	if len(args) < required {
		return usagef("missing %s", strings.Join(names[len(args):required], " and "))
	}
	if len(args) > len(names) {
		return usagef("unexpected argument %q", args[len(names)])
	}
	if i := slices.Index(args, ""); i >= 0 {
		return usagef("%s is empty", names[i])
	}
	return nil
}

// declare returns the command's flags, and what runs once they are parsed.
func (cmd *command) declare() (*pflag.FlagSet, action) {
	flags := pflag.NewFlagSet(cmd.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	flags.Usage = func() {}
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.ReplaceAll(name, "grey", "gray"))
	})
	act := cmd.setup(flags)
	readNumbersAsTyped(flags)
	return flags, act
}

func (cmd *command) execute(ctx context.Context, c *console, args []string) error {
	flags, act := cmd.declare()
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		cmd.printHelp(c.stdout, flags)
		return err
	case err != nil:
		return usageError{explainParseError(err, flags)}
	}
	if c.interrupt != nil {
		c.interrupt.graceful.Store(cmd.graceful)
		c.interrupt.patient.Store(cmd.patient)
	}
	return act(ctx, c, flags.Args())
}

// explainParseError replaces the words of package strconv, and knows the
// single dash of programs that use package flag.
func explainParseError(err error, flags *pflag.FlagSet) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); flags.Lookup(name) != nil {
			return fmt.Errorf("-%s needs two dashes: --%[1]s", name)
		}
	}
	var invalid *pflag.InvalidValueError
	if !errors.As(err, &invalid) {
		return err
	}
	cause := invalid.Unwrap()
	if invalid.GetFlag().Value.Type() == "float64" && !errors.Is(cause, errNotProbability) {
		cause = errors.New("it must be a number")
	}
	return fmt.Errorf("--%s is %q; %w", invalid.GetFlag().Name, invalid.GetValue(), cause)
}

func (cmd *command) printHelp(w io.Writer, flags *pflag.FlagSet) {
	fmt.Fprintf(w, "imgmux %s: %s\n\n", cmd.name, cmd.summary)
	fmt.Fprintf(w, "Usage:\n  imgmux %s %s [flags]\n\n", cmd.name, cmd.operands)
	if cmd.details != "" {
		fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(cmd.details))
	}
	fmt.Fprintf(w, "Flags:\n%s\nExample:\n", flagUsages(flags))
	for line := range strings.SplitSeq(strings.TrimSpace(cmd.example), "\n") {
		fmt.Fprintf(w, "  %s\n", line)
	}
}

// flagUsages blanks the value that pflag shows after a switch, which nobody types.
func flagUsages(flags *pflag.FlagSet) string {
	const switchValue = "[=true|false]"
	return strings.ReplaceAll(flags.FlagUsagesWrapped(100), switchValue, strings.Repeat(" ", len(switchValue)))
}

// commandNames lists the commands on a picture's way first, then the rest by name.
func commandNames() []string {
	names := slices.DeleteFunc([]string{"send", "receive", "encode", "channel", "decode", "psnr", "info"},
		func(name string) bool { return commands[name] == nil })
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, "imgmux codes pictures for channels that flip bits and lose packets.\n\n")
	fmt.Fprint(w, "Usage:\n  imgmux COMMAND [arguments] [flags]\n  imgmux COMMAND --help\n  imgmux --version\n\nCommands:\n")
	for _, name := range commandNames() {
		fmt.Fprintf(w, "  %-10s %s\n", name, commands[name].summary)
	}
	fmt.Fprint(w, `
Example:
  imgmux encode photo.jpg sent.imx --bpp 1 --design-ber 0.005
  imgmux channel sent.imx received.imx --ber 0.005
  imgmux decode received.imx received.png
  imgmux psnr photo.jpg received.png
`)
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A command is a subcommand. Each has a file, which registers it in init.
type command struct {
	name     string
	operands string // as in the usage line: "IN [OUT]"
	summary  string // one line, in lower case
	details  string // paragraphs for --help; may be empty
	example  string // one or more lines of shell
	// firstWords are what the first operand may be, if it is no file.
	firstWords []string
	// graceful commands get Ctrl-C as a cancelled context, and a few seconds
	// to return. The others are ended at once, and their partial files removed.
	graceful bool
	// patient ones get a minute instead, or until a second Ctrl-C.
	patient bool
	// printsOnly ones end when their terminal or pipe closes. The others go on writing their files.
	printsOnly bool
	// setup declares the flags and returns what runs once they are parsed.
	setup func(flags *pflag.FlagSet) action
}

// An action does a command's work; args are its operands. An error is printed
// and exits 1, unless it is a usageError, a format.OptionError or an exitStatus.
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

// attach declares the command's flags, and returns it as cobra runs it.
func (cmd *command) attach(c *console) *cobra.Command {
	attached := &cobra.Command{Use: cmd.name, Short: cmd.summary}
	flags := attached.Flags()
	flags.SortFlags = false
	act := cmd.setup(flags)
	acceptSynonyms(flags)
	readNumbersAsTyped(flags)
	cmd.addCompletions(attached)
	attached.SetHelpFunc(func(*cobra.Command, []string) { c.printVerbatim(cmd.help(flags, proseWidth(c.stdoutWidth))) })
	attached.RunE = func(running *cobra.Command, args []string) error {
		if flags.Changed("resize") && flags.Changed("fit") {
			return usagef("give either --resize or --fit, not both")
		}
		if c.interrupt != nil {
			c.interrupt.suit(cmd)
		}
		return act(running.Context(), c, args)
	}
	return attached
}

// acceptSynonyms takes --grey and --output, and --out-dir where --out names a folder.
func acceptSynonyms(flags *pflag.FlagSet) {
	synonyms := map[string]string{"grey": "gray", "output": "out", "output-dir": "out-dir"}
	if out := flags.Lookup("out"); out != nil && valueName(out) == "DIR" {
		synonyms["out-dir"], synonyms["output-dir"] = "out", "out"
	}
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(cmp.Or(synonyms[name], name))
	})
}

// valueName is what a flag's usage calls its value, such as N or DIR.
func valueName(flag *pflag.Flag) string {
	name, _ := pflag.UnquoteUsage(flag)
	return name
}

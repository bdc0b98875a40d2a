package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var shells = []string{"bash", "zsh", "fish"}

func init() {
	register(&command{
		name:     "completion",
		operands: "SHELL",
		summary:  "print the script that makes Tab complete commands and flags",
		details: `SHELL is bash, zsh or fish. Put its line below into ~/.bashrc, into ~/.zshrc after compinit,
or into ~/.config/fish/config.fish. Bash needs the package bash-completion. The script asks
imgmux at each Tab, so it never goes out of date.`,
		example: `eval "$(imgmux completion bash)"
eval "$(imgmux completion zsh)"
imgmux completion fish | source`,
		firstWords: shells,
		printsOnly: true,
		setup:      func(*pflag.FlagSet) action { return printCompletionScript },
	})
}

func printCompletionScript(_ context.Context, c *console, args []string) error {
	if err := wantOperands(args, 1, "SHELL"); err != nil {
		return err
	}
	switch root := newRoot(c); args[0] {
	case "bash":
		return root.GenBashCompletionV2(c, true)
	case "zsh":
		return root.GenZshCompletion(c)
	case "fish":
		return root.GenFishCompletion(c, true)
	}
	return usagef("%s", explainUnknown("shell", "shells", args[0], shells))
}

const choicesKey = "choices"

// offer has a flag's value completed with some words.
func offer(flags *pflag.FlagSet, name string, choices ...string) {
	flags.Lookup(name).Annotations = map[string][]string{choicesKey: choices}
}

// addCompletions tells cobra what the operands and the flags' values may be.
func (cmd *command) addCompletions(to *cobra.Command) {
	to.ValidArgsFunction = func(_ *cobra.Command, before []string, _ string) ([]string, cobra.ShellCompDirective) {
		if cmd.firstWords != nil && (len(before) == 0 || strings.HasSuffix(cmd.operands, "...")) {
			return cmd.firstWords, cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
	to.Flags().VisitAll(func(flag *pflag.Flag) {
		to.RegisterFlagCompletionFunc(flag.Name, func(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
			switch valueName(flag) {
			case "FILE":
				return nil, cobra.ShellCompDirectiveDefault
			case "DIR":
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			listed := typed[:strings.LastIndexByte(typed, ',')+1]
			for _, choice := range flag.Annotations[choicesKey] {
				offers = append(offers, listed+choice)
			}
			return offers, cobra.ShellCompDirectiveNoFileComp
		})
	})
}

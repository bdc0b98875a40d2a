// Imgmux codes pictures for channels that flip bits, simulates such channels,
// and shows what arrives. Run "imgmux help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// Exit codes.
const (
	exitOK      = 0
	exitFailed  = 1
	exitUsage   = 2
	exitDamaged = 3
	// exitInterrupted is what a shell reports of a program that Ctrl-C has killed.
	exitInterrupted = 130
)

// stampedVersion is set by the Makefile.
var stampedVersion string

func main() {
	defer runtime.KeepAlive(mem.CollectEarly())
	ctx, interrupt := watchSignals()
	code := run(ctx, processConsole(interrupt), os.Args[1:])
	interrupt.exit(code)
}

// run is the whole program without its process: it returns the exit code.
func run(ctx context.Context, c *console, args []string) int {
	if len(args) == 0 {
		fmt.Fprint(c.stderr, overview(proseWidth(c.stderrWidth)))
		return exitUsage
	}
	// Flags may stand before the command too, as in "imgmux --json info FILE".
	if i := slices.IndexFunc(args, func(arg string) bool { return commands[arg] != nil }); i > 0 && strings.HasPrefix(args[0], "-") {
		args = slices.Concat(args[i:i+1], args[:i], args[i+1:])
	}
	if args[0] == "version" {
		args = []string{"--version"}
	}
	root := newRoot(c)
	root.SetArgs(args)
	if cmd, _, err := root.Find(args); err == nil {
		if err := checkDashes(cmd.Flags(), args); err != nil {
			return finish(c, cmd, err)
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	return finish(c, cmd, err)
}

// newRoot returns the tree of commands. Help and errors are laid out for the console, and not by cobra.
func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{Use: "imgmux", SilenceErrors: true, SilenceUsage: true, Args: cobra.ArbitraryArgs}
	root.SetOut(c)
	root.SetErr(io.Discard)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return explainFlagError(cmd.Flags(), err) })
	root.SetHelpFunc(func(*cobra.Command, []string) { c.printVerbatim(overview(proseWidth(c.stdoutWidth))) })
	root.Flags().SetInterspersed(false)
	showVersion := root.Flags().BoolP("version", "V", false, "print the version")
	root.RunE = func(_ *cobra.Command, args []string) error {
		if !*showVersion {
			return usagef("%s", explainUnknown("command", "commands", strings.Join(args[:min(1, len(args))], ""), commandNames()))
		}
		c.printf("imgmux %s (%s, %s/%s)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return nil
	}
	root.SetHelpCommand(&cobra.Command{
		Use: "help", Short: "describe a command", ValidArgs: commandNames(),
		RunE: func(_ *cobra.Command, args []string) error {
			cmd, rest, _ := root.Find(args)
			if cmd == root && len(rest) > 0 {
				return root.RunE(root, rest)
			}
			return cmd.Help()
		},
	})
	for _, cmd := range commands {
		root.AddCommand(cmd.attach(c))
	}
	return root
}

// finish prints a command's error, as one line, and returns its exit code.
func finish(c *console, cmd *cobra.Command, err error) int {
	var usage usageError
	var status exitStatus
	switch err = explainOptions(err); {
	case err == nil:
		if err = c.stdoutErr; err == nil {
			return exitOK
		}
	case errors.As(err, &status):
		return int(status)
	case c.stdoutHasReader && errors.As(err, new(stdoutError)): // for the OUT "-"
		dieOfBrokenPipe()
	case errors.As(err, &usage):
		c.notef("%v (see \"%s --help\")", err, cmd.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		c.notef("interrupted")
		return exitInterrupted
	}
	c.notef("%v", err)
	return exitFailed
}

// version is the stamped version, or else the one that the go command recorded.
func version() string {
	if stampedVersion != "" {
		return stampedVersion
	}
	if build, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(build.Main.Version, "v") {
		return build.Main.Version
	}
	return "devel"
}

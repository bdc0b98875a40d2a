// Imgmux codes pictures for channels that flip bits, simulates such channels,
// and shows what arrives. Run "imgmux help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"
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

// writeNoFiles lists the commands that have no work left once their terminal or pipe has closed.
var writeNoFiles = []string{"completion", "info", "psnr", "view"}

// stampedVersion is set by the Makefile.
var stampedVersion string

func main() {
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
	name, args := args[0], args[1:]
	switch name {
	case "--version", "-V", "version":
		c.printf("imgmux %s (%s, %s/%s)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return finish(c, nil, nil)
	case completeRequest:
		c.printVerbatim(complete(args))
		return exitOK
	case "--help", "-h", "help":
		if len(args) == 0 || args[0] == "help" {
			c.printVerbatim(overview(proseWidth(c.stdoutWidth)))
			return finish(c, nil, nil)
		}
		name, args = args[0], []string{"--help"}
	}
	cmd := commands[name]
	if cmd == nil {
		return runWithLeadingFlags(ctx, c, name, args)
	}
	if c.interrupt != nil && !slices.Contains(writeNoFiles, name) {
		c.interrupt.outliveReaders()
	}
	return finish(c, cmd, cmd.execute(ctx, c, args))
}

// runWithLeadingFlags serves "imgmux --json info FILE", and refuses unknown commands.
func runWithLeadingFlags(ctx context.Context, c *console, first string, args []string) int {
	if !strings.HasPrefix(first, "-") {
		c.notef("%s", explainUnknown("command", "commands", first, append(commandNames(), "help", "version")))
		return exitUsage
	}
	for i, arg := range args {
		if commands[arg] != nil {
			reordered := append([]string{arg, first}, args[:i]...)
			return run(ctx, c, append(reordered, args[i+1:]...))
		}
	}
	if hint := didYouMean("--", strings.TrimLeft(first, "-"), []string{"help", "version"}); hint != "" {
		c.notef("unknown flag: %s%s", first, hint)
		return exitUsage
	}
	c.notef("no command given; the commands are %s", strings.Join(commandNames(), ", "))
	return exitUsage
}

// finish prints a command's error, as one line, and returns its exit code.
func finish(c *console, cmd *command, err error) int {
	var usage usageError
	var status exitStatus
	switch err = explainOptions(err); {
	case err == nil || errors.Is(err, pflag.ErrHelp):
		if err = c.stdoutErr; err == nil {
			return exitOK
		}
	case errors.As(err, &status):
		return int(status)
	case c.stdoutHasReader && strings.HasPrefix(err.Error(), "standard output: "): // from route.write, for the OUT "-"
		dieOfBrokenPipe()
	case errors.As(err, &usage):
		c.notef("%v (see \"imgmux %s --help\")", err, cmd.name)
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

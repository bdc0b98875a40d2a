package main

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A console is a command's standard streams.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// The widths are those of the terminals, and 0 for a file or a pipe, whose lines are never broken.
	stdoutWidth, stderrWidth int
	lineStart                string       // of printf, held until its end shows where to break it
	stdoutErr                error        // the first failure of printing, which fails the command
	interrupt                *interrupter // nil in tests
	// stdoutHasReader is set for a pipe, a socket or a terminal. A write to those
	// fails only when the reader has gone, which is no failure of the command.
	stdoutHasReader bool
}

// processConsole returns the console of the process's own streams.
func processConsole(interrupt *interrupter) *console {
	info, err := os.Stdout.Stat()
	piped := err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
	return &console{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		stdoutWidth: terminalWidth(os.Stdout), stderrWidth: terminalWidth(os.Stderr),
		stdoutHasReader: piped || term.IsTerminal(int(os.Stdout.Fd())),
		interrupt:       interrupt,
	}
}

// printingTo returns a console with another place for results.
func (c *console) printingTo(w io.Writer, width int) *console {
	other := *c
	other.stdout, other.stdoutWidth, other.stdoutErr = w, width, nil
	other.stdoutHasReader = false
	return &other
}

// printf prints results for people on standard output. The last call must end its line.
func (c *console) printf(format string, args ...any) {
	text := c.lineStart + fmt.Sprintf(format, args...)
	whole := strings.LastIndexByte(text, '\n') + 1
	c.lineStart = text[whole:]
	c.printVerbatim(wrap(text[:whole], c.stdoutWidth))
}

// printVerbatim prints text that is for programs, or is laid out already.
func (c *console) printVerbatim(text string) {
	_, err := io.WriteString(c.stdout, text)
	switch {
	case err == nil || c.stdoutErr != nil:
	case !c.stdoutHasReader:
		c.stdoutErr = stdoutError{err}
	case !c.interrupt.outlivesReaders:
		dieOfBrokenPipe()
	}
}

// Write is printVerbatim, which keeps its own error.
func (c *console) Write(text []byte) (int, error) {
	c.printVerbatim(string(text))
	return len(text), nil
}

// A stdoutError is a failure to write to standard output.
type stdoutError struct{ error }

func (e stdoutError) Error() string { return "standard output: " + safefile.Cause(e.error).Error() }

// notef prints a notice or an error on standard error: one line, unless a terminal is too narrow.
func (c *console) notef(format string, args ...any) {
	fmt.Fprintln(c.stderr, wrap("imgmux: "+oneLine(fmt.Sprintf(format, args...)), c.stderrWidth))
}

// printJSON prints results for --json. A float64 that may be infinite must be a jsonFloat.
func (c *console) printJSON(v any) error {
	text, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	c.printVerbatim(string(text) + "\n")
	return nil
}

// oneLine keeps the control characters of a file name from the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, text)
}

func addJSONFlag(flags *pflag.FlagSet) *bool {
	return flags.Bool("json", false, "print the figures as JSON")
}

// A jsonFloat is null in JSON if it is infinite, like the PSNR of an exact picture, or NaN.
type jsonFloat float64

func (f jsonFloat) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(f), 0) || math.IsNaN(float64(f)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

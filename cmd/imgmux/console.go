package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
)

// A console is a command's standard streams.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	stdoutErr      error        // the first failure of printf, which fails the command
	interrupt      *interrupter // nil in tests
}

// printf prints results on standard output.
func (c *console) printf(format string, args ...any) {
	if _, err := fmt.Fprintf(c.stdout, format, args...); err != nil && c.stdoutErr == nil {
		c.stdoutErr = fmt.Errorf("standard output: %w", safefile.Cause(err))
	}
}

// notef prints a notice or an error as one line on standard error.
func (c *console) notef(format string, args ...any) {
	fmt.Fprintf(c.stderr, "imgmux: %s\n", oneLine(fmt.Sprintf(format, args...)))
}

// printJSON prints results for --json. A float64 that may be infinite must be a jsonFloat.
func (c *console) printJSON(v any) error {
	text, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	c.printf("%s\n", text)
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

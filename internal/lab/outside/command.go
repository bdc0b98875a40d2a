package outside

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// A command is a program and its arguments, with their placeholders.
type command []string

var (
	placeholder   = regexp.MustCompile(`\{(?:in|out)\}(?:\.[A-Za-z0-9]+)?|\{(?:quality|level|seed)\}`)
	shellOperator = regexp.MustCompile(`^(\d?[<>].*|\|\|?|&&?|;)$`)
)

// parseCommand's errors are a sentence without its subject.
func parseCommand(text string, needed ...string) (command, error) {
	words, err := splitWords(text)
	if err != nil {
		return nil, err
	}
	for _, name := range needed {
		if !slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, name) }) {
			return nil, fmt.Errorf("lacks %s", name)
		}
	}
	return words, nil
}

// parseCodecCommand takes the placeholder of the picture, and any others that are needed beside the files'.
func parseCodecCommand(role, text, picture string, needed ...string) (command, error) {
	words, err := parseCommand(text, append([]string{"{in}", "{out}"}, needed...)...)
	if err != nil {
		return nil, fmt.Errorf("its %s command %w", role, err)
	}
	words = words.withExtension(picture, ".png")
	if _, err := imagefile.OutputFor(words.extension("{in}")); picture == "{in}" && err != nil {
		return nil, fmt.Errorf("its %s command's {in}: %w", role, err)
	}
	return words, nil
}

// withExtension gives "{in}" or "{out}" an extension unless it has one.
func (c command) withExtension(name, extension string) command {
	if c.extension(name) == "" {
		for i, word := range c {
			c[i] = strings.ReplaceAll(word, name, name+extension)
		}
	}
	return c
}

func splitWords(text string) (words command, err error) {
	var word strings.Builder
	var quote rune
	quoted := false
	for _, r := range text + " " {
		switch {
		case r == quote && quote != 0:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, quoted = r, true
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
		case !quoted && shellOperator.MatchString(word.String()):
			return nil, fmt.Errorf("has %q, but runs without a shell; put it into a script", word.String())
		case quoted || word.Len() > 0:
			words, quoted = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("lacks a closing %c", quote)
	}
	return words, nil
}

// extension returns what first follows "{in}" or "{out}", with its dot.
func (c command) extension(name string) string {
	for _, found := range placeholder.FindAllString(strings.Join(c, " "), -1) {
		if extension, ok := strings.CutPrefix(found, name); ok {
			return extension
		}
	}
	return ""
}

var errEmpty = errors.New("wrote nothing to {out}")

// run gives the program its input in a folder of its own, and returns the file that it wrote.
// values are those of the other placeholders.
func (c command) run(ctx context.Context, input []byte, values map[string]string, l limits) ([]byte, error) {
	dir, err := os.MkdirTemp("", "imgmux-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	in, out := filepath.Join(dir, "in"+c.extension("{in}")), filepath.Join(dir, "out"+c.extension("{out}"))
	if err := os.WriteFile(in, input, 0o600); err != nil {
		return nil, err
	}
	var printed outputTail
	if err := execute(ctx, c.filled(in, out, values), &printed, out, l); errors.As(err, new(*exec.ExitError)) {
		return nil, fmt.Errorf("%w%s", err, strings.ReplaceAll(printed.String(), dir+string(filepath.Separator), ""))
	} else if err != nil {
		return nil, err
	}
	output, err := os.ReadFile(out)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s %v, and made no such file", c[0], errEmpty)
	} else if err == nil && len(output) == 0 {
		err = fmt.Errorf("%s %w", c[0], errEmpty)
	}
	return output, err
}

// filled replaces the placeholders in one pass, so that no part of a path is taken for one.
func (c command) filled(in, out string, values map[string]string) []string {
	words := slices.Clone(c)
	for i, word := range words {
		words[i] = placeholder.ReplaceAllStringFunc(word, func(found string) string {
			name, _, _ := strings.Cut(found, ".")
			return cmp.Or(map[string]string{"{in}": in, "{out}": out}[name], values[name], found)
		})
	}
	return words
}

// execute ends the program and its children once it passes a limit, or is done.
func execute(ctx context.Context, words []string, printed io.Writer, out string, l limits) error {
	limited, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cmd := exec.CommandContext(limited, words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr = printed, printed
	cmd.WaitDelay = time.Second // for a child that holds on to the output
	endAll := isolate(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	defer endAll()
	go func() { stop(l.watch(limited, cmd.Process.Pid, out)) }()

	err := cmd.Wait()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		err = l.checkSize(out)
	case limited.Err() != nil:
		err = context.Cause(limited)
	default:
		err = fmt.Errorf("failed (%w)", err)
	}
	if err != nil {
		return fmt.Errorf("%s %w", words[0], err)
	}
	return nil
}

// outputTail keeps the end of what a program prints, where it says why it failed.
type outputTail struct{ text []byte }

func (w *outputTail) Write(p []byte) (int, error) {
	const maxBytes = 200
	w.text = append(w.text, p[max(0, len(p)-maxBytes):]...)
	w.text = w.text[max(0, len(w.text)-maxBytes):]
	return len(p), nil
}

func (w *outputTail) String() string {
	if text := strings.Join(strings.Fields(string(w.text)), " "); text != "" {
		return ": " + chart.Printable(text)
	}
	return ""
}

package main

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
	"pgregory.net/rapid"
)

// oneWord is a line that cannot be broken. A shell's quotes make one word of several.
var oneWord = regexp.MustCompile(`^(\S+|"[^"]*"|'[^']*')( \\)?$`)

// wantWholeWords checks that wrapped has the words of text, and that a terminal would break none that fits it.
func wantWholeWords(t rapid.TB, text, wrapped string, width int) {
	t.Helper()
	words := func(s string) []string { return strings.Fields(strings.ReplaceAll(s, " \\\n", "\n")) }
	if !slices.Equal(words(text), words(wrapped)) {
		t.Fatalf("at %d columns, %q became %q", width, text, wrapped)
	}
	for line := range strings.SplitSeq(wrapped, "\n") {
		if runewidth.StringWidth(line) > width && !oneWord.MatchString(line) {
			t.Fatalf("%q is wider than %d columns", line, width)
		}
	}
}

func TestWrapKeepsWordsWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`(( {1,30}|\n| )[a-z×写]{1,12}){0,30} {0,9}`).Draw(t, "text")
		width := rapid.IntRange(1, 120).Draw(t, "width")
		wantWholeWords(t, text, wrap(text, width), width)
	})
}

func TestWrapHangsUnderTheLastColumn(t *testing.T) {
	if got, want := wrap("  --gray  drop all of the colour\n", 22), "  --gray  drop all of\n          the colour\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := wrapCommand(`  imgmux code vlrs "a -> 0; b -> 1" --json`, 30), "  imgmux code vlrs \\\n      \"a -> 0; b -> 1\" \\\n      --json"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// onTerminal returns all that a command line prints on a terminal of the given width.
func onTerminal(t *testing.T, width int, line string) string {
	var screen bytes.Buffer
	c := &console{stdin: strings.NewReader(""), stdout: &screen, stderr: &screen, stdoutWidth: width, stderrWidth: width}
	run(t.Context(), c, strings.Fields(line))
	return screen.String()
}

func TestNoOutputIsWiderThanTheTerminal(t *testing.T) {
	enterWorkspace(t, "--resize", "32x")
	mustRunLine(t, "channel sent.imx noisy.imx --ber 1%")
	lines := []string{
		"", "--help", "encdoe", "encode photo.png a.imx --resize 20x20", "encode sent.imx", "decode noisy.imx a.png --plain",
		"send photo.png a.packets --fit 32 --bytes 1k --effort 1", "info sent.imx a.packets", "channel sent.imx a.imx --ber 1%",
		"psnr photo.png a.png", "code mux --probs 4,2,2,1,1", "code classify 0,1,11,01",
	}
	for name := range commands {
		lines = append(lines, name+" --help")
	}
	for _, line := range lines {
		text := onTerminal(t, 0, line)
		for width := 20; width <= 140; width += 15 {
			wantWholeWords(t, text, onTerminal(t, width, line), width)
		}
	}
}

func TestTextForProgramsIsNeverWrapped(t *testing.T) {
	for _, line := range []string{"code huffman --probs 2,1,1 --dot tree", "code mux --probs 2,1,1 --json", "completion bash"} {
		if onTerminal(t, 10, line) != onTerminal(t, 0, line) {
			t.Errorf("%s is changed by a narrow terminal", line)
		}
	}
}

package main

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format/frame"
)

func TestDerivedNamesNeverOverwrite(t *testing.T) {
	enterWorkspace(t)
	for _, step := range [][2]string{
		{"encode photo.png", "photo.imx"},
		{"encode photo.png", "photo-2.imx"},
		{"decode photo.imx", "photo-2.png"},
		{"decode photo.imx --format ppm", "photo.ppm"},
		{"channel photo.imx --ber 0.01", "photo-noisy.imx"},
		{"channel photo.imx --ebn0 4 --soft", "photo.f32"},
		{"decode photo.f32 --soft", "photo-3.png"},
	} {
		if got := figuresOf(t, step[0]).Output; got != step[1] || len(contentsOf(t, got)) == 0 {
			t.Errorf("%s wrote %s, want %s", step[0], got, step[1])
		}
	}
	if photo, _ := smallPhoto(); !bytes.Equal(contentsOf(t, "photo.png"), photo) {
		t.Error("the original was overwritten")
	}
}

func TestPipelineGivesWhatFilesGive(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "channel sent.imx noisy.imx --ber 0.001")
	mustRunLine(t, "decode noisy.imx got.png")
	data := contentsOf(t, "photo.png")
	for _, step := range [][2]string{{"encode - -", "sent.imx"}, {"channel - --ber 0.001", "noisy.imx"}, {"--json decode -", "got.png"}} {
		got := imgmuxWithInput(t, data, strings.Fields(step[0])...)
		if data = []byte(got.stdout); got.code != exitOK || !bytes.Equal(data, contentsOf(t, step[1])) {
			t.Fatalf("%s: exit %d, %d bytes: %s", step[0], got.code, len(data), got.stderr)
		}
		if got.stderr == "" {
			t.Errorf("%s: the figures did not move to standard error", step[0])
		}
	}
	wantMentions(t, imgmuxWithInput(t, data, "psnr", "got.png", "-").stdout, "exact")
	wantMentions(t, imgmuxWithInput(t, contentsOf(t, "sent.imx"), "info", "-").stdout, "standard input: 150×100")
}

func TestBadFilesExit1AndLeaveTheOldOutput(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "channel sent.imx soft.f32 --ebn0 9 --soft")
	newer, err := frame.Seal(200, []byte("fields"), make([]byte, 1000))
	if err != nil {
		t.Fatal(err)
	}
	made := []string{"soft.f32"}
	for name, data := range map[string][]byte{
		"old":       []byte("old"),
		"empty":     nil,
		"text":      []byte("no picture at all"),
		"cut.png":   contentsOf(t, "photo.png")[:1000],
		"x.heic":    []byte("\x00\x00\x00\x18ftypheic"),
		"ruin.imx":  slices.Concat([]byte(frame.Magic), make([]byte, 5000)),
		"newer.imx": newer,
	} {
		putFile(t, name, data)
		made = append(made, name)
	}
	for line, cause := range map[string]string{
		"encode missing old":             "missing: ",
		"encode . old":                   ".: ",
		"encode empty old":               "empty: the file is empty",
		"encode - old":                   "standard input: the file is empty",
		"encode text old":                "text: not a picture",
		"encode cut.png old":             "cut.png: damaged PNG file",
		"encode x.heic old":              "x.heic: HEIC files cannot be read; convert the picture to PNG",
		"encode sent.imx old":            "sent.imx: this is an .imx file",
		"encode photo.png no/out":        "no/out: the folder no does not exist",
		"encode photo.png .":             ".: is a directory",
		"decode missing old":             "missing: ",
		"decode empty old":               "empty: the file is empty",
		"decode text old":                "text: not an .imx file",
		"decode photo.png old":           "photo.png: not an .imx file but a PNG picture",
		"decode ruin.imx old":            "ruin.imx: the header is damaged beyond repair",
		"decode newer.imx old":           "newer.imx: the file has format version 200",
		"decode --form lsb soft.f32 old": "without --form, all forms are tried",
		"decode --soft sent.imx old":     "leave out --soft",
		"decode --soft text old":         "text: not an .imx file",
		"channel empty old --ber 0.1":    "empty: the file is empty",
		"info ruin.imx":                  "ruin.imx: the header is damaged beyond repair",
		"psnr photo.png text":            "text: not a picture",
	} {
		mustFail(t, exitFailed, cause, strings.Fields(line)...)
	}
	mustFail(t, exitFailed, "two?lines: ", "info", "two\nlines")
	wantWorkspace(t, made...)
	if got := contentsOf(t, "old"); string(got) != "old" {
		t.Errorf("the old output now holds %.20q", got)
	}
}

func TestWrongUsageExits2AndWritesNothing(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "second.png", contentsOf(t, "photo.png"))
	for line, cause := range map[string]string{
		"encode":                                           "missing IN",
		"encode photo.png a b":                             `unexpected argument "b"`,
		"encode photo.png ./photo.png":                     "both IN and OUT",
		"encode photo.png second.png":                      "second.png is a PNG picture, which would be lost",
		"encode photo.png -scheme flc":                     "needs two dashes: --scheme",
		"encode photo.png --scheme jpeg":                   `--scheme is "jpeg"; it must be mux, huffman, flc, mux-fec or hybrid`,
		"encode photo.png -c 6":                            "too small for the 128 LF symbols",
		"encode photo.png --levels 0":                      "--levels is 0",
		"encode photo.png --levels two":                    "a whole number",
		"encode photo.png --max-prime 7":                   "2, 3 or 5",
		"encode photo.png --hf-code=":                      `--hf-code is ""`,
		"encode photo.png --mux-code binary --max-prime 3": "no effect on binary",
		"encode photo.png --scheme flc --bpp 1":            "no effect on flc",
		"encode photo.png --bpp 1 --bytes 9":               "not both",
		"encode photo.png --bpp -1":                        "--bpp is -1",
		"encode photo.png --bpp NaN":                       "--bpp is NaN",
		"encode photo.png --design-ber -1":                 "from 0 to 0.1",
		"encode photo.png --design-ber 0.2":                "from 0 to 0.1",
		"encode photo.png --resize 640":                    "like 640x480",
		"encode photo.png --max-pixels 0":                  "a positive number",
		"decode sent.imx out.webp":                         "cannot write .webp files",
		"channel sent.imx":                                 "give --ber or --ebn0",
		"channel sent.imx sent.imx --ber 0.1":              "both IN and OUT",
		"channel sent.imx second.png --ber 0.1":            "would be lost",
		"channel sent.imx --ber 0.6":                       "from 0 to 0.5",
		"channel sent.imx --ber 0.1 --ebn0 3":              "not both",
		"channel sent.imx --ber 0.1 --soft":                "--soft needs --ebn0",
		"channel sent.imx --ber 0.1 --burst 0":             "1 bit or more",
		"channel sent.imx --ebn0 3 --burst 8":              "--burst needs --ber",
		"psnr photo.png":                                   "missing B",
		"psnr - -":                                         "only one of A and B",
		"info":                                             "missing FILE",
	} {
		mustFail(t, exitUsage, cause, strings.Fields(line)...)
	}
	wantWorkspace(t, "second.png")
}

type closedStream struct{}

func (closedStream) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestFailedStandardOutputFailsTheCommand(t *testing.T) {
	enterWorkspace(t)
	for _, line := range []string{"info sent.imx", "info sent.imx --json", "decode sent.imx -", "encode photo.png -"} {
		if code := run(t.Context(), &console{stdout: closedStream{}, stderr: io.Discard}, strings.Fields(line)); code != exitFailed {
			t.Errorf("%s: exit %d", line, code)
		}
	}
}

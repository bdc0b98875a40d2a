package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
)

// compared is the part of compare --json that the tests look at.
type compared struct {
	Command  string
	Problems []string
	Pictures []struct {
		Name string
		Rows []struct {
			Scheme, Decoder string
			Bytes           int
			Cells           []struct {
				PSNR       struct{ Mean float64 }
				MedianSeed uint64 `json:"median_seed"`
				MedianFile string `json:"median_file"`
			}
		}
	}
}

func parseCompared(t *testing.T, got outcome) (c compared) {
	t.Helper()
	if err := json.Unmarshal([]byte(got.stdout), &c); err != nil {
		t.Fatalf("%v in %+v", err, got)
	}
	return c
}

// quickCompare is the arguments of a comparison of one decode.
func quickCompare(args ...string) []string {
	return append(strings.Fields("compare --schemes flc --decoders plain --ber 0.01 --trials 1"), args...)
}

// inFolderWith moves to a new folder. A file of it named *.png is a small photograph, and any other is text.
func inFolderWith(t *testing.T, names ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	var photo strings.Builder
	camera, err := imagefile.Decode(samples.Camera(), 0)
	if err != nil {
		t.Fatal(err)
	}
	m, err := imagefile.Resize(camera.Image, 64, 48, 0)
	if err != nil || imagefile.WritePNG(&photo, m) != nil {
		t.Fatal("no photograph:", err)
	}
	for _, name := range names {
		content := "some text"
		if strings.HasSuffix(name, ".png") {
			content = photo.String()
		}
		if os.MkdirAll(filepath.Dir(name), 0o777) != nil || os.WriteFile(name, []byte(content), 0o666) != nil {
			t.Fatal("cannot write", name)
		}
	}
}

// reportFiles maps the names in a report to their contents.
func reportFiles(t *testing.T, dir string) map[string]string {
	t.Helper()
	top, _ := filepath.Glob(filepath.Join(dir, "*.*"))
	below, _ := filepath.Glob(filepath.Join(dir, "*", "*"))
	files := map[string]string{}
	for _, path := range append(top, below...) {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.ToSlash(path[len(dir)+1:])] = string(data)
	}
	return files
}

func TestCompareWithNoOperand(t *testing.T) {
	inFolderWith(t)
	got := mustSucceed(t, "compare", "--resize", "128x", "--trials", "2", "--effort", "1")
	table := strings.Join(strings.Fields(got.stdout), " ")
	for _, want := range []string{
		"camera.png, 128×128 grey", "bpp BER 0 BER 0.0005 BER 0.005 BER 0.05 mux plain", "mux repaired",
		"huffman plain", "flc repaired", "mux-fec repaired", "jpeg-fec repaired 1.000", "±", filepath.Join("imgmux-report", "index.html"),
	} {
		if !strings.Contains(table, want) {
			t.Errorf("%q is missing from\n%s", want, got.stdout)
		}
	}
	both := mustSucceed(t, strings.Fields("compare --resize 128x --ber 0 --schemes mux-fec --decoders plain,repaired")...)
	if strings.Contains(table, "fec plain") || !strings.Contains(both.stdout, "mux-fec  plain") {
		t.Errorf("mux-fec should have a plain row only on request:\n%s%s", got.stdout, both.stdout)
	}
	files := reportFiles(t, "imgmux-report")
	for _, name := range []string{"index.html", "results.csv", "psnr.svg", "camera/montage.png", "camera/mux-repaired-0.05.png"} {
		if files[name] == "" {
			t.Errorf("%s is missing", name)
		}
	}
	if got.stderr != "" {
		t.Errorf("standard error is no terminal, but got %q", got.stderr)
	}
}

func TestComparesOwnCommandGivesTheSameFilesOnOtherCores(t *testing.T) {
	inFolderWith(t, "-a.png")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := parseCompared(t, mustSucceed(t, strings.Fields(
		"compare --ber 0.02 --ber 0 --burst 8 --trials 2 --seed 9 --gray --effort 1 -c 14 --bpp 3 --json --out one -- -a.png")...))
	runtime.GOMAXPROCS(5)
	mustSucceed(t, append(strings.Fields(first.Command)[1:], "--out", "five")...)
	if !maps.Equal(reportFiles(t, "one"), reportFiles(t, "five")) {
		t.Errorf("%s gave another report", first.Command)
	}
}

func TestComparesMedianIsWhatTheOtherCommandsGive(t *testing.T) {
	inFolderWith(t, "a.png")
	got := parseCompared(t, mustSucceed(t, strings.Fields("compare a.png --schemes mux --ber 0.01 --trials 3 --json --out r")...))
	mustSucceed(t, "encode", "a.png", "sent.imx")
	for _, row := range got.Pictures[0].Rows {
		cell := row.Cells[0]
		mustSucceed(t, "channel", "sent.imx", "received.imx", "--ber", "0.01", "--seed", fmt.Sprint(cell.MedianSeed))
		picture := mustSucceed(t, "decode", "received.imx", "b.png", fmt.Sprint("--plain=", row.Decoder == "plain"))
		if data, _ := os.ReadFile("b.png"); string(data) != reportFiles(t, "r")[cell.MedianFile] {
			t.Errorf("%s differs from that of decode, which said %s", cell.MedianFile, picture.stdout)
		}
	}
}

func TestCompareTakesEveryCode(t *testing.T) {
	inFolderWith(t, "a.png")
	sizes, psnrs := map[int]bool{}, map[float64]bool{}
	for _, code := range []string{
		"--mux-code constrained", "--mux-code exact", "--mux-code binary", "--hf-code arith", "--hf-code tcode", "--hf-code vlrs",
	} {
		got := parseCompared(t, mustSucceed(t, strings.Fields("compare a.png --schemes mux --ber 0,0.01 --trials 1 --json --out r "+code)...))
		row := got.Pictures[0].Rows[0]
		sizes[row.Bytes], psnrs[row.Cells[0].PSNR.Mean] = true, true
		if !strings.Contains(reportFiles(t, "r")["psnr.svg"], code) {
			t.Errorf("the plot does not say %s", code)
		}
	}
	if len(sizes) < 4 || len(psnrs) != 1 {
		t.Errorf("the files have the sizes %v, and without noise the PSNRs %v", sizes, psnrs)
	}
}

func TestCompareGoesOnPastWhatItCannotRead(t *testing.T) {
	inFolderWith(t, "in/a.png", "in/bad.jpg", "in/notes.txt", "in/.hidden.png", "in/sub/a.png", "in/z.png", "empty/.keep")
	for range 2 { // the second run must not take the first report for input
		got := imgmux(t, quickCompare("missing.png", "in", "in/z.png", "empty", "--json", "--out", "in/report")...)
		report := parseCompared(t, got)
		var names []string
		for _, p := range report.Pictures {
			names = append(names, filepath.ToSlash(p.Name))
		}
		if got.code != exitFailed || !slices.Equal(names, []string{"in/a.png", "in/sub/a.png", "z.png"}) || len(report.Problems) != 3 {
			t.Errorf("exit %d, with %q, and the problems %q", got.code, names, report.Problems)
		}
		for _, name := range []string{"missing.png", "bad.jpg", "empty", "notes.txt"} {
			if !strings.Contains(got.stderr, name+": ") {
				t.Errorf("%s is not named in %s", name, got.stderr)
			}
		}
	}
}

func TestCompareReadsAFileOnceByAnyName(t *testing.T) {
	inFolderWith(t, "a.png", "notes.txt")
	absolute, _ := filepath.Abs("a.png")
	if got := parseCompared(t, mustSucceed(t, quickCompare(".", absolute, "--json")...)); len(got.Pictures) != 1 {
		t.Errorf("got %+v", got.Pictures)
	}
}

func TestCompareGoesOnPastABudgetTooSmall(t *testing.T) {
	inFolderWith(t, "a.png")
	got := imgmux(t, quickCompare("a.png", "--schemes", "jpeg-fec", "--bytes", "20")...)
	if got.code != exitFailed || !strings.Contains(got.stdout, "flc") || !strings.Contains(got.stderr, "a.png: jpeg-fec: ") {
		t.Errorf("got %+v", got)
	}
}

func TestCompareRefusesAndLeavesNothing(t *testing.T) {
	inFolderWith(t, "a.png")
	for args, cause := range map[string]string{
		"--ber 0.6":                       "--ber",
		"--ber 0.1,,0.2":                  "--ber",
		"--ber NaN":                       "--ber",
		"--burst -1":                      "--burst",
		"--schemes mux,png":               `"png"; the choices are`,
		"--decoders soft":                 "--decoders",
		"--trials 0":                      "--trials",
		"--out -":                         "--out",
		"-c 4":                            "--codeword-bits",
		"--hf-code zip":                   "--hf-code",
		"--mux-code fast":                 "--mux-code",
		"--schemes flc --mux-code binary": "no effect on flc",
	} {
		mustFail(t, exitUsage, cause, strings.Fields("compare a.png "+args)...)
	}
	mustFail(t, exitFailed, "missing.png", "compare", "missing.png")
	mustFail(t, exitFailed, "missing.png", "compare", "missing.png", "--shard", "1/2")
	mustFail(t, exitFailed, "a.png", "compare", "--out", "a.png")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code := run(ctx, &console{stdout: io.Discard, stderr: io.Discard}, []string{"compare", "a.png"}); code != exitInterrupted {
		t.Errorf("interrupted: exit %d", code)
	}
	if left, _ := filepath.Glob("*"); len(left) != 1 {
		t.Errorf("left %q", left)
	}

	mustSucceed(t, quickCompare("a.png", "--out", "r")...)
	mustFail(t, exitUsage, "would replace", quickCompare("r/a/original.png", "--out", "r")...)
}

func TestShellWord(t *testing.T) {
	for word, want := range map[string]string{"a/é-1.png": "a/é-1.png", "a b": "'a b'", "$x*": "'$x*'", "it's": `'it'\''s'`} {
		if got := shellWord(word); got != want {
			t.Errorf("%s became %s, want %s", word, got, want)
		}
	}
}

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

func TestEveryCodeIsRecordedAndGivesTheSamePixels(t *testing.T) {
	enterWorkspace(t, "--scheme", "flc")
	mustRunLine(t, "decode sent.imx want.ppm")
	for _, muxCode := range []string{"constrained", "exact", "binary"} {
		for _, hfCode := range []string{"huffman", "arith", "tcode", "vlrs"} {
			t.Run(muxCode+"/"+hfCode, func(t *testing.T) {
				mustSucceed(t, "encode", "--mux-code", muxCode, "photo.png", "--hf-code="+hfCode, "sent.imx")
				if file := figuresOf(t, "info sent.imx"); file.Scheme != "mux" || file.MuxCode != muxCode || file.HFCode != hfCode {
					t.Errorf("the file records %+v", file)
				}
				mustRunLine(t, "decode --strict sent.imx got.ppm")
				if !bytes.Equal(contentsOf(t, "got.ppm"), contentsOf(t, "want.ppm")) {
					t.Error("the pixels differ from those of flc")
				}
			})
		}
	}
}

func TestInfoShowsEveryParameterAndAccountsForEveryBit(t *testing.T) {
	enterWorkspace(t, strings.Fields("--levels 1 --lf-bits 6 --hf-bits 3 --sync-lines 8 -c 12 --max-prime 3")...)
	wantMentions(t, strings.Join(strings.Fields(mustRunLine(t, "info sent.imx").stdout), " "),
		"150×100 colour, mux", "levels 1", "lf-bits 6", "hf-bits 3", "sync-lines 8", "codeword-bits 12", "max-prime 3",
		"header", "LF", "multiplexed HF", "remaining HF", "markers")
	bits := 0
	for _, part := range figuresOf(t, "info sent.imx").Parts {
		bits += part.Bits
	}
	if want := 8 * len(contentsOf(t, "sent.imx")); bits != want {
		t.Errorf("the parts add up to %d of %d bits", bits, want)
	}
}

func TestBudgetFlagsSelectMuxFECAndAreCeilings(t *testing.T) {
	enterWorkspace(t)
	for flags, want := range map[string]struct {
		bytes     int
		designBER float64
	}{
		"--scheme mux-fec":              {1875, 0.005},
		"--bpp 2":                       {3750, 0.005},
		"--bytes 3000":                  {3000, 0.005},
		"--design-ber 0":                {1875, 0},
		"--bytes 5000 --design-ber 0.1": {5000, 0.1},
	} {
		file := figuresOf(t, "encode photo.png sent.imx "+flags)
		if file.Scheme != "mux-fec" || file.PSNR == nil || math.Abs(*file.DesignBER-want.designBER) > want.designBER/100 {
			t.Fatalf("%s: %+v", flags, file)
		}
		if size := len(contentsOf(t, "sent.imx")); size != file.Bytes || size > want.bytes || size < want.bytes*9/10 {
			t.Errorf("%s: %d bytes written and %d reported, for a budget of %d", flags, size, file.Bytes, want.bytes)
		}
		mustRunLine(t, "decode sent.imx got.png")
		if got := *figuresOf(t, "psnr photo.png got.png").PSNR; math.Abs(got-*file.PSNR) > 0.02 {
			t.Errorf("%s: promised %.2f dB and gave %.2f", flags, *file.PSNR, got)
		}
	}
	wantMentions(t, mustRunLine(t, "encode photo.png sent.imx --bpp 1").stdout, "PSNR at the receiver: ", " dB up to BER 0.005\n", "then about ", " dB up to BER 0.01\n")
}

func TestTheStepsHoldAtTheirBERs(t *testing.T) {
	enterWorkspace(t)
	var file struct {
		Version int
		PSNR    float64
		Steps   []struct{ BER, PSNR float64 }
	}
	if err := json.Unmarshal([]byte(mustRunLine(t, "encode photo.png sent.imx --effort 1 --bytes 4000 --json").stdout), &file); err != nil {
		t.Fatal(err)
	}
	if file.Version != 2 || len(file.Steps) != 3 || file.Steps[0].PSNR != file.PSNR {
		t.Fatalf("%+v", file)
	}
	for _, step := range file.Steps {
		mustRunLine(t, fmt.Sprint("channel sent.imx noisy.imx --ber ", step.BER))
		mustRunLine(t, "decode noisy.imx got.png")
		if got := *figuresOf(t, "psnr photo.png got.png").PSNR; got < step.PSNR-0.5 {
			t.Errorf("%+v was promised, and %.2f dB arrived", step, got)
		}
	}
	mustFail(t, exitUsage, "--effort is 4", "encode", "photo.png", "sent.imx", "--effort", "4")
}

var leastBudget = regexp.MustCompile(`the least is (\d+) bytes, or ([\d.]+) bpp`)

func TestBudgetTooSmallNamesOneThatDoes(t *testing.T) {
	enterWorkspace(t)
	refusal := imgmux(t, "encode", "photo.png", "--bytes", "10")
	advice := leastBudget.FindStringSubmatch(refusal.stderr)
	if refusal.code != exitFailed || advice == nil {
		t.Fatalf("got %+v", refusal)
	}
	wantWorkspace(t)
	for _, flag := range []string{"--bytes " + advice[1], "--bpp " + advice[2]} {
		mustRunLine(t, "encode photo.png sent.imx "+flag)
	}
}

func TestGrayAndResize(t *testing.T) {
	enterWorkspace(t)
	for flags, want := range map[string]string{
		"--gray":         "150×100 grey",
		"--grey":         "150×100 grey",
		"--resize 20x30": "20×30 colour",
		"--resize 60x":   "60×40 colour",
		"--resize x1":    "2×1 colour",
	} {
		mustRunLine(t, "encode photo.png sent.imx "+flags)
		wantMentions(t, mustRunLine(t, "decode sent.imx got.png").stdout, want)
		if size := pictureIn(t, "got.png").Bounds().Size(); !strings.HasPrefix(want, fmt.Sprintf("%d×%d ", size.X, size.Y)) {
			t.Errorf("%s gave %v", flags, size)
		}
	}
}

func TestNoticesGoToStandardError(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "deep.pgm", []byte("P2 1 1 65535 300"))
	wantMentions(t, mustRunLine(t, "encode deep.pgm").stderr, "deep.pgm: 16-bit samples are rounded")
	wantMentions(t, mustRunLine(t, "decode sent.imx got.pgm").stderr, "got.pgm: PGM is grey")
	wantMentions(t, mustRunLine(t, "channel photo.png noisy.png --ber 0.1").stderr, "photo.png: not an .imx file")
}

func TestLimitOnPixels(t *testing.T) {
	if format.DefaultMaxPixels != imagefile.DefaultMaxPixels {
		t.Error("pictures and .imx files have different limits")
	}
	enterWorkspace(t)
	for _, line := range []string{"encode photo.png", "decode sent.imx", "info sent.imx", "psnr photo.png photo.png"} {
		mustFail(t, exitFailed, "--max-pixels", strings.Fields(line+" --max-pixels 14999")...)
		mustRunLine(t, line+" --max-pixels 0.015M")
	}
	putFile(t, "huge.pgm", []byte("P5 20000 20000 255\n"))
	mustFail(t, exitFailed, "20000×20000 is more than 250000000 pixels", "encode", "huge.pgm")
	mustFail(t, exitFailed, "too few for the 20000×20000 picture", "encode", "huge.pgm", "--max-pixels", "400M")
	mustFail(t, exitFailed, "--resize: picture too large", "encode", "photo.png", "--resize", "100000x")
}

func TestPlainEncodeSaysWhatItReachedAndWhatItLacks(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "decode sent.imx received.png")
	want := *figuresOf(t, "psnr photo.png received.png").PSNR
	if got := *figuresOf(t, "encode photo.png sent.imx").PSNR; math.Abs(got-want) > 1e-9 {
		t.Errorf("encode promises %v dB, and the picture has %v", got, want)
	}
	wantMentions(t, mustRunLine(t, "encode photo.png sent.imx").stdout, formatPSNR(want), "paper's scheme", "no error correction", "--scheme mux-fec")
}

func TestStepsOfOnePSNRShareALine(t *testing.T) {
	var stdout bytes.Buffer
	printBERSteps(&console{stdout: &stdout}, []format.OperatingPoint{{BER: 0.005, PSNR: 40}, {BER: 0.01, PSNR: 38}, {BER: 0.017, PSNR: 38}, {BER: 0.055, PSNR: 31}})
	if got := stdout.String(); strings.Count(got, "\n") != 3 || !strings.Contains(got, "38.0 dB up to BER 0.017") {
		t.Errorf("it prints\n%s", got)
	}
}

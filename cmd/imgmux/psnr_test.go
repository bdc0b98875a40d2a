package main

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
)

func TestPSNR(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "a.pgm", []byte("P2 2 1 255 0 100"))
	putFile(t, "b.pgm", []byte("P2 2 1 255 6 108"))
	putFile(t, "turned.pgm", []byte("P2 1 2 255 0 100"))
	wantMentions(t, mustRunLine(t, "psnr a.pgm b.pgm").stdout, "PSNR 31.14 dB", "MSE 50.000")
	if same := figuresOf(t, "psnr a.pgm a.pgm"); same.PSNR != nil || !same.Identical || same.SSIM != 1 || same.MSSSIM != 1 {
		t.Errorf("a picture against itself: %+v", same)
	}
	mustFail(t, exitFailed, "a.pgm is 2×1 but photo.png is 150×100", "psnr", "a.pgm", "photo.png")
	mustFail(t, exitFailed, "turned on its side", "psnr", "a.pgm", "turned.pgm")
}

func TestPSNRAtThePicturesOwnDepthAndColour(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, test := range map[string]struct {
		a, b string
		want float64
	}{
		"16 bits, other gain": {"P2 2 1 65535 100 200", "P2 2 1 65535 200 400", 52.35},
		"one step of 16 bits": {"P2 1 1 65535 100", "P2 1 1 65535 101", 96.33},
		"10 bits":             {"P2 1 1 1023 100", "P2 1 1 1023 110", 40.20},
		"two whites":          {"P2 2 1 1023 0 1023", "P2 2 1 65535 1 65535", 99.34},
		"16 bits and 8":       {"P2 2 1 65535 1 65535", "P2 2 1 255 0 255", 99.34},
		"stretched as sent":   {"P2 2 1 65535 100 200", "P2 2 1 255 0 254", 51.14},
		"grey reception":      {"P3 1 1 255 255 0 0", "P3 1 1 255 76 76 76", 6.51},
		"luma":                {"P3 1 1 255 255 0 0", "P2 1 1 255 75", 48.13},
	} {
		putFile(t, "a", []byte(test.a))
		putFile(t, "b", []byte(test.b))
		for _, line := range []string{"psnr a b ", "psnr b a "} {
			if got := figuresOf(t, line); got.Identical || math.Abs(*got.PSNR-test.want) > 0.01 {
				t.Errorf("%s: %s gives %+v, want %v dB", name, line, got, test.want)
			}
		}
	}
}

func TestPSNRWithAPeakOrARange(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "a", []byte("P2 2 2 4095 100 100 100 100"))
	putFile(t, "wide", []byte("P2 2 2 65535 101 101 101 101"))
	putFile(t, "small", []byte("P2 1 1 4095 101"))
	putFile(t, "received", []byte("P5\n# Written by imgmux\n1 1\n65535\n\x33\x34"))
	for line, want := range map[string]float64{
		"psnr a wide --peak 4095 ":                  72.245,
		"psnr a small --fit 1 ":                     72.245,
		"psnr a received --crop 1x1 --range 0:500 ": 96.329,
	} {
		if got := figuresOf(t, line); got.Identical || math.Abs(*got.PSNR-want) > 0.001 {
			t.Errorf("%s gives %+v, want %v dB", line, got, want)
		}
	}
	putFile(t, "plain", []byte("P2 1 1 255 7"))
	mustFail(t, exitUsage, "more than 8 bits", "psnr", "small", "plain", "--peak", "4095")
}

func TestPSNRAgreesWithTheLibraryAndTheEncoder(t *testing.T) {
	enterWorkspace(t)
	photo := pictureIn(t, "photo.png")
	translucent := image.NewUniform(color.Alpha{A: 100})
	for _, test := range []struct {
		original draw.Image
		mask     image.Image
		flags    string
	}{
		{image.NewRGBA(photo.Bounds()), nil, " --gray"},
		{image.NewNRGBA(photo.Bounds()), translucent, ""},
		{image.NewGray16(photo.Bounds()), nil, ""},
		{image.NewNRGBA64(photo.Bounds()), translucent, ""},
	} {
		draw.DrawMask(test.original, photo.Bounds(), photo, image.Point{}, test.mask, image.Point{}, draw.Src)
		var file bytes.Buffer
		if err := png.Encode(&file, test.original); err != nil {
			t.Fatal(err)
		}
		putFile(t, "in.png", file.Bytes())
		promised := *figuresOf(t, "encode in.png x.imx"+test.flags).PSNR
		mustRunLine(t, "decode x.imx out.png")
		command := *figuresOf(t, "psnr in.png out.png").PSNR
		if library, err := metrics.PSNR(test.original, pictureIn(t, "out.png")); err != nil || library != command {
			t.Errorf("%T: the library gives %v dB and the command %v; %v", test.original, library, command, err)
		}
		// The encoder does not count the rounding of 16 bits to 8.
		if math.Abs(command-promised) > 0.2 {
			t.Errorf("%T: encode promises %v dB, and psnr finds %v", test.original, promised, command)
		}
	}
}

func TestAGreyCopyIsIdenticalOnlyToAGreyPicture(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "grey.pgm", []byte("P2 1 1 255 76"))
	for original, want := range map[string]bool{"P3 1 1 255 255 0 0": false, "P3 1 1 255 76 76 76": true, "P3 1 1 65535 19532 19532 19532": true} {
		putFile(t, "a", []byte(original))
		text := mustRunLine(t, "psnr a grey.pgm").stdout
		if got := figuresOf(t, "psnr a grey.pgm"); got.Identical != want || strings.Contains(text, "exact") != want {
			t.Errorf("%s: %+v, %s", original, got, text)
		}
	}
}

func TestTransparencyIsLaidOnWhiteAsTheCodecDoes(t *testing.T) {
	m := image.NewNRGBA(image.Rect(0, 0, 256, 256))
	for i := range 256 * 256 {
		m.SetNRGBA(i%256, i/256, color.NRGBA{uint8(i), 7, ^uint8(i), uint8(i / 256)})
	}
	var file bytes.Buffer
	if err := png.Encode(&file, m); err != nil {
		t.Fatal(err)
	}
	flat, err := imagefile.Decode(file.Bytes(), 0)
	if err != nil {
		t.Fatal(err)
	}
	if mse, err := metrics.MSE(m, flat.Image); mse != 0 || err != nil {
		t.Errorf("the MSE is %v, %v", mse, err)
	}
}

package main

import (
	"image"
	"strings"
	"testing"
)

func TestFraming(t *testing.T) {
	enterWorkspace(t) // of 150×100
	for _, test := range []struct {
		flags  string
		size   image.Point
		notice string
	}{
		{"--fit 60x60", image.Pt(60, 40), ""},
		{"--fit 60", image.Pt(60, 40), ""},
		{"--fit 600x20", image.Pt(30, 20), ""},
		{"--fit x50", image.Pt(75, 50), ""},
		{"--fit 600x400", image.Pt(150, 100), ""},
		{"--crop 40x80+110+20", image.Pt(40, 80), ""},
		{"--crop 40x80+0+0 --fit 20x20", image.Pt(10, 20), ""},
		{"--crop 40x80+140+0", image.Pt(10, 80), "that leaves 10×80"},
		{"--crop 200x50", image.Pt(150, 50), "that leaves 150×50"},
		{"--resize 50x33", image.Pt(50, 33), ""},
		{"--resize 10x7", image.Pt(10, 7), ""},
		{"--resize 50x50", image.Pt(50, 50), "--fit 50x50 keeps its shape"},
		{"--crop 100x100 --resize 50x50", image.Pt(50, 50), ""},
	} {
		notices := mustRunLine(t, "encode photo.png out.imx "+test.flags).stderr
		got := figuresOf(t, "info out.imx")
		if image.Pt(got.Width, got.Height) != test.size || !strings.Contains(notices, test.notice) || test.notice == "" && notices != "" {
			t.Errorf("%s: %d×%d and %q; want %v and %q", test.flags, got.Width, got.Height, notices, test.size, test.notice)
		}
	}
	mustFail(t, exitFailed, "lies outside the picture, which is 150×100", "encode", "photo.png", "--crop", "10x10+150+0")
	mustFail(t, exitUsage, "not both", "encode", "photo.png", "--fit", "9x9", "--resize", "9x9")
	for _, crop := range []string{"10x", "10x10+5", "10x10-5-5", "0x10+0+0", "10"} {
		mustFail(t, exitUsage, "like 640x480+100+50", "encode", "photo.png", "--crop", crop)
	}
}

func TestCropTakesThePixelsThatItNames(t *testing.T) {
	enterWorkspace(t)
	photo := pictureIn(t, "photo.png")
	for text, corner := range map[string]image.Point{"20x10+7+31": {7, 31}, "20x10": {65, 45}} {
		var crop cropFlag
		if err := crop.Set(text); err != nil || crop.String() != text {
			t.Fatalf("%s is read as %s, %v", text, &crop, err)
		}
		part, err := crop.apply(photo, t.Errorf)
		if err != nil || part.At(0, 0) != photo.At(corner.X, corner.Y) || part.At(19, 9) != photo.At(corner.X+19, corner.Y+9) {
			t.Errorf("%s does not start at %v: %v", text, corner, err)
		}
	}
}

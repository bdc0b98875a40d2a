package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOutFlagIsOUT(t *testing.T) {
	enterWorkspace(t)
	for _, line := range []string{
		"encode photo.png -o a.imx", "channel --out b.imx a.imx --ber 0.01%", "decode b.imx --output c.png",
		"send photo.png -o d.packets --effort 1", "receive d.packets --out-dir e", "code huffman --probs 2,1,1 --dot tree -o f.dot",
	} {
		mustRunLine(t, line)
	}
	for line, cause := range map[string]string{
		"encode photo.png x.imx -o y.imx":          "--out-dir DIR takes several",
		"encode photo.png c.png x.png":             "for several INs, give --out-dir",
		"encode photo.png -o c.png":                "would be lost",
		"encode photo.png -out=x.imx":              "needs two dashes",
		"encode photo.png -o x.imx --out-dir x":    "not both",
		"encode photo.png --overwrite":             "needs --out-dir",
		"encode - --out-dir x":                     "standard input has no name",
		"encode photo.png --out-dir x --levels 11": "--levels",
	} {
		mustFail(t, exitUsage, cause, strings.Fields(line)...)
	}
	wantWorkspace(t, "a.imx", "b.imx", "c.png", "d.packets", "e", "f.dot")
}

type batchEntry struct {
	Input, Error string
	printedJSON
}

func batchOf(t *testing.T, code int, line string) (entries []batchEntry, notices string) {
	t.Helper()
	got := imgmux(t, strings.Fields(line+" --json")...)
	if err := json.Unmarshal([]byte(got.stdout), &entries); err != nil || got.code != code {
		t.Fatalf("imgmux %s: %+v, %v", line, got, err)
	}
	return entries, got.stderr
}

func TestOutDirGivesEachInputAFileOfItsOwn(t *testing.T) {
	enterWorkspace(t)
	os.Mkdir("other", 0o777)
	for name, size := range map[string]string{"other/photo.png": "30x", "other/PHOTO.bmp": "40x", "photo-2.png": "50x"} {
		mustSucceed(t, "encode", "photo.png", "small.imx", "--resize", size)
		mustSucceed(t, "decode", "small.imx", name)
	}
	putFile(t, "bad.png", []byte("no picture"))

	entries, notices := batchOf(t, exitFailed, "encode photo.png bad.png other/photo.png other/PHOTO.bmp photo-2.png --out-dir out/new")
	wantMentions(t, notices, "bad.png: not a picture", "other/photo.png: written as", "1 of 5 files failed")
	for i, want := range []struct {
		name  string
		width int
	}{{"photo.imx", 150}, {}, {"photo-3.imx", 30}, {"PHOTO-4.imx", 40}, {"photo-2.imx", 50}} {
		if e := entries[i]; want.name == "" {
			wantMentions(t, e.Input+e.Error, "bad.pngbad.png: not a picture")
		} else if e.Output != filepath.Join("out/new", want.name) || figuresOf(t, "info "+e.Output).Width != want.width {
			t.Errorf("%s became %s, %d wide; want %+v", e.Input, e.Output, e.Width, want)
		}
	}
}

func TestOutDirReplacesOnlyWhenTold(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "encode photo.png --out-dir out")
	first := contentsOf(t, "out/photo.imx")
	wantMentions(t, mustRunLine(t, "encode photo.png --out-dir out --gray").stderr, "photo-2.imx")
	if !bytes.Equal(contentsOf(t, "out/photo.imx"), first) {
		t.Error("a second run replaced the first one's file")
	}
	mustRunLine(t, "encode photo.png --out-dir out --gray --overwrite")
	if !bytes.Equal(contentsOf(t, "out/photo.imx"), contentsOf(t, "out/photo-2.imx")) {
		t.Error("--overwrite left the old file")
	}

	putFile(t, "sent-noisy.imx", first)
	mustRunLine(t, "channel sent.imx sent-noisy.imx --out-dir . --overwrite --ber 1%")
	if !bytes.Equal(contentsOf(t, "sent-noisy.imx"), first) {
		t.Error("--overwrite replaced an input")
	}
}

func TestManyFilesAreTreatedAsEachAlone(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "encode photo.png small.imx --resize 80x")
	mustRunLine(t, "channel small.imx noisy.imx --ber 1%")
	entries, _ := batchOf(t, exitDamaged, "decode noisy.imx sent.imx --out-dir . --strict --plain --format bmp")
	if !entries[0].Damaged || entries[1].Damaged || entries[1].Output != "sent.bmp" {
		t.Errorf("decode: %+v", entries)
	}
	if entries, _ = batchOf(t, exitOK, "info small.imx sent.imx"); entries[0].Width != 80 || entries[1].Width != 150 {
		t.Errorf("info: %+v", entries)
	}
	mustRunLine(t, "send noisy.bmp photo.png --out-dir out --effort 1 --bpp 4")
	mustRunLine(t, "send photo.png --effort 1 --bpp 4")
	if !bytes.Equal(contentsOf(t, "out/photo.packets"), contentsOf(t, "photo.packets")) {
		t.Error("the picture before it changed a picture's packets")
	}
}

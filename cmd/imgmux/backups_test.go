package main

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func wantBackups(t *testing.T, want int) {
	t.Helper()
	if found, _ := filepath.Glob("*.bak"); len(found) != want {
		t.Fatalf("the backups are %q, want %d", found, want)
	}
}

func TestForeignOutputIsKeptOnce(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "decode sent.imx frame.ppm")
	mustRunLine(t, "encode photo.png coarse.imx --lf-bits 4")
	mustRunLine(t, "decode coarse.imx next.ppm")
	var camera bytes.Buffer
	if err := jpeg.Encode(&camera, pictureIn(t, "photo.png"), nil); err != nil {
		t.Fatal(err)
	}
	raw := []byte("FUJIFILMCCD-RAW 0201")
	for _, c := range []struct {
		line, victim string
		contents     []byte
	}{
		{"encode photo.png a.RAF", "a.RAF", raw},
		{"encode photo.png notes", "notes", []byte("my notes")},
		{"channel photo.png b.png --ber 0.01", "b.png", contentsOf(t, "photo.png")[:999]},
		{"channel frame.ppm c.ppm --ber 0.01", "c.ppm", contentsOf(t, "next.ppm")}, // as long as IN, and much like it
		{"channel sent.imx d.RAF --ebn0 3 --soft", "d.RAF", raw},
		{"decode sent.imx e.png", "e.png", contentsOf(t, "photo.png")},
		{"decode sent.imx f.jpg", "f.jpg", camera.Bytes()},
		{"decode sent.imx g.tif", "g.tif", []byte("II*\x00\x08\x00\x00\x00 a raw file")},
		{"decode sent.imx lena.pgm", "lena.pgm", []byte("P5\n2 1\n255\nab")},
		{"decode sent.imx lena.ppm", "lena.ppm", []byte("P6\n# my scan\n1 1\n255\nabc")},
		{"channel sent.imx same.bin --ber 0.01", "same.bin", bytes.Repeat([]byte{7}, len(contentsOf(t, "sent.imx")))},
		{"channel photo.png i.imx --ber 0.01", "i.imx", contentsOf(t, "coarse.imx")},
		{"decode sent.imx h.imx --format png", "h.imx", contentsOf(t, "coarse.imx")},
		{"reproduce mux-fig3 --out .", "mux-fig3.csv", []byte("my,own\n1,2\n")},
		{"reproduce mux-fig3 --out .", "mux-fig3.svg", []byte("<?xml version=\"1.0\"?>\n<svg/>")},
	} {
		putFile(t, c.victim, c.contents)
		wantMentions(t, mustRunLine(t, c.line).stderr, "kept as "+c.victim+".bak")
		mustRunLine(t, c.line)
		wantBackups(t, 1)
		if !bytes.Equal(contentsOf(t, c.victim+".bak"), c.contents) || bytes.Equal(contentsOf(t, c.victim), c.contents) {
			t.Errorf("%s: the backup or the output is wrong", c.line)
		}
		os.Remove(c.victim + ".bak")
	}
}

func TestOwnOutputIsJustReplaced(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "encode photo.png gray.imx --gray")
	mustRunLine(t, "send photo.png sent.packets --bytes 3000 --effort 1")
	for round, in := range []string{"sent.imx", "gray.imx", "sent.imx"} {
		mustRunLine(t, fmt.Sprint("encode photo.png x.imx --lf-bits ", 5+round))
		for _, line := range []string{in + " y.imx --ber 0.05", in + " y.f32 --ebn0 2 --soft", "sent.packets y.packets --loss 0.3"} {
			mustRunLine(t, fmt.Sprint("channel ", line, " --seed ", round))
		}
		for extension := range strings.FieldsSeq("png jpg tif bmp gif ppm pgm") {
			mustRunLine(t, "decode "+in+" got."+extension)
		}
	}
	wantBackups(t, 0)
}

func TestOlderBackupsStay(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "a.pgm.bak", []byte("older"))
	putFile(t, "a.pgm", []byte("newer"))
	mustRunLine(t, "decode sent.imx a.pgm")
	if string(contentsOf(t, "a.pgm.bak")) != "older" || string(contentsOf(t, "a.pgm.2.bak")) != "newer" {
		t.Error("a backup was lost")
	}
}

func TestCodedDataUnderAPicturesNameIsPointedOut(t *testing.T) {
	enterWorkspace(t)
	wantMentions(t, mustRunLine(t, "encode photo.png new.PNG").stderr, "new.PNG now holds .imx data")
	wantMentions(t, mustRunLine(t, "channel sent.imx new.jpg --ber 0").stderr, "new.jpg now holds a damaged .imx file")
	if notice := mustRunLine(t, "encode photo.png new.bin").stderr; notice != "" {
		t.Errorf("an ordinary name got %q", notice)
	}
}

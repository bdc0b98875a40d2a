package main

import (
	"bytes"
	"encoding/json"
	"image"
	"image/png"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// smallPhoto is a 150×100 colour photograph, as a PNG file.
var smallPhoto = sync.OnceValues(func() ([]byte, error) {
	data, err := os.ReadFile("../../samples/chelsea.png")
	if err != nil {
		return nil, err
	}
	p, err := imagefile.Decode(data, 0)
	if err != nil {
		return nil, err
	}
	m, err := imagefile.Resize(p.Image, 150, 100, 0)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = png.Encode(&file, m)
	return file.Bytes(), err
})

// enterWorkspace moves the test to a folder with photo.png and, coded with the flags, sent.imx.
func enterWorkspace(t *testing.T, encodeFlags ...string) {
	t.Helper()
	photo, err := smallPhoto()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	putFile(t, "photo.png", photo)
	mustSucceed(t, append([]string{"encode", "photo.png", "sent.imx"}, encodeFlags...)...)
}

func putFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
}

func contentsOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func pictureIn(t *testing.T, path string) image.Image {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := imagefile.Decode(data, 0)
	if err != nil {
		t.Fatal(err)
	}
	return p.Image
}

// wantWorkspace checks that the folder holds photo.png, sent.imx, the others, and no more.
func wantWorkspace(t *testing.T, others ...string) {
	t.Helper()
	entries, _ := os.ReadDir(".")
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if want := slices.Sorted(slices.Values(append(others, "photo.png", "sent.imx"))); !slices.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

// printedJSON has the fields of --json by the names that users rely on.
type printedJSON struct {
	Output, Scheme       string
	Width, Height, Bytes int
	Color                bool
	MSSSIM               float64 `json:"ms_ssim"`
	BPP, BER, SSIM       float64
	Usable               float64
	PSNR                 *float64
	Parts                []struct {
		Name string
		Bits int
	}
	Bits, Flipped, Blocks, Segments int
	Damaged, Identical              bool

	MuxCode      string   `json:"mux_code"`
	HFCode       string   `json:"hf_code"`
	DesignBER    *float64 `json:"design_ber"`
	EstimatedBER float64  `json:"estimated_ber"`
	LostBlocks   int      `json:"lost_blocks"`
	LostSegments int      `json:"lost_segments"`
	MissingBytes int      `json:"missing_bytes"`
	ExtraBytes   int      `json:"extra_bytes"`
}

// figuresOf runs a command line, which has no quotes, with --json.
func figuresOf(t *testing.T, line string) (figures printedJSON) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRunLine(t, line+" --json").stdout), &figures); err != nil {
		t.Fatalf("imgmux %s --json: %v", line, err)
	}
	return figures
}

func mustRunLine(t *testing.T, line string) outcome {
	t.Helper()
	return mustSucceed(t, strings.Fields(line)...)
}

func wantMentions(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in %q", phrase, text)
		}
	}
}

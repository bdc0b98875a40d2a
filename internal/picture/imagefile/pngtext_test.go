package imagefile

import (
	"bytes"
	"image"
	"image/png"
	"maps"
	"testing"
)

func smallPNG(t testing.TB) []byte {
	var file bytes.Buffer
	if err := WritePNG(&file, image.NewGray(image.Rect(0, 0, 3, 2))); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestPNGTextIsReplacedByKeyword(t *testing.T) {
	file := SetPNGText(smallPNG(t), Text{"Title", "old"}, Text{"Author", "K1A"}, Text{"Source", "camera"})
	file = SetPNGText(file, Text{"Title", "Über"}, Text{"Source", ""})
	if got, want := PNGText(file), (map[string]string{"Title": "Über", "Author": "K1A", "Comment": markText}); !maps.Equal(got, want) {
		t.Errorf("the text is %q", got)
	}
	if !bytes.Contains(file, []byte("iTXtTitle\x00\x00\x00\x00\x00\xc3\x9cber")) || !bytes.Contains(file, []byte("tEXtAuthor\x00K1A")) {
		t.Errorf("the chunks are %q", file)
	}
	if _, err := png.Decode(bytes.NewReader(file)); err != nil || !IsIntactPNG(file) || IsIntactPNG(file[:len(file)-1]) {
		t.Errorf("it is not told from one that is cut short, or does not decode: %v", err)
	}
}

func FuzzPNGText(f *testing.F) {
	f.Add(SetPNGText(smallPNG(f), Text{"Title", "Über"}), "a")
	f.Fuzz(func(t *testing.T, file []byte, value string) {
		PNGText(file)
		if IsIntactPNG(file) && !IsIntactPNG(SetPNGText(file, Text{"Title", value})) {
			t.Error("its text has broken it")
		}
		if got := PNGText(SetPNGText(smallPNG(t), Text{"Title", value}))["Title"]; got != value {
			t.Errorf("%q reads as %q", value, got)
		}
	})
}

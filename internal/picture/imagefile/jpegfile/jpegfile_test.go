package jpegfile

import (
	"bytes"
	"image"
	"image/jpeg"
	"io"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func read(data []byte) (image.Image, string, error) {
	h, err := ReadHeader(sectionOf(data))
	if err != nil {
		return nil, "", err
	}
	return Decode(sectionOf(data), h)
}

func mustRead(t *testing.T, data []byte, wantLoss string) image.Image {
	t.Helper()
	m, loss, err := read(data)
	if err != nil || !strings.Contains(loss, wantLoss) || wantLoss == "" && loss != "" {
		t.Fatalf("got %q and %v, want %q", loss, err, wantLoss)
	}
	return m
}

// noise returns a grey baseline file of 45×64 pixels.
func noise(t testing.TB, quality int) []byte {
	m := image.NewGray(image.Rect(0, 0, 45, 64))
	_, _ = rand.NewChaCha8([32]byte{}).Read(m.Pix)
	var file bytes.Buffer
	if err := jpeg.Encode(&file, m, &jpeg.Options{Quality: quality}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../testdata/devices/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func marker(code byte) []byte { return []byte{0xff, code} }

// sameRows allows for the rounding of two inverse DCTs.
func sameRows(a, b image.Image, from, to int) bool {
	for y := from; y < to; y++ {
		for x := range a.Bounds().Dx() {
			_, p, _, _ := a.At(x, y).RGBA()
			_, q, _, _ := b.At(x, y).RGBA()
			if max(p, q)-min(p, q) > 2*0x101 {
				return false
			}
		}
	}
	return true
}

func TestComponentsAgreeWithPackageJPEG(t *testing.T) {
	for _, quality := range []int{5, 50, 100} {
		data := noise(t, quality)
		h, _ := ReadHeader(sectionOf(data))
		planes, loss, err := Components(sectionOf(data), h)
		got, _ := h.combine(planes)
		want, _ := jpeg.Decode(bytes.NewReader(data))
		if err != nil || loss != "" || got.Bounds() != want.Bounds() || !sameRows(got, want, 0, 64) {
			t.Errorf("quality %d differs: %q, %v", quality, loss, err)
		}
	}
}

func TestMissingTablesAndEndAreSupplied(t *testing.T) {
	data := noise(t, 90)
	want := mustRead(t, data, "")
	bare := slices.Concat(data[:bytes.Index(data, marker(markerDHT))], data[bytes.Index(data, marker(markerSOS)):])
	for name, file := range map[string][]byte{"no tables": bare, "no end": data[:len(data)-2], "neither": bare[:len(bare)-2]} {
		if !reflect.DeepEqual(mustRead(t, file, ""), want) {
			t.Errorf("%s: the picture differs", name)
		}
	}
}

func TestCutFileKeepsItsRows(t *testing.T) {
	data := noise(t, 90)
	whole, cut := mustRead(t, data, ""), data[:len(data)*6/10]
	for name, after := range map[string][]byte{"nothing": nil, "an end marker": marker(markerEOI), "zeros": make([]byte, 9000)} {
		m := mustRead(t, slices.Concat(cut, after), "cut short: 32 of its 64 rows").(*image.Gray)
		if !sameRows(m, whole, 0, 32) || m.GrayAt(20, 50).Y != 128 {
			t.Errorf("followed by %s, the picture is wrong", name)
		}
	}
}

func TestNoCutGoesUnmentioned(t *testing.T) {
	for _, data := range [][]byte{fixture(t, "progressive-restarts.jpg"), fixture(t, "thirds.jpg"), fixture(t, "../progressive.jpg")} {
		for length := range len(data) - 3 {
			if _, loss, err := read(data[:length]); err == nil && loss == "" {
				t.Fatalf("%d of %d bytes pass for the whole", length, len(data))
			}
		}
		mustRead(t, data[:len(data)-2], "")
	}
	progressive := fixture(t, "progressive-restarts.jpg")
	mustRead(t, progressive[:bytes.LastIndex(progressive, marker(markerSOS))], "every row is kept")
}

func TestRestartMarkersBoundTheDamage(t *testing.T) {
	data := fixture(t, "thirds.jpg") // a marker after every 8 of its 35 rows
	holed := slices.Concat(data[:bytes.Index(data, marker(markerRST0))+4], data[bytes.Index(data, marker(markerRST0+2)):])
	m, whole := mustRead(t, holed, "damaged: 19 of its 35 rows"), mustRead(t, data, "")
	if !sameRows(m, whole, 0, 8) || !sameRows(m, whole, 24, 35) {
		t.Error("rows beside the hole are wrong")
	}
}

func TestEndlessScansAreRefused(t *testing.T) {
	data := fixture(t, "progressive-restarts.jpg")
	last := data[bytes.LastIndex(data, marker(markerSOS)) : len(data)-2]
	if _, _, err := read(slices.Concat(data[:len(data)-2], bytes.Repeat(last, 300))); err == nil || !strings.Contains(err.Error(), "256 scans") {
		t.Errorf("got %v", err)
	}
}

func FuzzComponents(f *testing.F) {
	for _, name := range []string{"progressive-restarts.jpg", "thirds.jpg", "subsampled-cmyk.jpg"} {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := ReadHeader(sectionOf(data))
		if err != nil || h.Width > 256 || h.Height > 256 {
			return
		}
		if planes, _, err := Components(sectionOf(data), h); err == nil {
			if m, err := h.combine(planes); err == nil && m.Bounds() != image.Rect(0, 0, h.Width, h.Height) {
				t.Fatalf("%v for %d×%d", m.Bounds(), h.Width, h.Height)
			}
		}
	})
}

package imagefile

import (
	"bytes"
	"errors"
	"image"
	"image/draw"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/sys/safefile"
)

func randomPicture(width, height int) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	rand.NewChaCha8([32]byte{}).Read(m.Pix)
	for i := 3; i < len(m.Pix); i += 4 {
		m.Pix[i] = 255
	}
	return m
}

func largestDifference(a, b image.Image) (largest uint8) {
	other := toRGBA(b).Pix
	for i, v := range toRGBA(a).Pix {
		largest = max(largest, max(v, other[i])-min(v, other[i]))
	}
	return largest
}

func save(path string, m image.Image) error {
	output, err := OutputFor(filepath.Ext(path))
	if err != nil {
		return err
	}
	_, err = safefile.Replace(path, HasMark, func(w io.Writer) error { return output.WriteMarked(w, m) })
	return err
}

func TestOnlyMarkedFilesHaveTheMark(t *testing.T) {
	hasMark := func(data []byte) bool { return HasMark(sourceOf(data).section()) }
	for _, extension := range []string{"png", "ppm", "pgm", "pnm", "tif", "bmp", "jpg", "gif"} {
		output, _ := OutputFor(extension)
		for _, m := range []image.Image{randomPicture(1, 1), randomPicture(200, 150), Gray(quadrants())} {
			marked, plain := encoded(t, output.WriteMarked, m), encoded(t, output.Write, m)
			if !hasMark(marked) || hasMark(plain) {
				t.Errorf("%s: the mark is found %v with it and %v without", extension, hasMark(marked), hasMark(plain))
			}
			a, errA := Decode(marked, 0)
			b, errB := Decode(plain, 0)
			if errA != nil || errB != nil || !reflect.DeepEqual(a, b) {
				t.Errorf("%s: the mark changes what is read: %v, %v", extension, errA, errB)
			}
		}
	}
}

func saveAndLoad(t *testing.T, name string, m image.Image) *Picture {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := save(path, m); err != nil {
		t.Fatal(err)
	}
	p, err := load(path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestExactFormats(t *testing.T) {
	formats := map[string]string{"a.PNG": "PNG", "a": "PNG", "a.Ppm": "PNM", "a.pnm": "PNM", "a.TIF": "TIFF", "a.tiff": "TIFF", "a.bmp": "BMP"}
	for name, want := range formats {
		output, _ := OutputFor(filepath.Ext(name))
		if got := FormatOf(encoded(t, output.WriteMarked, quadrants())); got != want {
			t.Errorf("%s was written as %s", name, got)
		}
	}
	for _, size := range []image.Point{{1, 1}, {1, 9}, {4, 1}, {7, 3}, {8, 2}, {9, 2}, {math.MaxUint16, 3}} {
		colour := randomPicture(size.X, size.Y)
		for name := range formats {
			for _, m := range []image.Image{colour, Gray(colour)} {
				if p := saveAndLoad(t, name, m); !reflect.DeepEqual(p.Image, m) {
					t.Errorf("%s, %T of %v: came back changed", name, m, size)
				}
			}
		}
	}
}

func TestSidesBeyond16Bits(t *testing.T) {
	wide := randomPicture(100_000, 2)
	for _, name := range []string{"a.png", "a.ppm", "a.bmp"} {
		if !reflect.DeepEqual(saveAndLoad(t, name, wide).Image, wide) {
			t.Errorf("%s came back changed", name)
		}
	}
	for _, name := range []string{"a.tif", "a.jpg", "a.gif"} {
		if err := save(filepath.Join(t.TempDir(), name), wide); err == nil || !strings.Contains(err.Error(), "too large to write") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLossesAreAnnounced(t *testing.T) {
	colour := randomPicture(19, 19)
	for _, extension := range []string{".png", ".pgm", ".ppm", ".gif", ".JPG", ".jpeg"} {
		output, err := OutputFor(extension)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range []image.Image{colour, randomPicture(9, 9), Gray(colour)} {
			exact := reflect.DeepEqual(saveAndLoad(t, "a"+extension, m).Image, m)
			if exact != (output.Notice(m) == "") {
				t.Errorf("%s, %T: exact is %v, and the notice %q", extension, m, exact, output.Notice(m))
			}
		}
	}
	if _, err := OutputFor(".webp"); err == nil {
		t.Error("WebP output was accepted")
	}
}

func TestSubImagesAreWrittenAlone(t *testing.T) {
	part := randomPicture(20, 20).SubImage(image.Rect(3, 5, 12, 9))
	want := image.NewRGBA(image.Rect(0, 0, 9, 4))
	draw.Draw(want, want.Rect, part, part.Bounds().Min, draw.Src)
	for _, name := range []string{"a.png", "a.ppm"} {
		if !reflect.DeepEqual(saveAndLoad(t, name, part).Image, want) {
			t.Errorf("%s came back changed", name)
		}
	}
}

func TestPNGOfManyStripsOnAnyNumberOfCores(t *testing.T) {
	m := randomPicture(700, 800)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	onOne := encoded(t, WritePNG, m)
	runtime.GOMAXPROCS(3)
	if !bytes.Equal(encoded(t, WritePNG, m), onOne) {
		t.Error("the file depends on the number of cores")
	}
	if got, err := png.Decode(bytes.NewReader(onOne)); err != nil || !reflect.DeepEqual(got, m) {
		t.Errorf("came back changed: %v", err)
	}
}

// A fullDisk takes only so many bytes.
type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestWriteErrorsAreReported(t *testing.T) {
	for _, extension := range []string{"png", "ppm", "pgm", "tif", "bmp", "jpg", "gif"} {
		output, _ := OutputFor(extension)
		size := len(encoded(t, output.WriteMarked, quadrants()))
		for _, room := range []int{0, size / 2, size - 1} {
			if err := output.WriteMarked(&fullDisk{room}, quadrants()); err == nil {
				t.Errorf("%s: no error with room for %d of %d bytes", extension, room, size)
			}
		}
	}
}

func TestResize(t *testing.T) {
	wide := randomPicture(40, 20)
	for asked, want := range map[image.Point]image.Point{{10, 30}: {10, 30}, {90, 2}: {90, 2}, {10, 0}: {10, 5}, {0, 3}: {6, 3}, {1, 0}: {1, 1}} {
		for _, m := range []image.Image{wide, Gray(wide)} {
			got, err := Resize(m, asked.X, asked.Y, 0)
			if err != nil {
				t.Fatal(err)
			}
			if got.Bounds().Size() != want || got.ColorModel() != m.ColorModel() || !toRGBA(got).Opaque() {
				t.Errorf("%T to %v: got %T of %v", m, asked, got, got.Bounds())
			}
		}
	}
	small, _ := Resize(quadrants(), 16, 16, 0)
	if large, _ := Resize(small, 32, 32, 0); quadrantOrder(large) != "0123" {
		t.Errorf("quadrants are %s", quadrantOrder(large))
	}
	if _, err := Resize(wide, 100_000, 0, 0); !errors.Is(err, ErrTooLarge) {
		t.Errorf("beyond the limit: %v", err)
	}
}

func photograph(b *testing.B, width int) image.Image {
	p, err := load("../../../samples/coffee.png")
	if err != nil {
		b.Fatal(err)
	}
	m := image.NewRGBA(image.Rect(0, 0, width, width*3/4))
	tile := p.Image.Bounds()
	for y := 0; y < m.Rect.Dy(); y += tile.Dy() {
		for x := 0; x < width; x += tile.Dx() {
			draw.Draw(m, tile.Add(image.Pt(x, y)), p.Image, image.Point{}, draw.Src)
		}
	}
	return m
}

func BenchmarkPNGBesideImagePNG(b *testing.B) {
	m := photograph(b, 600)
	var ours, theirs time.Duration
	var ourBytes, theirBytes int
	for b.Loop() {
		start := time.Now()
		ourBytes = len(encoded(b, WritePNG, m))
		middle := time.Now()
		theirBytes = len(encoded(b, png.Encode, m))
		ours, theirs = ours+middle.Sub(start), theirs+time.Since(middle)
	}
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "x-speed")
	b.ReportMetric(float64(ourBytes)/float64(theirBytes), "x-size")
}

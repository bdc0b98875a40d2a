package imagefile

import (
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// floatTIFF is one row of grey samples, with GDAL's tag for no data.
func floatTIFF(noData string, samples ...float32) []byte {
	le, n := binary.LittleEndian, uint32(len(samples))
	file, _ := binary.Append(le.AppendUint32([]byte("II*\x00"), 8+4*n), le, samples)
	const long, text = 4 << 16, 2 << 16
	file, _ = binary.Append(le.AppendUint16(file, 7), le, []uint32{
		long | 256, 1, n, long | 257, 1, 1, long | 258, 1, 32, long | 262, 1, 1, long | 273, 1, 8, long | 339, 1, 3, text | 42113, 4,
	})
	return append(file, (noData + "\x00\x00\x00\x00\x00\x00\x00\x00")...)
}

func levelsOf(m image.Image) []uint16 {
	levels := make([]uint16, len(m.(*image.Gray16).Pix)/2)
	_, _ = binary.Decode(m.(*image.Gray16).Pix, binary.BigEndian, levels)
	return levels
}

func TestRangeOfFloats(t *testing.T) {
	nan, deep, exact := float32(math.NaN()), Options{Deep: true}, Options{Exact: true}
	hot := slices.Concat([]float32{1e9, -1e9}, slices.Repeat([]float32{10.5, 20.5}, 2000))
	for name, test := range map[string]struct {
		options Options
		file    []byte
		start   []uint16
		notice  string
	}{
		"0 to 1":         {deep, floatTIFF("", 0.2, 0.6), []uint16{13107, 39321}, "0 to 1 is stretched"},
		"narrow":         {deep, floatTIFF("", 0.5, 0.625), []uint16{0, 65535}, "0.5 to 0.625 is stretched"},
		"narrow, full":   {Options{Deep: true, Range: FullRange}, floatTIFF("", 0.2, 0.25), []uint16{13107, 16384}, "0 to 1 is"},
		"heights":        {deep, floatTIFF("", -100, 0, 400), []uint16{0, 13107, 65535}, "span -100 to 400"},
		"chosen":         {Options{Deep: true, Range: Range{low: -50, high: 200}}, floatTIFF("", -100, 0, 400), []uint16{0, 13107, 65535}, "clips 2 of 3"},
		"hot pixels":     {deep, floatTIFF("", hot...), []uint16{65535, 0, 0, 65535}, "clips 2 of 4002"},
		"flat":           {deep, floatTIFF("", 1.5, 1.5), []uint16{65535}, "0 to 1.5 is"},
		"gaps":           {deep, floatTIFF("77", 77, nan, -math.MaxFloat32, float32(math.Inf(1)), 5, 6), []uint16{0, 0, 0, 0, 0, 65535}, "4 of 6 samples hold no data"},
		"undeclared gap": {deep, floatTIFF("", -9999, 300, 100, 600), []uint16{0, 26214, 0, 65535}, "1 of 4 samples hold no data"},
		"sea bed":        {deep, floatTIFF("", -9999, -9990), []uint16{0, 65535}, "span -9999 to -9990"},
		"only gaps":      {deep, floatTIFF("", nan), []uint16{0}, "1 of 1 samples hold no data"},
		"counts":         {deep, floatTIFF("", 7000, 65535), []uint16{7000, 65535}, ""},
		"exact":          {exact, floatTIFF("1", 0, 1), []uint16{0, 1}, ""},
	} {
		p := decodeWith(t, test.options, test.file)
		got, notices := levelsOf(p.Image)[:len(test.start)], strings.Join(p.Notices, "\n")
		if !slices.Equal(got, test.start) || p.White != 65535 || !strings.Contains(notices, test.notice) || test.notice == "" && notices != "" {
			t.Errorf("%s: got %v and %q", name, got, notices)
		}
	}
	for _, sample := range []float32{0.5, -1, 65536, nan} {
		if _, err := exact.Decode(floatTIFF("", 3, sample)); err == nil || !strings.Contains(err.Error(), "--depth 16") {
			t.Errorf("%v: got %v", sample, err)
		}
	}
}

func TestSharedRange(t *testing.T) {
	for want, pair := range map[string][2][]byte{
		"-1:9":      {floatTIFF("", -1, 2.5), floatTIFF("", 3, 9)},
		"0:1":       {floatTIFF("", 0, 1), floatTIFF("", 0.25, 0.5)},
		"-0.5:4095": {[]byte("P2 1 1 4095 7"), floatTIFF("", -0.5, 7)},
		"full":      {[]byte("P2 1 1 4095 7"), floatTIFF("", 0.5)},
	} {
		a, _ := decode(sourceOf(pair[0]), 0)
		b, _ := decode(sourceOf(pair[1]), 0)
		if got := SharedRange(a, b); got.String() != want || SharedRange(b, a) != got {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

var instrumentFiles = []string{"instruments/float-predictor-tiles.tif", "instruments/float-big-endian.tif", "instruments/signed-differences.tif"}

func TestHeightsAsLibtiffWritesThem(t *testing.T) {
	for _, name := range instrumentFiles {
		for i, got := range levelsOf(decodeWith(t, Options{Deep: true, Range: Range{low: -1000, high: 64535}}, fixture(t, name)).Image) {
			if want := 25*(i%20) - 7*(i/20) + 900; int(got) != want {
				t.Fatalf("%s: sample %d is %d, want %d", name, i, got, want)
			}
		}
	}
}

func TestStrayBytesAroundAJPEG(t *testing.T) {
	for _, jpeg := range [][]byte{encoded(t, encodeJPEG, quadrants()), fixture(t, "progressive.jpg")} {
		for _, stray := range []string{"\x00", "\xff", "v\x002\x00\x00", "ACK IMG \xff\xd9\xff\xc0\r\n", strings.Repeat("\x55", 256)} {
			p := mustDecode(t, slices.Concat([]byte(stray), jpeg, []byte(stray)))
			if !reflect.DeepEqual(p.Image, mustDecode(t, jpeg).Image) || len(p.Notices) != 1 {
				t.Errorf("%q: changed, or the notices are %q", stray, p.Notices)
			}
		}
		for _, other := range []string{"PK\x03\x04", "ID3\x03", "\xc0\x00", "\x00\xd8\xff\xe1..Exif\x00\x00", string(make([]byte, 512))} {
			if !IsUnknown(append([]byte(other), jpeg...)) {
				t.Errorf("%.12q was taken for stray bytes", other)
			}
		}
	}
	noise, random := append([]byte("\x00"+jpegStart), make([]byte, 1<<18)...), rand.NewChaCha8([32]byte{})
	_, _ = random.Read(noise[4:])
	for range 2000 {
		if _, _ = random.Read(noise[4:16]); !IsUnknown(noise) {
			t.Fatalf("%x was taken for a JPEG", noise[:16])
		}
	}
}

package imagefile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// deviceFiles names the fixtures that stand beside a PNG of what they hold.
func deviceFiles(t testing.TB) (names []string) {
	for _, extension := range []string{"jpg", "tif", "webp"} {
		paths, _ := filepath.Glob("testdata/devices/*." + extension)
		if len(paths) == 0 {
			t.Fatalf("no %s files", extension)
		}
		for _, path := range paths {
			names = append(names, "devices/"+filepath.Base(path))
		}
	}
	return names
}

func TestFilesOfDevicesReadAsInOtherPrograms(t *testing.T) {
	for _, name := range deviceFiles(t) {
		t.Run(name, func(t *testing.T) {
			data := fixture(t, name)
			got, want := mustDecode(t, data).Image, mustDecode(t, fixture(t, strings.TrimSuffix(name, filepath.Ext(name))+".png")).Image
			slack := byte(1) // for rounding
			if strings.Contains(name, "jp") || strings.Contains(name, "webp") {
				slack = 4 // transforms differ
			}
			if got.Bounds() != want.Bounds() {
				t.Fatalf("size is %v, want %v", got.Bounds(), want.Bounds())
			}
			if difference := largestDifference(got, want); difference > slack {
				t.Errorf("samples differ by up to %d", difference)
			}
			if _, err := Decode(data, int64(got.Bounds().Dx()*got.Bounds().Dy()-1)); !errors.Is(err, ErrTooLarge) {
				t.Errorf("beyond the limit: %v", err)
			}
		})
	}
}

func TestCutJPEGSaysSo(t *testing.T) {
	data := everyFormat(t)["JPEG"]
	wantNotices(t, mustDecode(t, data[:len(data)-6]), "the file is cut short: 16 of its 32 rows are kept, and what is missing is grey")
	wantError(t, data[:100], "damaged JPEG file: it is cut short")
}

func withChunk(png []byte, kind string, body []byte) []byte {
	const endOfIHDR = 33
	return slices.Concat(png[:endOfIHDR], appendChunk(nil, kind, body), png[endOfIHDR:])
}

func deflated(data string) string {
	var buffer bytes.Buffer
	w := zlib.NewWriter(&buffer)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return buffer.String()
}

// hiddenOrientations returns files that are to be turned clockwise.
func hiddenOrientations(t testing.TB) map[string][]byte {
	files, block := everyFormat(t), string(exifBlock(binary.BigEndian, 6))
	raw := fmt.Sprintf("\nexif\n%8d\n%x\n%x\n", len(block)+6, "Exif\x00\x00", block)
	return map[string][]byte{
		"tEXt":             withChunk(files["PNG"], "tEXt", []byte("Raw profile type exif\x00"+raw)),
		"zTXt":             withChunk(files["PNG"], "zTXt", []byte("Raw profile type APP1\x00\x00"+deflated(raw))),
		"iTXt":             withChunk(files["PNG"], "iTXt", []byte("Raw profile type exif\x00\x01\x00en\x00\x00"+deflated(raw))),
		"padded segment":   slices.Concat(files["JPEG"][:2], app1("x"), []byte{0, 0, 0xff}, app1("Exif\x00\x00"+block), files["JPEG"][2:]),
		"padded structure": slices.Concat(files["JPEG"][:2], app1("Exif\x00\x00\x00\x00"+block), files["JPEG"][2:]),
	}
}

func TestOrientationInOddPlaces(t *testing.T) {
	for name, data := range hiddenOrientations(t) {
		if got := quadrantOrder(mustDecode(t, data).Image); got != "2031" {
			t.Errorf("%s: quadrants are %s", name, got)
		}
	}
}

func TestFaultsBesideThePixelsAreOverlooked(t *testing.T) {
	files := everyFormat(t)
	flipped := func(data []byte, at int) []byte {
		data = slices.Clone(data)
		data[at] ^= 1
		return data
	}
	for name, data := range map[string][]byte{
		"stale text checksum": flipped(withChunk(files["PNG"], "tEXt", []byte("Comment\x00edited")), 50),
		"no IEND":             files["PNG"][:len(files["PNG"])-12],
		"wrong IEND checksum": flipped(files["PNG"], len(files["PNG"])-1),
		"needless palette":    withChunk(files["PNG"], "PLTE", []byte{1, 2}),
		"GIF screen of 0×0":   slices.Concat(files["GIF"][:6], make([]byte, 4), files["GIF"][10:]),
		"stale RIFF length":   slices.Concat(files["WebP"][:4], []byte{20, 0, 0, 0}, files["WebP"][8:]),
	} {
		if p, err := Decode(data, 0); err != nil || quadrantOrder(p.Image) != "0123" {
			t.Errorf("%s was not read rightly: %v", name, err)
		}
	}
	wantError(t, flipped(files["PNG"], len(files["PNG"])-13), "damaged PNG file: invalid checksum")
}

func TestChunksAmongThePixelsOfPNG(t *testing.T) {
	const endOfIHDR = 33
	whole := everyFormat(t)["PNG"]
	file := slices.Clone(whole[:endOfIHDR])
	for i, b := range whole[endOfIHDR+8 : len(whole)-16] {
		if file = appendChunk(file, "IDAT", []byte{b}); i%5 == 0 {
			file = appendChunk(file, "tEXt", []byte("Comment\x00"))
		}
	}
	if got := quadrantOrder(mustDecode(t, file).Image); got != "0123" {
		t.Errorf("quadrants are %s", got)
	}
	wantError(t, whole[:len(whole)-30], "damaged PNG file: not enough pixel data")
	wantError(t, appendChunk(whole[:endOfIHDR], "IEND", nil), "damaged PNG file: it has no pixel data")
}

func deepRow(samples ...uint16) *image.Gray16 {
	m := image.NewGray16(image.Rect(0, 0, len(samples), 1))
	for x, v := range samples {
		m.SetGray16(x, 0, color.Gray16{v})
	}
	return m
}

func TestRange(t *testing.T) {
	asPNG := func(samples ...uint16) []byte { return encoded(t, png.Encode, deepRow(samples...)) }
	colour := image.NewRGBA64(image.Rect(0, 0, 1, 1))
	colour.SetRGBA64(0, 0, color.RGBA64{100, 300, 1100, math.MaxUint16})
	thermal := append([]uint16{7800, 8000, 8800, 0, math.MaxUint16}, slices.Repeat([]uint16{7800, 8800}, 100_000)...)
	for name, test := range map[string]struct {
		data         []byte
		flag, notice string
		start        []byte
	}{
		"ten bits":         {asPNG(0, 512, 1023), "auto", "span 0 to 1023 of 0 to 65535; 0 to 1023 is stretched", []byte{0, 128, 255}},
		"fourteen bits":    {asPNG(0, 16383), "auto", "clips 0 of 2;", []byte{0, 255}},
		"dead, hot pixels": {asPNG(thermal...), "auto", "span 0 to 65535 of 0 to 65535; 7800 to 8800 is stretched from black to white, which clips 2 of 200005;", []byte{0, 51, 255, 0, 255}},
		"colour":           {encoded(t, png.Encode, colour), "auto", "; 100 to 1100 is", []byte{0, 51, 255, 255}},
		"PGM":              {[]byte("P2 2 1 4095 100 200"), "auto", "100 to 200 of 0 to 4095", []byte{0, 255}},
		"honest PGM":       {[]byte("P2 2 1 1023 100 900"), "auto", noticeDepth, []byte{25, 224}},
		"wide":             {asPNG(1000, 20000), "auto", noticeDepth, []byte{4, 78}},
		"flat":             {asPNG(1000, 1000), "auto", noticeDepth, []byte{4, 4}},
		"once 8 bits":      {asPNG(3*257, 9*257), "auto", noticeDepth, []byte{3, 9}},
		"full":             {asPNG(0, 1023), "full", noticeDepth, []byte{0, 4}},
		"chosen":           {asPNG(0, 120, 60000), "100:200", "100 to 200 is stretched from black to white, which clips 2 of 3;", []byte{0, 51, 255}},
		"8 bits":           {[]byte("P2 1 1 255 120"), "100:200", "is not applied", []byte{120}},
	} {
		r, err := ParseRange(test.flag)
		if err != nil || r.String() != test.flag {
			t.Fatalf("%q became %v, %v", test.flag, r, err)
		}
		p, err := Options{Range: r}.Decode(test.data)
		if err != nil {
			t.Fatal(err)
		}
		if got := writableRaster(p.Image).Pix[:len(test.start)]; !bytes.Equal(got, test.start) || len(p.Notices) != 1 || !strings.Contains(p.Notices[0], test.notice) {
			t.Errorf("%s: got %v and %q", name, got, p.Notices)
		}
	}
	for _, text := range []string{"", "5", "5:5", "9:1", "NaN:5", "0:Inf", "0x10:99"} {
		if _, err := ParseRange(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

// taggedFiles returns one colour, 200 100 50, in each form that can hold a profile.
func taggedFiles(t testing.TB, profile []byte) map[string][]byte {
	c, dot := color.RGBA{200, 100, 50, 255}, image.Rect(0, 0, 1, 1)
	deep := image.NewRGBA64(dot)
	deep.Set(0, 0, c)
	iCCP := []byte("name\x00\x00" + deflated(string(profile)))
	app2 := func(part byte, data []byte) []byte {
		segment := app1("ICC_PROFILE\x00" + string([]byte{part, 2}) + string(data))
		segment[1]++
		return segment
	}
	jpeg := encoded(t, encodeJPEG, rgbaRow(200, 100, 50, 255))
	return map[string][]byte{
		"PNG":         withChunk(encoded(t, png.Encode, rgbaRow(200, 100, 50, 255)), "iCCP", iCCP),
		"16-bit PNG":  withChunk(encoded(t, png.Encode, deep), "iCCP", iCCP),
		"palette PNG": withChunk(encoded(t, png.Encode, image.NewPaletted(dot, color.Palette{c})), "iCCP", iCCP),
		"JPEG":        slices.Concat(jpeg[:2], app2(2, profile[9:]), app2(1, profile[:9]), jpeg[2:]),
		"TIFF":        fixture(t, "profiles/display-p3.tif"),
		"WebP":        fixture(t, "profiles/display-p3.webp"),
	}
}

func TestProfileIsAppliedUnlessIgnored(t *testing.T) {
	for name, data := range taggedFiles(t, fixture(t, "profiles/display-p3.icc")) {
		p := mustDecode(t, data)
		if largestDifference(p.Image, rgbaRow(215, 93, 31, 255)) > 1 || !strings.Contains(p.Notices[len(p.Notices)-1], `from "Display P3" to sRGB`) {
			t.Errorf("%s: got %v and %q", name, p.Image, p.Notices)
		}
		if p, err := (Options{IgnoreProfile: true}).Decode(data); err != nil || largestDifference(p.Image, rgbaRow(200, 100, 50, 255)) > 1 {
			t.Errorf("%s with its profile ignored: got %v, %v", name, p, err)
		}
	}
	p := mustDecode(t, taggedFiles(t, []byte("this is no profile"))["PNG"])
	if wantNotices(t, p, "the colour profile is not applied, since it is damaged; colours may be off"); !reflect.DeepEqual(p.Image, rgbaRow(200, 100, 50, 255)) {
		t.Errorf("got %v", p.Image)
	}
}

func TestColourChunksOfPNG(t *testing.T) {
	gamma := func(file []byte, g uint32) []byte {
		return withChunk(file, "gAMA", binary.BigEndian.AppendUint32(nil, g))
	}
	var p3 []byte
	for _, v := range []uint32{31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000} {
		p3 = binary.BigEndian.AppendUint32(p3, v)
	}
	colour := encoded(t, png.Encode, rgbaRow(200, 100, 50, 255))
	for name, test := range map[string]struct {
		data []byte
		want image.Image
	}{
		"linear":             {gamma(colour, 100000), rgbaRow(229, 168, 122, 255)},
		"linear grey":        {gamma(encoded(t, png.Encode, grayRow(0, 128, 255)), 100000), grayRow(0, 188, 255)},
		"linear 16-bit grey": {gamma(encoded(t, png.Encode, deepRow(0, 1<<15, 65535)), 100000), grayRow(0, 188, 255)},
		"usual gamma":        {gamma(colour, 45455), rgbaRow(200, 100, 50, 255)},
		"sRGB wins":          {withChunk(gamma(colour, 100000), "sRGB", []byte{0}), rgbaRow(200, 100, 50, 255)},
		"cHRM":               {withChunk(colour, "cHRM", p3), rgbaRow(215, 93, 31, 255)},
		"cICP wins":          {withChunk(withChunk(colour, "sRGB", []byte{0}), "cICP", []byte{12, 13, 0, 1}), rgbaRow(215, 93, 31, 255)},
	} {
		if got := mustDecode(t, test.data).Image; !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestHeightAfterTheScan(t *testing.T) {
	whole := everyFormat(t)["JPEG"]
	at, end := bytes.Index(whole, []byte{0xff, 0xc0})+5, len(whole)-2
	for _, stated := range [][]byte{{0, 0}, {0xff, 0xff}} {
		p := mustDecode(t, slices.Concat(whole[:at], stated, whole[at+2:end], []byte{0xff, 0xdc, 0, 4, 0, 32}, whole[end:]))
		if wantNotices(t, p); p.Image.Bounds().Dy() != 32 || quadrantOrder(p.Image) != "0123" {
			t.Errorf("stated height %v: got %v", stated, p.Image.Bounds())
		}
	}
}

func TestTextModeIsNeverSilent(t *testing.T) {
	for _, extension := range []string{"png", "ppm", "pgm", "tif", "bmp", "jpg", "gif"} {
		output, _ := OutputFor(extension)
		data := encoded(t, output.Write, randomPicture(60, 40))
		if p, err := Decode(bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")), 0); err == nil && !strings.Contains(fmt.Sprint(p.Notices), "garble") {
			t.Errorf("%s: the notices are %q", extension, p.Notices)
		}
	}
}

func TestStrayAndSurplusBytes(t *testing.T) {
	files := everyFormat(t)
	tables := bytes.Index(files["JPEG"], []byte{0xff, 0xc4})
	for data, want := range map[string]string{
		string(slices.Insert(files["JPEG"], tables, 1, 2)): "2 stray bytes",
		string(files["BMP"]) + "abc":                       "3 more bytes",
		"P5 2 1 255\nabc":                                  "1 more bytes",
		"P4 2 1\nabc":                                      "2 more bytes",
		"P2 2 1 255 1 2 3":                                 "more samples",
		"P5 2 1 255\nab\n":                                 "",
		"P5\r\n2 1\r\n255\r\nab\r\n":                       "",
		"P2 2 1 255 1 2\n\n# the end\n":                    "",
	} {
		if got := strings.Join(mustDecode(t, []byte(data)).Notices, ""); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%.20q: got %q, want %q", data, got, want)
		}
	}
}

func TestAsStoredTurnsAndCropsAtSixteenBits(t *testing.T) {
	data := withChunk(encoded(t, png.Encode, deepRow(1, 40000, 65535)), "eXIf", exifBlock(binary.BigEndian, 2))
	p, err := Options{AsStored: true}.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	if got := Crop(p.Image, image.Rect(1, 0, 3, 1)); !reflect.DeepEqual(got, deepRow(40000, 1)) || p.Notices != nil {
		t.Errorf("got %v and %q", got, p.Notices)
	}
}

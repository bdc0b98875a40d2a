package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

var quadrantColors = []color.RGBA{{255, 255, 255, 255}, {0, 0, 0, 255}, {200, 40, 40, 255}, {40, 60, 200, 255}}

// quadrants is white, black, red and blue, in reading order.
func quadrants() *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, 32, 32))
	for i, c := range quadrantColors {
		draw.Draw(m, image.Rect(0, 0, 16, 16).Add(image.Pt(i%2*16, i/2*16)), image.NewUniform(c), image.Point{}, draw.Src)
	}
	return m
}

// quadrantOrder tells which of quadrantColors is in each quadrant, with "?" for none.
func quadrantOrder(m image.Image) string {
	order := ""
	for i := range 4 {
		got := color.RGBAModel.Convert(m.At(8+i%2*16, 8+i/2*16)).(color.RGBA)
		near := func(a, b uint8) bool { return max(a, b)-min(a, b) <= 3 }
		index := slices.IndexFunc(quadrantColors, func(c color.RGBA) bool {
			return near(c.R, got.R) && near(c.G, got.G) && near(c.B, got.B) && got.A == 255
		})
		order += string("?0123"[index+1])
	}
	return order
}

func encoded(t testing.TB, encode func(io.Writer, image.Image) error, m image.Image) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := encode(&file, m); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func encodeTIFF(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) }

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func load(path string) (*Picture, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	raw, err := ReadRaw(f, 0)
	if err != nil {
		return nil, err
	}
	return Options{}.Convert(raw)
}

func mustDecode(t testing.TB, data []byte) *Picture {
	t.Helper()
	p, err := Decode(data, 0)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantError(t *testing.T, data []byte, cause string) {
	t.Helper()
	if _, err := Decode(data, 0); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%.24q: got %v, want %q", data, err, cause)
	}
}

func wantNotices(t *testing.T, p *Picture, want ...string) {
	t.Helper()
	if !slices.Equal(p.Notices, want) {
		t.Errorf("notices are %q, want %q", p.Notices, want)
	}
}

func quadrantsAsGIF(t testing.TB, frames int) []byte {
	var palette color.Palette
	for _, c := range quadrantColors {
		palette = append(palette, c)
	}
	frame := image.NewPaletted(quadrants().Rect, palette)
	draw.Draw(frame, frame.Rect, quadrants(), image.Point{}, draw.Src)
	return encoded(t, func(w io.Writer, _ image.Image) error {
		return gif.EncodeAll(w, &gif.GIF{Image: slices.Repeat([]*image.Paletted{frame}, frames), Delay: slices.Repeat([]int{5}, frames)})
	}, nil)
}

// everyFormat returns quadrants in each format, by its name.
func everyFormat(t testing.TB) map[string][]byte {
	return map[string][]byte{
		"PNG":  encoded(t, png.Encode, quadrants()),
		"JPEG": encoded(t, encodeJPEG, quadrants()),
		"TIFF": encoded(t, encodeTIFF, quadrants()),
		"BMP":  encoded(t, bmp.Encode, quadrants()),
		"PNM":  encoded(t, Output{write: writePPM}.Write, quadrants()),
		"GIF":  quadrantsAsGIF(t, 1),
		"WebP": fixture(t, "lossless.webp"),
	}
}

func TestFormatsAreKnownByContent(t *testing.T) {
	for name, data := range everyFormat(t) {
		path := filepath.Join(t.TempDir(), "misnamed.gif")
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
		p, err := load(path)
		if err != nil {
			t.Fatal(err)
		}
		if FormatOf(data) != name || quadrantOrder(p.Image) != "0123" {
			t.Errorf("%s was read as %s with quadrants %s", name, FormatOf(data), quadrantOrder(p.Image))
		}
		wantNotices(t, p)
		if name != "JPEG" { // which keeps the rows that came
			wantError(t, data[:len(data)*3/4], "damaged "+name+" file")
		}
		if _, err := Decode(data, 32*32-1); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s beyond the limit: %v", name, err)
		}
		if _, err := Decode(data, 32*32); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
	}
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for name, notices := range map[string][]string{
		"lossy.webp":      nil, // white must not be 235
		"turned.webp":     nil,
		"turned.tif":      nil,
		"progressive.jpg": nil,
		"rle.bmp":         nil,
		"alpha.webp":      {noticeTransparency},
		"animated.png":    {noticeAnimation},
		"animated.webp":   {noticeAnimation},
		"planar.tif":      nil,
		"cmyk.jpg":        {noticeCMYK},
		"pages.tif":       {"only the first page is used"},
	} {
		t.Run(name, func(t *testing.T) {
			p := mustDecode(t, fixture(t, name))
			if got := quadrantOrder(p.Image); got != "0123" {
				t.Errorf("quadrants are %s", got)
			}
			wantNotices(t, p, notices...)
		})
	}
	wantNotices(t, mustDecode(t, quadrantsAsGIF(t, 2)), noticeAnimation)
}

func TestUnreadableFormsAreNamed(t *testing.T) {
	for cause, data := range map[string][]byte{
		"this kind of JPEG cannot be read (arithmetic coding); convert the picture": fixture(t, "arithmetic.jpg"),

		"12-bit samples":  []byte("\xff\xd8\xff\xc1\x00\x0b\x0c\x00\x01\x00\x01\x01\x01\x11\x00"),
		"heif-convert IN": []byte("\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic"),
		"AVIF files":      []byte("\x00\x00\x00\x1cftypavif\x00\x00\x00\x00"),
		"SVG":             []byte(`<?xml version="1.0"?><svg/>`),
		"avifdec IN":      []byte("\x00\x00\x00\x1cftypmif1\x00\x00\x00\x00mif1avif"),
		"empty":           nil,
		"not a picture":   []byte("BMW sells cars and motorcycles"),
	} {
		wantError(t, data, cause)
	}
}

func TestImpossiblePNGIsCalledDamaged(t *testing.T) {
	sound := everyFormat(t)["PNG"]
	wantError(t, bytes.Replace(sound, []byte("\r\n"), []byte("\n"), 1), "damaged PNG file: its signature is altered")
	sound[24] = 3
	wantError(t, sound, "damaged PNG file: no PNG has bit depth 3")
}

func exifBlock(order binary.AppendByteOrder, orientation uint16) []byte {
	block := []byte("MM\x00*")
	if order == binary.LittleEndian {
		block = []byte("II*\x00")
	}
	block = order.AppendUint16(order.AppendUint32(block, 8), 1)
	block = order.AppendUint16(order.AppendUint16(block, 274), 3)
	block = order.AppendUint16(order.AppendUint32(block, 1), orientation)
	return append(block, make([]byte, 6)...)
}

func app1(body string) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{0xff, 0xe1}, uint16(len(body)+2)), body...)
}

func TestOrientation(t *testing.T) {
	const endOfIHDR = 33
	files := everyFormat(t)
	xmp := app1("http://ns.adobe.com/xap/1.0/\x00<x/>")
	for orientation, want := range []string{"0123", "0123", "1032", "3210", "2301", "0213", "2031", "3120", "1302", "0123"} {
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			block := exifBlock(order, uint16(orientation))
			exif := app1("Exif\x00\x00" + string(block))
			for name, data := range map[string][]byte{
				"JPEG, XMP first": slices.Concat(files["JPEG"][:2], xmp, exif, files["JPEG"][2:]),
				"JPEG, XMP last":  slices.Concat(files["JPEG"][:2], exif, xmp, files["JPEG"][2:]),
				"PNG":             slices.Concat(files["PNG"][:endOfIHDR], appendChunk(nil, "eXIf", block), files["PNG"][endOfIHDR:]),
			} {
				if got := quadrantOrder(mustDecode(t, data).Image); got != want {
					t.Errorf("%s, orientation %d: quadrants are %s, want %s", name, orientation, got, want)
				}
			}
		}
	}
}

func TestTurnedGreyPictureStaysGrey(t *testing.T) {
	got := orient(grayRow(1, 2, 3), 8)
	if want := (&image.Gray{Pix: []byte{3, 2, 1}, Stride: 1, Rect: image.Rect(0, 0, 1, 3)}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func grayRow(samples ...byte) *image.Gray {
	return &image.Gray{Pix: samples, Stride: len(samples), Rect: image.Rect(0, 0, len(samples), 1)}
}

func rgbaRow(samples ...byte) *image.RGBA {
	return &image.RGBA{Pix: samples, Stride: len(samples), Rect: image.Rect(0, 0, len(samples)/4, 1)}
}

func TestDepthTransparencyAndGrey(t *testing.T) {
	fill := func(m draw.Image, c color.Color) image.Image {
		m.Set(0, 0, c)
		return m
	}
	dot := image.Rect(0, 0, 1, 1)
	for name, test := range map[string]struct {
		encode     func(io.Writer, image.Image) error
		have, want image.Image
		notices    []string
	}{
		"grey as colour":     {png.Encode, rgbaRow(7, 7, 7, 255), grayRow(7), nil},
		"nearly grey":        {png.Encode, rgbaRow(7, 7, 7, 255, 7, 7, 8, 255), rgbaRow(7, 7, 7, 255, 7, 7, 8, 255), nil},
		"16 bits round up":   {png.Encode, fill(image.NewGray16(dot), color.Gray16{129}), grayRow(1), []string{noticeDepth}},
		"16 bits round down": {png.Encode, fill(image.NewRGBA64(dot), color.RGBA64{0xff00, 128, 0xffff, 0xffff}), rgbaRow(254, 0, 255, 255), []string{noticeDepth}},
		"alpha":              {png.Encode, (*image.NRGBA)(rgbaRow(200, 0, 255, 51)), rgbaRow(244, 204, 255, 255), []string{noticeTransparency}},
		"premultiplied":      {encodeTIFF, rgbaRow(40, 0, 51, 51), rgbaRow(244, 204, 255, 255), []string{noticeTransparency}},
		"16-bit alpha":       {png.Encode, fill(image.NewNRGBA64(dot), color.NRGBA64{A: 0x3333}), grayRow(204), []string{noticeDepth, noticeTransparency}},
		"clear palette":      {png.Encode, image.NewPaletted(dot, color.Palette{color.Transparent}), grayRow(255), []string{noticeTransparency}},
		"unused clear entry": {png.Encode, image.NewPaletted(dot, color.Palette{color.Black, color.Transparent}), grayRow(0), nil},
		"padded JPEG rows":   {encodeJPEG, image.NewGray(image.Rect(0, 0, 3, 2)), image.NewGray(image.Rect(0, 0, 3, 2)), nil},
	} {
		t.Run(name, func(t *testing.T) {
			p := mustDecode(t, encoded(t, test.encode, test.have))
			if !reflect.DeepEqual(p.Image, test.want) {
				t.Errorf("got %v, want %v", p.Image, test.want)
			}
			wantNotices(t, p, test.notices...)
		})
	}
}

func TestFlatteningInPlaceEqualsDrawingOnWhite(t *testing.T) {
	m := image.NewNRGBA(image.Rect(0, 0, 256, 256))
	for i := range 256 * 256 {
		copy(m.Pix[4*i:], []byte{byte(i), 0, 255, byte(i >> 8)})
	}
	want := image.NewRGBA(m.Rect)
	draw.Draw(want, m.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(want, m.Rect, m, image.Point{}, draw.Over)
	if !reflect.DeepEqual(flatten(m), want) {
		t.Error("they differ")
	}
}

func TestGIFFrameIsPlacedOnItsCanvas(t *testing.T) {
	frame := image.NewPaletted(image.Rect(1, 0, 2, 1), color.Palette{color.Black})
	data := encoded(t, func(w io.Writer, _ image.Image) error {
		return gif.EncodeAll(w, &gif.GIF{Image: []*image.Paletted{frame}, Delay: []int{0}, Config: image.Config{Width: 3, Height: 1}})
	}, nil)
	if got := mustDecode(t, data).Image; !reflect.DeepEqual(got, grayRow(255, 0, 255)) {
		t.Errorf("got %v", got)
	}
}

func TestIndexOutsideThePalette(t *testing.T) {
	m := image.NewPaletted(image.Rect(0, 0, 1, 1), color.Palette{color.Black})
	m.Pix[0] = 9
	if checkPalette(m) == nil {
		t.Error("no error")
	}
}

// checkDecoded fails unless data gives an error or a picture as the package promises it.
func checkDecoded(t *testing.T, data []byte) *Picture {
	const maxPixels = 1 << 14
	p, err := Decode(data, maxPixels)
	if errors.Is(err, errPanic) {
		t.Fatal(err)
	}
	if err != nil {
		return nil
	}
	r := writableRaster(p.Image)
	pixelBytes := map[int]int{1: 1, 3: 4}[r.colors]
	if r.Rect.Dx()*r.Rect.Dy() > maxPixels || p.Image.Bounds().Min != (image.Point{}) || len(r.Pix) != r.Rect.Dx()*r.Rect.Dy()*pixelBytes {
		t.Fatalf("%d bytes for %v", len(r.Pix), p.Image.Bounds())
	}
	if !p.Image.(interface{ Opaque() bool }).Opaque() {
		t.Fatal("not opaque")
	}
	if exact, err := (Options{MaxPixels: maxPixels, Exact: true}).Decode(data); err == nil {
		again := decodeWith(t, Options{Exact: true}, encoded(t, outputs["pnm"].WithWhite(exact.White).Write, exact.Image))
		if again.White != exact.White || !reflect.DeepEqual(again.Image, exact.Image) {
			t.Fatal("its exact samples changed on being written and read")
		}
	}
	return p
}

func FuzzDecode(f *testing.F) {
	for _, data := range everyFormat(f) {
		f.Add(data)
	}
	names, _ := filepath.Glob("testdata/*.*")
	for _, name := range names {
		f.Add(fixture(f, filepath.Base(name)))
	}
	f.Add(floatTIFF("-1", 0.5, -1, 900))
	f.Add(append([]byte("v\x002"), fixture(f, "progressive.jpg")...))
	f.Add(encoded(f, PNG.WithWhite(4095).WriteMarked, noiseUpTo(4095, 3)))
	f.Add(encoded(f, outputs["tif"].WithWhite(100).WriteMarked, noiseUpTo(100, 1)))
	for _, name := range append(deviceFiles(f), instrumentFiles...) {
		f.Add(fixture(f, name))
	}
	for _, files := range []map[string][]byte{hiddenOrientations(f), taggedFiles(f, fixture(f, "profiles/display-p3.icc"))} {
		for _, data := range files {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkDecoded(t, data) })
}

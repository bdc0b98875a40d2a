package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// noiseUpTo returns a picture whose samples reach white.
func noiseUpTo(white, colors int) image.Image {
	r, random := newRaster(image.Pt(13, 7), colors, 1+min(white>>8, 1)), rand.New(rand.NewPCG(1, 2))
	for i := range r.Pix {
		r.Pix[i] = 0xff
	}
	for offset := 0; offset < len(r.Pix); offset += r.pixelBytes() {
		for c := range colors {
			r.setSample(offset, c, uint16(random.IntN(white+1)))
		}
	}
	r.setSample(0, 0, uint16(white))
	return r.image()
}

func decodeWith(t *testing.T, o Options, data []byte) *Picture {
	t.Helper()
	p, err := o.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEveryDepthIsWrittenExactlyOrWithANotice(t *testing.T) {
	for extension, output := range outputs {
		for _, white := range []int{1, 100, 255, 256, 1000, 4095, 65535} {
			for _, colors := range []int{1, 3} {
				m, output := noiseUpTo(white, colors), output.WithWhite(white)
				file := encoded(t, output.WriteMarked, m)
				p := decodeWith(t, Options{Exact: true}, file)
				exact := reflect.DeepEqual(p.Image, m) && p.White == white
				wanted := !output.eightBit && (extension != "pgm" || colors == 1)
				if exact != (output.Notice(m) == "") || wanted && !exact || !HasMark(sourceOf(file).section()) {
					t.Errorf("%s, %T up to %d: exact is %v, and the notice %q", extension, m, white, exact, output.Notice(m))
				}
				if extension == "bmp" || wanted {
					if shown := decodeWith(t, Options{Range: FullRange}, file); !reflect.DeepEqual(shown.Image, EightBit(m, white)) || shown.White != 255 {
						t.Errorf("%s, %T up to %d: not scaled by its white", extension, m, white)
					}
				}
			}
		}
	}
	if got := EightBit(&image.Gray16{Pix: []byte{0x0f, 0xff, 0x08, 0}, Stride: 4, Rect: image.Rect(0, 0, 2, 1)}, 4095); string(got.(*image.Gray).Pix) != "\xff\x80" {
		t.Errorf("4095 and 2048 became %v", got)
	}
}

func TestStatedWhiteYieldsToBrighterSamples(t *testing.T) {
	file := SetPNGText(encoded(t, png.Encode, noiseUpTo(4096, 1)), Text{whiteKeyword, "4095"})
	if p := decodeWith(t, Options{Deep: true}, file); p.White != 65535 {
		t.Errorf("white is %d", p.White)
	}
}

func TestDeepSamples(t *testing.T) {
	dot := func(c color.NRGBA64) []byte {
		m := image.NewNRGBA64(image.Rect(0, 0, 1, 1))
		m.Set(0, 0, c)
		return encoded(t, png.Encode, m)
	}
	linear := withChunk(encoded(t, PNG.WithWhite(1000).Write, &image.Gray16{Pix: []byte{3, 0xe8}, Stride: 2, Rect: image.Rect(0, 0, 1, 1)}), "gAMA", []byte{0, 1, 0x86, 0xa0})
	for name, test := range map[string]struct {
		options        Options
		file           []byte
		want           color.Color
		white, notices int
	}{
		"narrow":       {Options{Deep: true}, []byte("P2 2 1 65535 7000 7010"), color.Gray16{7000}, 65535, 0},
		"chosen range": {Options{Deep: true, Range: Range{low: 100, high: 200}}, []byte("P2 1 1 1023 120"), color.Gray16{13107}, 65535, 1},
		"grey RGB":     {Options{Deep: true}, []byte("P3 1 1 1023 9 9 9"), color.Gray16{9}, 1023, 0},
		"few bits":     {Options{Deep: true}, []byte("P2 1 1 15 3"), color.Gray{51}, 255, 0},
		"exact few":    {Options{Exact: true}, []byte("P2 1 1 15 3"), color.Gray{3}, 15, 0},
		"bitmap":       {Options{Exact: true}, []byte("P1 1 1 0"), color.Gray{255}, 255, 0},
		"transparent":  {Options{Deep: true}, dot(color.NRGBA64{0, 65535, 5, 13107}), color.RGBA64{52428, 65535, 52429, 65535}, 65535, 1},
		"gamma":        {Options{Deep: true}, linear, color.Gray16{65535}, 65535, 1},
		"exact gamma":  {Options{Exact: true}, linear, color.Gray16{1000}, 1000, 1},
	} {
		p := decodeWith(t, test.options, test.file)
		if got := p.Image.At(0, 0); got != test.want || p.White != test.white || len(p.Notices) != test.notices {
			t.Errorf("%s: got %#v of %d, and %q", name, got, p.White, p.Notices)
		}
	}
}

func TestExactRefusesOrNotes(t *testing.T) {
	for cause, file := range map[string][]byte{
		"transparency": encoded(t, png.Encode, rgbaRow(0, 0, 0, 254)),
		"CMYK":         fixture(t, "cmyk.jpg"),
	} {
		if _, err := (Options{Exact: true}).Decode(file); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	if _, err := (Options{Exact: true, Range: Range{high: 9}}).Decode([]byte("P2 1 1 1023 5")); err == nil {
		t.Error("a range was accepted")
	}
	turned := []byte("MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00")
	for notice, file := range map[string][]byte{
		"profile": fixture(t, "profiles/display-p3.tif"),
		"4 bits":  slices.Concat(appendChunk([]byte(pngSignature), "IHDR", []byte{0, 0, 0, 1, 0, 0, 0, 1, 4, 0, 0, 0, 0}), appendChunk(nil, "IDAT", []byte(deflated("\x00\x30")))),
		"frame":   quadrantsAsGIF(t, 2),
		"indices": quadrantsAsGIF(t, 1),
		"upright": withChunk(encoded(t, png.Encode, quadrants()), "eXIf", turned),
	} {
		p := decodeWith(t, Options{Exact: true}, file)
		if !slices.ContainsFunc(p.Notices, func(n string) bool { return strings.Contains(n, notice) }) || !reflect.DeepEqual(p.Image, decodeWith(t, Options{IgnoreProfile: true}, file).Image) {
			t.Errorf("%s: changed, or the notices are %q", notice, p.Notices)
		}
	}
}

func TestResizeDeepAgreesWithEightBitsAndKeepsWhite(t *testing.T) {
	for _, size := range []image.Point{{5, 20}, {30, 3}, {13, 7}} {
		for _, colors := range []int{1, 3} {
			m := noiseUpTo(4095, colors)
			deep, _ := ResizeDeep(m, 4095, size.X, size.Y, 0)
			want, _ := Resize(EightBit(m, 4095), size.X, size.Y, 0)
			if !bytes.Equal(rasterOf(decodeWith(t, Options{Exact: true}, encoded(t, outputs["pnm"].WithWhite(4095).Write, deep)).Image).Pix, rasterOf(deep).Pix) {
				t.Fatalf("%v: came back changed", size)
			}
			for i, v := range rasterOf(EightBit(deep, 4095)).Pix {
				if w := rasterOf(want).Pix[i]; max(v, w)-min(v, w) > 1 {
					t.Fatalf("%v: byte %d is %d, want %d", size, i, v, w)
				}
			}
		}
	}
}

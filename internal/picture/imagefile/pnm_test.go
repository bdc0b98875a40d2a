package imagefile

import (
	"image"
	"reflect"
	"testing"
)

var soundPNM = map[string]image.Image{
	"P1 3 1 010":                              grayRow(255, 0, 255),
	"P2\n# comment\n3 1\n4\n0 2 4":            grayRow(0, 128, 255),
	"P2 1#tight comment\n1 255 9\n":           grayRow(9),
	"P3 1 1 255 1 2\r\n3\r\n":                 rgbaRow(1, 2, 3, 255),
	"P4 2 2\n\x80\x40":                        &image.Gray{Pix: []byte{0, 255, 255, 0}, Stride: 2, Rect: image.Rect(0, 0, 2, 2)},
	"P5 2 1 255\n\n#":                         grayRow('\n', '#'),
	"P5\r\n2 1\r\n255\r\nab":                  grayRow('a', 'b'),
	"P5 2 1 255\r\nb":                         grayRow('\n', 'b'),
	"P5 2 1 15\n\x01\x0f":                     grayRow(17, 255),
	"P5 2 1 65535\n\x00\x81\xff\x00":          grayRow(1, 254),
	"P6 1 1 255\nabc and junk":                rgbaRow('a', 'b', 'c', 255),
	"P6 1 1 255\naaa":                         grayRow('a'),
	"P6 1 1 1023\n\x03\xff\x02\x00\x00\x00\n": rgbaRow(255, 128, 0, 255),
}

var damagedPNM = map[string]string{
	"P5":                               "cut short",
	"P5 1 1 255":                       "cut short",
	"P5 # endless comment":             "cut short",
	"P6 2 1 255\nabcde":                "cut short",
	"P2 2 1 255 1    ":                 "cut short",
	"P5 0 1 255\n":                     "size is 0×1",
	"P5 -1 1 255\n":                    "not a picture",
	"P1 is the first priority":         "not a picture",
	"P1 2 3 are free pins":             "not a picture",
	"P2 1 1 1023 1024":                 "above the stated largest",
	"P2P networks":                     "not a picture",
	"P2 2 1 255 1 x":                   "'x' stands where a number should",
	"P5 1 1 1023\n\x04\x00":            "above the stated largest",
	"P5 2 1 1023\n\x01\x00\x01":        "cut short",
	"P5 1 1 0\na":                      "not 1 to 65535",
	"P5 1 1 65536\naa":                 "not 1 to 65535",
	"P5 1 1 15\n\x10":                  "above the stated largest",
	"P1 1 1 2":                         "where 0 or 1 should",
	"P5 99999999999999999999 1 255\n":  "number is too large",
	"P6 2147483647 2147483647 65535\n": "picture too large",
}

func TestPNM(t *testing.T) {
	for text, want := range soundPNM {
		if got := mustDecode(t, []byte(text)).Image; !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
	for text, cause := range damagedPNM {
		wantError(t, []byte(text), cause)
	}
	wantNotices(t, mustDecode(t, []byte("P2 1 1 65535 0")), noticeDepth)
}

func FuzzPNM(f *testing.F) {
	for text := range soundPNM {
		f.Add(text[1:])
	}
	for text := range damagedPNM {
		f.Add(text[1:])
	}
	f.Fuzz(func(t *testing.T, text string) {
		if p := checkDecoded(t, []byte("P"+text)); p != nil {
			if again := mustDecode(t, encoded(t, Output{write: writePNM}.Write, p.Image)); !reflect.DeepEqual(again.Image, p.Image) {
				t.Error("the picture changed on being written and read")
			}
		}
	})
}

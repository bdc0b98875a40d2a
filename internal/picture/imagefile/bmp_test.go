package imagefile

import (
	"encoding/binary"
	"image"
	"reflect"
	"slices"
	"testing"
)

// bmpFile has a Windows header, then table (a palette or masks), then raster.
func bmpFile(width, height int32, depth uint16, compression uint32, table []uint32, raster string) []byte {
	file := []byte("BM\x00\x00\x00\x00\x00\x00\x00\x00")
	for _, field := range []any{uint32(54 + 4*len(table)), uint32(40), width, height, uint16(1), depth, compression, [20]byte{}, table} {
		file, _ = binary.Append(file, binary.LittleEndian, field)
	}
	return append(file, raster...)
}

func grayRows(rows ...[]byte) *image.Gray {
	return &image.Gray{Pix: slices.Concat(rows...), Stride: len(rows[0]), Rect: image.Rect(0, 0, len(rows[0]), len(rows))}
}

var fourGrays = []uint32{0, 0x010101, 0x020202, 0x030303}

var soundBMP = map[string]struct {
	file []byte
	want image.Image
}{
	"bottom up":    {bmpFile(3, 2, 1, bmpPlain, fourGrays, "\xa0...\x60..."), grayRows([]byte{0, 1, 1}, []byte{1, 0, 1})},
	"top down":     {bmpFile(3, -2, 4, bmpPlain, fourGrays, "\x12\x30..\x32\x10.."), grayRows([]byte{1, 2, 3}, []byte{3, 2, 1})},
	"5-5-5":        {bmpFile(1, 1, 16, bmpPlain, nil, "\x01\x7e.."), rgbaRow(255, 132, 8, 255)},
	"5-6-5":        {bmpFile(1, 1, 16, bmpBitFields, []uint32{0xf800, 0x07e0, 0x001f}, "\x01\xfc.."), rgbaRow(255, 130, 8, 255)},
	"24 bits":      {bmpFile(1, 1, 24, bmpPlain, nil, "abc."), rgbaRow('c', 'b', 'a', 255)},
	"padding byte": {bmpFile(1, 1, 32, bmpPlain, nil, "abcd"), rgbaRow('c', 'b', 'a', 255)},
	"RGBX":         {bmpFile(1, 1, 32, bmpBitFields, []uint32{0xff, 0xff00, 0xff0000}, "abcd"), rgbaRow('a', 'b', 'c', 255)},
	"alpha":        {bmpFile(1, 1, 32, bmpAlphaBitFields, []uint32{0xff, 0xff00, 0xff0000, 0xff000000}, "\xc8\x00\xff\x33"), rgbaRow(244, 204, 255, 255)},
	"unused alpha": {bmpFile(1, 1, 32, bmpAlphaBitFields, []uint32{0xff, 0xff00, 0xff0000, 0xff000000}, "abc\x00"), rgbaRow('a', 'b', 'c', 255)},
	"OS/2": {[]byte("BM........\x20\x00\x00\x00" + "\x0c\x00\x00\x00\x02\x00\x01\x00\x01\x00\x01\x00" + "aaabbb" + "\x80..."),
		grayRow('b', 'a')},
	"RLE8": {bmpFile(4, 3, 8, bmpRLE8, fourGrays, "\x00\x03\x01\x02\x03."+"\x09\x01"+"\x00\x00"+"\x00\x02\x01\x01"+"\x02\x02"+"\x00\x01"),
		grayRows([]byte{0, 2, 2, 0}, []byte{0, 0, 0, 0}, []byte{1, 2, 3, 1})},
	"RLE4": {bmpFile(8, 1, 4, bmpRLE4, fourGrays, "\x03\x12"+"\x00\x05\x32\x10\x30."+"\x00\x00"), grayRow(1, 2, 1, 3, 2, 1, 0, 3)},
}

func TestBMP(t *testing.T) {
	for name, test := range soundBMP {
		if got := mustDecode(t, test.file).Image; !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
		wantError(t, test.file[:len(test.file)-1], "cut short")
	}
	wantError(t, bmpFile(1, 1, 8, bmpPlain, fourGrays, "\x04..."), "not in the palette")
	wantError(t, bmpFile(-1, 1, 24, bmpPlain, nil, ""), "size is -1×1")
	wantError(t, bmpFile(1, 1, 0, 4, nil, ""), "this kind of BMP cannot be read (compression 4")
}

func FuzzBMP(f *testing.F) {
	for _, test := range soundBMP {
		f.Add(test.file[2:])
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkDecoded(t, append([]byte("BM"), data...)) })
}

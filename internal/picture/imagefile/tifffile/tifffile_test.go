package tifffile

import (
	"encoding/binary"
	"image"
	"image/color"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type tags map[uint16][]uint32

// A testPage is one row of two 8-bit grey pixels, unless its tags say otherwise.
type testPage struct {
	data string
	tags tags
}

func build(pages ...testPage) []byte {
	le := binary.LittleEndian
	file, link := []byte("II*\x00\x00\x00\x00\x00"), 4
	for _, page := range pages {
		all := tags{tagWidth: {2}, tagHeight: {1}, tagBitsPerSample: {8}, tagPhotometric: {blackIsZero},
			tagStripOffsets: {uint32(len(file))}, tagStripBytes: {uint32(len(page.data))}}
		maps.Copy(all, page.tags)
		file = append(file, page.data...)
		entries := le.AppendUint16(nil, uint16(len(all)))
		for _, tag := range slices.Sorted(maps.Keys(all)) {
			value := all[tag][0]
			if len(all[tag]) > 1 {
				value = uint32(len(file))
				file, _ = binary.Append(file, le, all[tag])
			}
			entries, _ = binary.Append(entries, le, []uint32{4<<16 | uint32(tag), uint32(len(all[tag])), value})
		}
		le.PutUint32(file[link:], uint32(len(file)))
		link = len(file) + len(entries)
		file = append(append(file, entries...), 0, 0, 0, 0)
	}
	return file
}

func read(data []byte) (*Page, image.Image, error) {
	p, err := Open(sectionOf(data))
	if err != nil {
		return nil, nil, err
	}
	m, err := p.Decode()
	return p, m, err
}

func TestSamples(t *testing.T) {
	for name, test := range map[string]struct {
		page  testPage
		right color.Color
	}{
		"white is zero":    {testPage{"\x00\x05", tags{tagPhotometric: {whiteIsZero}}}, color.Gray{250}},
		"4 bits":           {testPage{"\x03", tags{tagBitsPerSample: {4}}}, color.Gray{0x33}},
		"12 bits":          {testPage{"\x00\x01\x23", tags{tagBitsPerSample: {12}}}, color.Gray16{0x123}},
		"low bit first":    {testPage{"\x00\x01", tags{tagFillOrder: {2}}}, color.Gray{0x80}},
		"unused predictor": {testPage{"\x10\x20", tags{tagPredictor: {horizontal}}}, color.Gray{0x20}},
		"PackBits":         {testPage{"\x80\xff\x07", tags{tagCompression: {packBits}, tagPredictor: {horizontal}}}, color.Gray{7}},
		"no byte count":    {testPage{"\x10\x20", tags{tagStripBytes: {0}}}, color.Gray{0x20}},
		"grey and alpha":   {testPage{"..\x10\x20", tags{tagSamplesPerPixel: {2}, tagExtraSamples: {straightAlpha}}}, color.NRGBA{16, 16, 16, 32}},
		"spare sample":     {testPage{"..\x10\x20", tags{tagSamplesPerPixel: {2}, tagExtraSamples: {noAlpha}}}, color.Gray{16}},
		"8-bit colour map": {testPage{"\x40", tags{tagBitsPerSample: {1}, tagPhotometric: {paletted}, tagColorMap: {0, 200, 0, 100, 0, 50}}}, color.RGBA{200, 100, 50, 255}},
	} {
		_, m, err := read(build(test.page))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := m.At(1, 0); color.RGBA64Model.Convert(got) != color.RGBA64Model.Convert(test.right) {
			t.Errorf("%s: got %v, want %v", name, got, test.right)
		}
	}
}

func TestReals(t *testing.T) {
	for name, test := range map[string]struct {
		data         string
		format, bits uint32
		want         []float32
	}{
		"half":     {"\x00\xc1\x01\x00", floating, 16, []float32{-2.5, 0x1p-24}},
		"single":   {"\x00\x00\x20\xc0\x00\x00\x80\x3f", floating, 32, []float32{-2.5, 1}},
		"double":   {"\x00\x00\x00\x00\x00\x00\x04\xc0\x00\x00\x00\x00\x00\x00\xf0\x3f", floating, 64, []float32{-2.5, 1}},
		"signed":   {"\xfe\xff\x00\x01", signed, 16, []float32{-2, 256}},
		"unsigned": {"\x00\x00\x00\x80\x01\x00\x00\x00", unsigned, 32, []float32{1 << 31, 1}},
	} {
		_, m, err := read(build(testPage{test.data, tags{tagSampleFormat: {test.format}, tagBitsPerSample: {test.bits}}}))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := m.(*Reals).Samples; !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestPreviewsAreSkipped(t *testing.T) {
	preview, page := testPage{"pp", tags{tagSubfileType: {1}}}, testPage{"aa", nil}
	looped := build(page)
	copy(looped[len(looped)-4:], looped[4:8])
	for name, test := range map[string]struct {
		file []byte
		want string
		more bool
	}{
		"preview first":  {build(preview, page), "aa", false},
		"preview last":   {build(page, preview), "aa", false},
		"only a preview": {build(preview), "pp", false},
		"two pages":      {build(preview, page, testPage{"bb", nil}), "aa", true},
		"a loop":         {looped, "aa", false},
	} {
		if p, m, err := read(test.file); err != nil || string(m.(*image.Gray).Pix) != test.want || p.More != test.more {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for cause, tags := range map[string]tags{
		"camera raw":      {tagPhotometric: {colorFilter}},
		"sample format 6": {tagSampleFormat: {6}},
		"sparse":          {tagStripOffsets: {0}},
		"24 bits":         {tagBitsPerSample: {24}},
		"predictor 3":     {tagCompression: {deflate}, tagPredictor: {3}},
		"old-style JPEG":  {tagCompression: {oldJPEG}},
		"two-dimensional": {tagCompression: {faxGroup3}, tagBitsPerSample: {1}, tagGroup3Options: {1}},
		"too few samples": {tagPhotometric: {rgb}},
		"colour map":      {tagPhotometric: {paletted}},
		"do not suit":     {tagTileWidth: {1 << 16}, tagTileHeight: {1 << 16}},
		"lengths of its":  {tagCompression: {deflate}, tagHeight: {50}, tagRowsPerStrip: {1}, tagStripOffsets: slices.Repeat([]uint32{8}, 50)},
		"EOF":             {tagWidth: {3}},
	} {
		if _, _, err := read(build(testPage{"ab", tags})); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestInnerJPEGMayNotOutgrowItsStrip(t *testing.T) {
	huge := "\xff\xd8\xff\xc0\x00\x0b\x08\xf0\x00\xf0\x00\x01\x01\x11\x00\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00"
	if _, _, err := read(build(testPage{huge, tags{tagCompression: {newJPEG}}})); err == nil || !strings.Contains(err.Error(), "wrong size") {
		t.Errorf("got %v", err)
	}
}

func FuzzPage(f *testing.F) {
	f.Add(build(testPage{"pp", tags{tagSubfileType: {1}}}, testPage{"abcd", tags{tagSamplesPerPixel: {2}, tagPlanar: {1}, tagCompression: {1}}}))
	paths, _ := filepath.Glob("../testdata/*/*.tif")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		Orientation(data)
		p, err := Open(sectionOf(data))
		if err != nil || p.Width > 256 || p.Height > 256 {
			return
		}
		if m, err := p.Decode(); err == nil && m.Bounds() != image.Rect(0, 0, p.Width, p.Height) {
			t.Fatalf("%v for %d×%d", m.Bounds(), p.Width, p.Height)
		}
	})
}

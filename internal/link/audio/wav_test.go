package audio

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestEncodings(t *testing.T) {
	extensible := func(tag byte) []byte { return append([]byte{22, 0, 24, 0, 4, 0, 0, 0, tag}, make([]byte, 15)...) }
	wav := func(format []byte, data string) string { return string(riff(format, chunk("data", []byte(data)))) }
	au := func(encoding, data string) string {
		return ".snd\x00\x00\x00\x1c\xff\xff\xff\xfe\x00\x00\x00" + encoding + "\x00\x00\x1f\x40\x00\x00\x00\x01note" + data
	}
	usual, nan, inf := []float32{-1, 0.5}, math.NaN(), math.Inf(1)
	for name, c := range map[string]struct {
		file string
		want []float32
	}{
		"8 bits":           {wav(formatChunk(1, 1, 8000, 1, 8), "\x00\xc0\x80"), []float32{-1, 0.5, 0}},
		"12 bits":          {wav(formatChunk(1, 1, 8000, 2, 12), "\x00\x80\x00\x40"), usual},
		"24 bits":          {wav(formatChunk(1, 1, 8000, 3, 24), "\x00\x00\x80\xff\xff\xff\x01\x00\x00"), []float32{-1, -0x1p-23, 0x1p-23}},
		"arecord's S24_LE": {wav(formatChunk(1, 1, 8000, 4, 24), "\x00\x00\x80\xff\x00\x00\x40\x00"), usual},
		"24 bits in 32":    {wav(formatChunk(0xfffe, 1, 8000, 4, 32, extensible(1)...), "\x00\x00\x00\x80\x00\x00\x00\x40"), usual},
		"extensible float": {wav(formatChunk(0xfffe, 1, 8000, 4, 32, extensible(3)...), string(littleEndian(usual))), usual},
		"wild floats":      {string(floatWAV(8000, []float32{float32(nan), float32(inf), -1e30, 3})), []float32{0, 0, 0, 3}},
		"wild doubles":     {wav(formatChunk(3, 1, 8000, 8, 64), string(littleEndian(nan, -inf, 1e300, 0.25))), []float32{0, 0, 0, 0.25}},
		"µ-law":            {wav(formatChunk(7, 1, 8000, 1, 8), "\x00\xff\xfe"), []float32{-32124.0 / 32768, 0, 8.0 / 32768}},
		"A-law":            {wav(formatChunk(6, 1, 8000, 1, 8), "\x2a\xd5"), []float32{-32256.0 / 32768, 8.0 / 32768}},
		"AU of 8 bits":     {au("\x02", "\x80\x40"), usual},
		"AU of 24 bits":    {au("\x04", "\x80\x00\x00\x40\x00\x00"), usual},
		"AU of floats":     {au("\x06", "\xbf\x80\x00\x00\x3f\x00\x00\x00"), usual},
		"RIFX": {"RIFX\x00\x00\x00\x28WAVEfmt \x00\x00\x00\x10\x00\x01\x00\x01\x00\x00\x1f\x40\x00\x00\x3e\x80\x00\x02\x00\x10" +
			"data\x00\x00\x00\x04\x80\x00\x40\x00", usual},
	} {
		t.Run(name, func(t *testing.T) {
			if got, r := decoded(t, []byte(c.file)); !slices.Equal(got, c.want) || r.Rate() != 8000 {
				t.Errorf("got %v at %d, want %v", got, r.Rate(), c.want)
			}
		})
	}
}

func withLengths(wav []byte, file, data uint32) []byte {
	return slices.Concat(wav[:4], littleEndian(file), wav[8:40], littleEndian(data), wav[44:])
}

func TestWAVsAsProgramsWriteThem(t *testing.T) {
	want := sweep(8000, 500)
	plain, format, data := wav16(8000, want), formatChunk(1, 1, 8000, 2, 16), chunk("data", pcm16(want))
	odd := chunk("note", []byte("hello"))
	ds64 := chunk("ds64", littleEndian(uint64(0), uint64(1000), uint64(500), uint32(0)))
	for name, file := range map[string][]byte{
		"odd chunks around":        riff(odd, format, odd, data, odd),
		"a chunk with no padding":  riff(format, odd[:len(odd)-1], data),
		"lengths of 0":             withLengths(plain, 0, 0),
		"the header of no samples": withLengths(plain, 36, 0),
		"lengths of all ones":      withLengths(plain, math.MaxUint32, math.MaxUint32),
		"lengths out of date":      withLengths(plain, 136, 100),
		"cut short in a sample":    wav16(8000, sweep(8000, 999))[:len(plain)+1],
		"a tag before":             slices.Concat(id3Tag(99999), plain),
		"a tag after":              slices.Concat(plain, id3Tag(300)),
		"two files in a row":       slices.Concat(riff(format, chunk("data", pcm16(want[:200])), odd), floatWAV(8000, want[200:])),
		"RF64":                     slices.Concat([]byte("RF64\xff\xff\xff\xffWAVE"), ds64, format, []byte("data\xff\xff\xff\xff"), data[8:], odd),
	} {
		t.Run(name, func(t *testing.T) {
			if got, _ := decoded(t, file); !slices.Equal(got, want) {
				t.Errorf("got %d samples, which are not the %d that were written", len(got), len(want))
			}
		})
	}
	r := must(NewReader(bytes.NewReader(slices.Concat(plain, wav16(48000, want)))))
	if got, err := readAll(r, 99); !slices.Equal(got, want) || err == nil || !strings.Contains(err.Error(), "another rate") {
		t.Errorf("with a second file of another rate: %d samples, %v", len(got), err)
	}
}

// The count is moved on by hand, since reading 4 GiB would take too long.
func TestAPipeIsReadPastItsPlaceholder(t *testing.T) {
	for program, length := range map[string]uint32{"arecord": 0x80000000, "sox": 0x7ffff000, "sox at 24 bits": 0x7fffefff, "ffmpeg": math.MaxUint32} {
		samples := pcm16(slices.Repeat([]float32{0.5}, 100))
		header := withLengths(wav16(8000, nil), length+36, length)
		r := must(NewReader(io.MultiReader(bytes.NewReader(header), strings.NewReader("LIST"), bytes.NewReader(samples))))
		r.decoder.(*wavDecoder).left -= int64(length)
		if got := must(readAll(r, 99)); len(got) != 102 {
			t.Errorf("%s: %d samples of 102", program, len(got))
		}
	}
}

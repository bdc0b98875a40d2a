package audio

import (
	"bufio"
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestFormatsAreNamed(t *testing.T) {
	files := examples()
	files["Ogg Opus"] = []byte("OggS\x00\x02" + strings.Repeat("\x00", 20) + "\x01\x13OpusHead")
	files["M4A"] = []byte("\x00\x00\x00\x1cftypM4A ")
	files["AIFF"] = []byte("FORM\x00\x00\x10\x00AIFF")
	for want, file := range files {
		live := bufio.NewReader(iotest.OneByteReader(bytes.NewReader(file)))
		if got, tagged := sniff(live), Format(append(id3Tag(40), file...)); got != want || tagged != want || Format(file) != want {
			t.Errorf("%s is taken for %q, live for %q, and behind a tag for %q", want, Format(file), got, tagged)
		}
		if !bytes.Equal(must(io.ReadAll(live)), file) {
			t.Errorf("sniff consumed some of %s", want)
		}
	}
	for _, other := range []string{"", "RIFF\x00\x00\x00\x00WEBP", "\x00\x00\x00\x1cftypavif", "\xff\xd8\xff\xe0", "ID3 tags"} {
		if got := Format([]byte(other)); got != "" {
			t.Errorf("%q is taken for %s", other, got)
		}
	}
}

func TestReceptionsAreNotSoundAndNotHeldUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func() byte{
		"packed bits":    func() byte { return byte(rng.Uint32()) },
		"an idle line":   func() byte { return byte(rng.Uint32() | rng.Uint32() | rng.Uint32() | rng.Uint32()) },
		"a byte a bit":   func() byte { return byte(rng.IntN(2)) },
		"weak soft int8": func() byte { return byte(int8(10 * rng.NormFloat64())) },
	} {
		const trials = 2000
		data, held := make([]byte, trials+StartBytes), 0
		for i := range data {
			data[i] = next()
		}
		for i := range trials {
			if got := Format(data[i:]); got != "" {
				t.Fatalf("%s is taken for %s", name, got)
			}
			if undecided(data[i : i+5]) {
				held++
			}
		}
		if held > trials/50 {
			t.Errorf("%s: %d starts of %d are undecided after 5 bytes", name, held, trials)
		}
	}
	if undecided([]byte{0xc0}) {
		t.Error("KISS is held up")
	}
	if start := slices.Concat(mp3Of("12000")[:4], make([]byte, 150)); undecided(start) || Format(start) != "" {
		t.Error("one header passes for MP3")
	}
}

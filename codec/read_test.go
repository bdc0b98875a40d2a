package codec

import (
	"bytes"
	"image"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// How far the readers document that they go.
const usualReach, headerReach = 64 << 10, 8 << 20

func TestPackageImageKnowsNoisyFiles(t *testing.T) {
	released := readFile(t, "testdata/v1/mux-fec.imx")
	m := photo(t, 40, 30, false)
	for ber, data := range map[float64][]byte{0.005: released, 0.02: encoded(t, m, &Options{Bytes: 900, DesignBER: 0.02})} {
		const trials = 200
		refused := 0
		for seed := range trials {
			if _, name, err := image.DecodeConfig(bytes.NewReader(sent(t, data, noise.BSC{BER: ber}, seed))); err != nil || name != "imx" {
				refused++
			}
		}
		if refused > trials/100 {
			t.Errorf("BER %g: %d of %d files were refused", ber, refused, trials)
		}
	}
}

func TestPackageImageLeavesOtherFormatsAlone(t *testing.T) {
	for _, start := range []string{"RIFF\xb6\x1f\xe2\x00WEBP", "II*\x00\xb6\x1f\xe2\x00", "GIF89a\xe2\x74", "BMMX\xb6\x00\x00\x00"} {
		if _, name, _ := image.DecodeConfig(strings.NewReader(start)); name == "imx" {
			t.Errorf("%q was taken for .imx", start)
		}
	}
}

// endless is a reader of noise that counts its bytes.
type endless struct {
	rand.ChaCha8
	given int
}

func (e *endless) Read(p []byte) (int, error) {
	e.given += len(p)
	return e.ChaCha8.Read(p)
}

func TestReadingHasABound(t *testing.T) {
	long := encoded(t, photo(t, 600, 400, true), &Options{Scheme: FLC})
	for name, test := range map[string]struct {
		start []byte
		most  int // bytes read after it
	}{
		"a short file": {encoded(t, photo(t, 8, 8, false), nil), usualReach},
		"a long file":  {long, 0},
		"no file":      {nil, headerReach},
	} {
		tail := new(endless)
		tail.Seed([32]byte{})
		m, err := Decode(io.MultiReader(bytes.NewReader(test.start), tail))
		if tail.given > test.most || (err == nil) != (test.start != nil) || err == nil && !samePixels(t, m, decoded(t, test.start, nil).Image) {
			t.Errorf("%s: %d more bytes were read, or the pixels differ; %v", name, tail.given, err)
		}
	}
	r := bytes.NewReader(long)
	if config, err := DecodeConfig(r); err != nil || config.Width != 600 || r.Len() != len(long)-usualReach {
		t.Errorf("DecodeConfig left %d of %d bytes: %+v, %v", r.Len(), len(long), config, err)
	}
}

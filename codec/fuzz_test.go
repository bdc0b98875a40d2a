package codec

import (
	"errors"
	"image"
	"testing"

	"github.com/imgmux/imgmux/internal/format/frame"
)

// fuzzPixels keeps each run short.
const fuzzPixels = 1 << 14

func goldenFiles(f *testing.F) (files [][]byte) {
	for _, g := range goldens(f) {
		data := readFile(f, g.path())
		files = append(files, data)
	}
	return files
}

func checkOutcome(t *testing.T, d *Decoded, err error) {
	_, malformed := errors.AsType[FormatError](err)
	_, unsupported := errors.AsType[UnsupportedError](err)
	switch {
	case malformed || unsupported || errors.Is(err, ErrTooLarge):
	case err != nil:
		t.Fatalf("an error of no known kind: %v", err)
	case d.Image.Bounds() != image.Rect(0, 0, d.Info.Width, d.Info.Height) || !(d.Damage.BER >= 0 && d.Damage.BER <= 0.5):
		t.Fatalf("%v for %+v, with BER %v", d.Image.Bounds(), d.Info, d.Damage.BER)
	}
}

func FuzzDecode(f *testing.F) {
	for _, g := range goldens2(f) {
		f.Add(readFile(f, g.path()))
	}
	for _, data := range goldenFiles(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := DecodeBytes(t.Context(), data, &DecodeOptions{MaxPixels: fuzzPixels})
		checkOutcome(t, d, err)
	})
}

func FuzzDecodeSoft(f *testing.F) {
	for _, data := range goldenFiles(f)[:3] {
		levels := make([]byte, 8*len(data))
		for i := range levels {
			levels[i] = 40 - 80*(data[i/8]>>(7-i%8)&1)
		}
		f.Add(levels, float32(1))
	}
	f.Fuzz(func(t *testing.T, levels []byte, gain float32) {
		samples := make([]float32, len(levels))
		for i, level := range levels {
			samples[i] = gain * float32(int8(level))
		}
		d, err := DecodeSoft(t.Context(), samples, &DecodeOptions{MaxPixels: fuzzPixels})
		checkOutcome(t, d, err)
	})
}

// FuzzHeader reaches the fields of version 1 that a checksum keeps FuzzDecode from.
func FuzzHeader(f *testing.F) {
	for _, data := range goldenFiles(f) {
		fields, payload := unsealed(f, data)
		f.Add(fields, payload)
	}
	f.Fuzz(func(t *testing.T, fields, payload []byte) {
		if len(fields) <= frame.MaxHeader {
			d, err := DecodeBytes(t.Context(), sealed(t, frame.Version1, fields, payload), &DecodeOptions{MaxPixels: fuzzPixels})
			checkOutcome(t, d, err)
		}
	})
}

// FuzzPayload checks that behind a sound header anything gives a picture.
func FuzzPayload(f *testing.F) {
	var headers [][]byte
	for i, data := range goldenFiles(f) {
		fields, payload := unsealed(f, data)
		headers = append(headers, fields)
		f.Add(uint8(i), payload, false)
		f.Add(uint8(i), junk(len(payload)), i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, which uint8, payload []byte, plain bool) {
		d, err := DecodeBytes(t.Context(), sealed(t, frame.Version1, headers[int(which)%len(headers)], payload), &DecodeOptions{Plain: plain})
		if err != nil {
			t.Fatal(err)
		}
		checkOutcome(t, d, err)
	})
}

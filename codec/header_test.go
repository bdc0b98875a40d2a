package codec

import (
	"errors"
	"image"
	"runtime"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func unsealed(t testing.TB, data []byte) (header, payload []byte) {
	t.Helper()
	f, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		t.Fatal(err)
	}
	return f.Header, f.Payload.Bytes
}

func sealed(t testing.TB, version byte, header, payload []byte) []byte {
	t.Helper()
	data, err := frame.Seal(version, header, payload)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// resized returns a file with a sound checksum on a header that claims another size.
func resized(t *testing.T, data []byte, size image.Point) []byte {
	t.Helper()
	header, payload := unsealed(t, data)
	old, forged := fields.Reading(header), fields.Writing()
	var start frame.Picture
	start.Fields(old)
	start.Width, start.Height = size.X, size.Y
	start.Fields(forged)
	forged.Writer.Copy(old.Reader, old.Reader.Remaining())
	return sealed(t, frame.Version1, forged.Writer.Bytes(), payload)
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestRefusalsNameTheirCause(t *testing.T) {
	data := encoded(t, photo(t, 64, 64, false), nil)
	header, payload := unsealed(t, data)
	for _, test := range []struct {
		want        string
		data        []byte
		unsupported bool
	}{
		{"empty", nil, false},
		{"not an .imx file", []byte("\x89PNG\r\n\x1a\n"), false},
		{"not an .imx file", junk(9000), false},
		{"beyond repair", overwritten(data, 8, junk(len(data))), false},
		{"format version 4", sealed(t, 4, header, payload), true},
		{"scheme number 15", sealed(t, 1, overwritten(header, 0, []byte{header[0] | 0xf0}), payload), true},
		{"ends too soon", sealed(t, 1, header[:3], payload), false},
		{"the picture is empty", resized(t, data, image.Pt(0, 64)), false},
	} {
		_, err := DecodeBytes(t.Context(), test.data, nil)
		_, malformed := errors.AsType[FormatError](err)
		_, unsupported := errors.AsType[UnsupportedError](err)
		if malformed == test.unsupported || unsupported != test.unsupported || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %T %v, want %q", err, err, test.want)
		}
	}
}

func TestTheLimitOnPixelsCanBeMoved(t *testing.T) {
	m := photo(t, 30, 20, false)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		o := roomy(scheme, m)
		data := encoded(t, m, o)
		for limit, want := range map[int64]error{599: ErrTooLarge, 600: nil} {
			o.MaxPixels = limit
			_, encodeErr := EncodeBytes(t.Context(), m, o)
			_, decodeErr := DecodeBytes(t.Context(), data, &DecodeOptions{MaxPixels: limit})
			if !errors.Is(encodeErr, want) || !errors.Is(decodeErr, want) {
				t.Errorf("limit %d: %v, and %v", limit, encodeErr, decodeErr)
			}
		}
	})
}

func TestHugePicturesAreRefusedBeforeMemoryIsTaken(t *testing.T) {
	const allowance = 4 << 20
	m := photo(t, 64, 64, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		for _, size := range []image.Point{{8000, 8000}, {60, format.MaxSide}, {4, format.MaxSide}, {format.MaxSide, 60}, {20000, 20000}, {format.MaxSide + 1, 1}, {1 << 27, 1 << 27}} {
			lie := resized(t, data, size)
			var err error
			if taken := allocated(func() { _, err = DecodeBytes(t.Context(), lie, nil) }); err == nil || taken > allowance {
				t.Errorf("%v: %d bytes were allocated; %v", size, taken, err)
			}
		}
		var err error
		taken := allocated(func() { _, err = EncodeBytes(t.Context(), image.White, &Options{Scheme: scheme}) })
		if !errors.Is(err, ErrTooLarge) || taken > allowance {
			t.Errorf("an endless picture: %d bytes were allocated; %v", taken, err)
		}
	})
}

func TestTheSmallestFileOfALargePictureIsNoSliver(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 2100, 2100))
	for _, o := range []Options{
		{Scheme: Mux, Levels: 3, LFBits: 1, CodewordBits: 1, HFCode: HFArith, SyncLines: 65535},
		{Scheme: MuxFEC, DesignBER: NoParity},
	} {
		if _, err := Inspect(encoded(t, m, &o), nil); err != nil {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

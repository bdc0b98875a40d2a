package codec

import (
	"bytes"
	"errors"
	"image"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func unsealed(t testing.TB, data []byte) (fields, payload []byte) {
	t.Helper()
	f, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		t.Fatal(err)
	}
	return f.Header, f.Payload.Bytes
}

func sealed(t testing.TB, version byte, fields, payload []byte) []byte {
	t.Helper()
	data, err := frame.Seal(version, fields, payload)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// forged returns a file with a sound checksum on a header that lie has changed.
func forged(t *testing.T, data []byte, lie func(h *header)) []byte {
	t.Helper()
	fields, payload := unsealed(t, data)
	h, err := parseHeader(fields, 0)
	if err != nil {
		t.Fatal(err)
	}
	lie(h)
	fields, _ = h.marshal() // it objects to some lies, and writes the fields up to there
	return sealed(t, formatVersion, fields, payload)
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
	fields, payload := unsealed(t, data)
	lying := func(lie func(p *paper)) []byte {
		return forged(t, data, func(h *header) { lie(h.layout.(*paper)) })
	}
	for _, test := range []struct {
		want        string
		data        []byte
		unsupported bool
	}{
		{"empty", nil, false},
		{"not an .imx file", []byte("\x89PNG\r\n\x1a\n"), false},
		{"not an .imx file", junk(9000), false},
		{"beyond repair", overwritten(data, 8, junk(len(data))), false},
		{"format version 2", sealed(t, 2, fields, payload), true},
		{"scheme number 15", sealed(t, 1, overwritten(fields, 0, []byte{fields[0] | 0xf0}), payload), true},
		{"ends too soon", sealed(t, 1, fields[:3], payload), false},
		{"the picture is empty", lying(func(p *paper) { p.width = 0 }), false},
		{"Levels is 0", lying(func(p *paper) { p.options.Levels = 0 }), false},
		{"SyncLines is 0", lying(func(p *paper) { p.options.SyncLines = 0 }), false},
		{"CodewordBits is 31", lying(func(p *paper) { p.options.CodewordBits = 31 }), false},
		{"quantiser", lying(func(p *paper) { p.bands[1].high = float32(math.NaN()) }), false},
		{"no finite range", lying(func(p *paper) { p.bands[1].high = -1 }), false},
		{"do not add up", lying(func(p *paper) { p.spent.hf += 1 << 20 }), false},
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
		for _, size := range []image.Point{{8000, 8000}, {60, maxSide}, {4, maxSide}, {maxSide, 60}, {20000, 20000}, {maxSide + 1, 1}, {1 << 27, 1 << 27}} {
			lie := forged(t, data, func(h *header) { h.width, h.height = size.X, size.Y })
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

func TestNumbersInAHeader(t *testing.T) {
	numbers := []int{0, 1, -1, 2, 7, -8, 1000, 1 << 26}
	w := fields{w: new(bitstream.Writer)}
	for _, v := range numbers {
		w.signed(&v, 2)
	}
	if got, want := w.w.String(), "100"+"110"+"101"+"01000"; !strings.HasPrefix(got, want) {
		t.Errorf("got %s, want it to start with %s", got, want)
	}
	r, got := fields{r: w.w.Reader()}, make([]int, len(numbers))
	for i := range got {
		r.signed(&got[i], 2)
	}
	if r.err != nil || !slices.Equal(got, numbers) {
		t.Errorf("got %v, %v", got, r.err)
	}
	r = fields{r: bitstream.NewReader(slices.Concat(make([]byte, 8), bytes.Repeat([]byte{0xff}, 16)))}
	if r.number(&got[1], 0); r.err == nil || got[1] != 0 {
		t.Errorf("a number of 65 bits was read as %d", got[1])
	}
}

func TestRangesAreRoundedOutwards(t *testing.T) {
	for _, v := range []float32{0, 1, -1, 0.3, -0.3, 511.99, -1e-20} {
		low, high := roundAway(v, -1), roundAway(v, 1)
		if low > v || high < v || float64(high-low) > math.Abs(float64(v))/128 || (math.Float32bits(low)|math.Float32bits(high))&0xffff != 0 {
			t.Errorf("%v lies between %v and %v", v, low, high)
		}
	}
}

package palette

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/samples"
)

func pictureOf(s color.Shape, pix []byte) image.Image {
	if s.Color {
		return &image.RGBA{Pix: pix, Stride: 4 * s.Width, Rect: s.Lines(0, s.Height)}
	}
	return &image.Gray{Pix: pix, Stride: s.Width, Rect: s.Lines(0, s.Height)}
}

// decodeLike decodes data as a picture like m, and checks the rows that it gives against m's.
func decodeLike(t testing.TB, m image.Image, data []byte) (rows int) {
	t.Helper()
	got, rows, err := Decode(t.Context(), color.ShapeOf(m), data)
	if err != nil {
		t.Fatal(err)
	}
	if want := pixelsOf(m); !bytes.Equal(got, want.pix[:rows*want.stride]) {
		t.Fatalf("%d bytes gave %d rows, but not just those of the picture", len(data), rows)
	}
	return rows
}

func mustEncode(t testing.TB, m image.Image) []byte {
	t.Helper()
	data, err := Encode(t.Context(), m, math.MaxInt32)
	if err != nil || data == nil {
		t.Fatalf("got %d bytes, error %v", len(data), err)
	}
	return data
}

func TestGoldenDrawingsAreExactAndFarSmallerThanPNG(t *testing.T) {
	for name, c := range map[string]struct {
		m    image.Image
		hash string // pins the format
	}{
		"chart":       {palettetest.Chart(320, 240), "e49d58231bee69ff"},
		"smooth":      {palettetest.SmoothChart(320, 240), "156c03d6f30462e9"},
		"smooth grey": {color.Normalize(palettetest.SmoothChart(320, 240), true), "07170898cbfbe1ad"},
	} {
		data := mustEncode(t, c.m)
		if rows := decodeLike(t, c.m, data); rows != 240 {
			t.Errorf("%s: %d rows", name, rows)
		}
		var peer bytes.Buffer
		if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&peer, c.m); err != nil {
			t.Fatal(err)
		}
		if len(data) > peer.Len()/2 {
			t.Errorf("%s: %d bytes, and PNG takes %d", name, len(data), peer.Len())
		}
		if hash := fmt.Sprintf("%.8x", sha256.Sum256(data)); hash != c.hash {
			t.Errorf("%s: the code's hash begins with %s", name, hash)
		}
	}
}

func TestAnyPictureRoundTripsWhateverFollows(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		s := color.Shape{Width: 1 + r.IntN(24), Height: 1 + r.IntN(24), Color: r.IntN(2) != 0}
		colours, stay := 1+r.Uint32N(1<<r.IntN(12)), r.Float64()
		var pix []byte
		row := make([]colour, s.Width)
		for range s.Height {
			for x := range row {
				if r.Float64() > stay {
					row[x] = hash(0, r.Uint32N(colours)) >> 8
				}
			}
			pix = appendRow(pix, row, s.Color)
		}
		m := pictureOf(s, pix)
		data, err := encode(t.Context(), pixelsOf(m), math.MaxInt32)
		if err != nil {
			t.Fatal(err)
		}
		for _, padding := range []string{"", "\xff\xff\xff\xff\xff\xff\xff\xff"} {
			if rows := decodeLike(t, m, append(data, padding...)); rows != s.Height {
				t.Fatalf("%v: %d rows", m.Bounds(), rows)
			}
		}
	}
}

func TestAPrefixGivesTheTopRows(t *testing.T) {
	m := palettetest.Chart(100, 80)
	data, before := mustEncode(t, m), 0
	for n := 0; n < len(data); n += 7 {
		rows := decodeLike(t, m, data[:n])
		if rows < before {
			t.Fatalf("%d bytes give %d rows, and fewer gave %d", n, rows, before)
		}
		before = rows
	}
	if before < 60 {
		t.Errorf("nearly all bytes give only %d rows", before)
	}
}

func TestTheLimitIsKept(t *testing.T) {
	m := palettetest.Chart(100, 80)
	size := len(mustEncode(t, m))
	for limit, fits := range map[int]bool{-1: false, 0: false, size - 1: false, size + 1: true} {
		if data, err := Encode(t.Context(), m, limit); err != nil || (data != nil) != fits {
			t.Errorf("limit %d for %d bytes: got %d, error %v", limit, size, len(data), err)
		}
	}
}

func camera(t testing.TB) image.Image {
	m, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		t.Fatal(err)
	}
	return color.Normalize(m, true)
}

func TestAPhotographIsTurnedAwayUncoded(t *testing.T) {
	if mayFit(pixelsOf(camera(t)), math.MaxInt32) {
		t.Error("the survey took a photograph for a drawing")
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := palettetest.Chart(100, 80)
	_, encoding := Encode(ctx, m, 1<<20)
	_, _, decoding := Decode(ctx, color.ShapeOf(m), []byte{1})
	if !errors.Is(encoding, context.Canceled) || !errors.Is(decoding, context.Canceled) {
		t.Errorf("got %v and %v", encoding, decoding)
	}
}

func TestTheCurvesAreLogistic(t *testing.T) {
	for i, p1 := range logistic().squash {
		if want := one / (1 + math.Exp(float64(maxLogit-i)/256)); math.Abs(float64(p1)-want) > 1.01 || p1 < 1 {
			t.Fatalf("squash(%d) = %d, want %.1f", i-maxLogit, p1, want)
		}
	}
}

func TestRunModeIsNeverCertain(t *testing.T) {
	m := newModel(rangecoder.NewWriter(), 1, 1, 1)
	decisions := slices.Concat(make([]bool, 40), slices.Repeat([]bool{true}, 3<<20), make([]bool, 1))
	for _, continues := range decisions {
		m.codeRun(continues)
	}
	m = newModel(rangecoder.NewReader(m.Finish()), 1, 1, 1)
	for i, continues := range decisions {
		if m.codeRun(false) != continues {
			t.Fatalf("decision %d is wrong", i)
		}
	}
}

// FuzzDecode checks that whatever any bytes decode to is coded and decoded alike again.
func FuzzDecode(f *testing.F) {
	f.Add(mustEncode(f, palettetest.Chart(64, 48)), uint8(63), uint8(47), false)
	f.Add([]byte("\xff\xff\xff\xff\xff\x00\x00 any bytes at all"), uint8(2), uint8(1), true)
	f.Fuzz(func(t *testing.T, data []byte, width, height uint8, gray bool) {
		s := color.Shape{Width: 1 + int(width%64), Height: 1 + int(height%64), Color: !gray}
		pix, rows, err := Decode(t.Context(), s, data)
		if err != nil {
			t.Fatal(err)
		}
		if rows < s.Height {
			return
		}
		m := pictureOf(s, pix)
		again, err := encode(t.Context(), pixelsOf(m), math.MaxInt32)
		if err != nil || decodeLike(t, m, again) != rows {
			t.Fatalf("the picture did not come back (error %v)", err)
		}
	})
}

func BenchmarkEncode(b *testing.B) {
	for name, m := range map[string]image.Image{"chart": palettetest.SmoothChart(640, 480), "photograph": camera(b)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Encode(b.Context(), m, 1<<16); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

package codec

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"image"
	"image/color/palette"
	"image/draw"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/packet"
)

var updateFine = flag.Bool("update-v3", false, "rewrite testdata/v3, which no release has yet")

// deepened gives a photograph 16 bits: offset + gain·sample, and noise of up to the gain.
func deepened(m image.Image, offset, gain int32) image.Image {
	from, random := color.SamplesOf(m), rand.New(rand.NewPCG(1, 2))
	to, row := color.NewSamples(from.Shape, true), make([]int32, from.Width)
	for i := range from.Height * from.Planes() {
		from.Row(row, i%from.Planes(), i/from.Planes())
		for x := range row {
			row[x] = offset + gain*row[x] + random.Int32N(gain)
		}
		to.SetRow(row, i%from.Planes(), i/from.Planes())
	}
	return to.Image()
}

func identical(a, b image.Image) bool {
	x, y := color.SamplesOf(color.NormalizeDeep(a, false)), color.SamplesOf(b)
	for row := range x.Height {
		if x.Shape != y.Shape || !bytes.Equal(x.Bytes(row), y.Bytes(row)) {
			return false
		}
	}
	return true
}

func fineSources(t testing.TB) map[string]image.Image {
	return map[string]image.Image{
		"colour":  photo(t, 96, 64, true),
		"grey":    photo(t, 65, 33, false),
		"12-bits": deepened(photo(t, 96, 64, false), 7000, 16),
		"16-bits": deepened(photo(t, 48, 40, true), 0, 256),
		"drawing": palettetest.Chart(320, 240),
	}
}

func TestLosslessIsExactUpToTheDesignAndCoarserBeyond(t *testing.T) {
	for name, m := range fineSources(t) {
		e, err := EncodeBytes(t.Context(), m, &Options{Lossless: true})
		if err != nil {
			t.Fatal(err)
		}
		if d := decoded(t, sent(t, e.Data, noise.BSC{BER: 0.004}, 1), nil); !d.Damage.Exact || !identical(m, d.Image) || !d.Info.Options.Lossless {
			t.Errorf("%s: %+v", name, d.Damage)
		}
		for _, ber := range []float64{0.04, 0.13} {
			d := decoded(t, sent(t, e.Data, noise.BSC{BER: ber}, 1), nil)
			least := 10.0 // of a thumbnail with a few cells
			if ber < 0.05 && len(e.Data) > 4000 {
				least = 20
			}
			if psnr := quality(t, m, d.Image); d.Damage.Exact || psnr < least || d.Image.ColorModel() != color.NormalizeDeep(m, false).ColorModel() {
				t.Errorf("%s at BER %g: %.1f dB, %T, exact %t", name, ber, psnr, d.Image, d.Damage.Exact)
			}
		}
	}
}

func TestLosslessAtAnySize(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {2, 1}, {1, 37}, {300, 1}, {3, 5}, {17, 300}} {
		for _, m := range []image.Image{photo(t, size.X, size.Y, true), deepened(photo(t, size.X, size.Y, false), 9, 255)} {
			if d := decoded(t, encoded(t, m, &Options{Lossless: true}), nil); !d.Damage.Exact || !identical(m, d.Image) {
				t.Errorf("%v %T: %+v", size, m, d.Damage)
			}
		}
	}
	part := deepened(photo(t, 40, 40, true), 0, 99).(*image.RGBA64).SubImage(image.Rect(3, 5, 30, 31))
	if d := decoded(t, encoded(t, part, &Options{Lossless: true}), nil); !identical(part, d.Image) {
		t.Error("a part of a picture differs")
	}
}

func TestLosslessNamesTheBudgetThatDoes(t *testing.T) {
	m := photo(t, 96, 64, true)
	for name, encode := range map[string]func(bytes int) error{
		"file": func(bytes int) error { return Encode(io.Discard, m, &Options{Lossless: true, Bytes: bytes}) },
		"packets": func(bytes int) error {
			_, err := packet.NewSender(t.Context(), m, &packet.Options{Lossless: true, Bytes: bytes})
			return err
		},
	} {
		short, ok := errors.AsType[*BudgetError](encode(20))
		if !ok {
			t.Fatalf("%s: no budget error", name)
		}
		if under, at := encode(short.LeastBytes-1), encode(short.LeastBytes); under == nil || at != nil {
			t.Errorf("%s: %v under %d bytes, and %v at them", name, under, short.LeastBytes, at)
		}
	}
}

func TestLosslessHeedsABudgetOfLessThanAByte(t *testing.T) {
	if _, err := EncodeBytes(t.Context(), photo(t, 8, 8, false), &Options{Lossless: true, BPP: 0.01}); !errors.As(err, new(*BudgetError)) {
		t.Errorf("got %v", err)
	}
}

func TestLosslessRefusesWhatItWouldDrop(t *testing.T) {
	for _, o := range []*Options{{Lossless: true}, {Lossless: true, Depth: 8}, {Depth: 12}} {
		if _, err := EncodeBytes(t.Context(), image.NewNRGBA(image.Rect(0, 0, 4, 4)), o); err == nil {
			t.Errorf("%+v: no error", o)
		}
	}
}

// Each bit a sample halves the error, until the picture is exact.
func TestQualityHasNoCeiling(t *testing.T) {
	stripes := drawn(256, 64, func(x, _ int) int { return 255 * (x / 128) })
	for name, m := range map[string]image.Image{
		"8 bits": photo(t, 128, 96, false), "12 bits": deepened(photo(t, 128, 96, false), 7000, 16), "all 16": deepened(stripes, 0, 256),
	} {
		before := 0.0
		for bpp := 2.0; !math.IsInf(before, 1); bpp++ {
			e, err := EncodeBytes(t.Context(), m, &Options{BPP: bpp, Depth: 16, DesignBER: NoParity})
			if err != nil {
				t.Fatal(err)
			}
			psnr := quality(t, m, decoded(t, e.Data, nil).Image)
			if psnr < before+3 || math.Abs(psnr-e.PSNR) > 1e-6 || 8*len(e.Data) > int(bpp)*e.Info.Width*e.Info.Height {
				t.Fatalf("%s at %g bpp: %.2f dB after %.2f, in %d bytes; %.2f was promised", name, bpp, psnr, before, len(e.Data), e.PSNR)
			}
			before = psnr
		}
	}
}

func TestSixteenBitsAreKeptOnlyWhenAskedFor(t *testing.T) {
	m := deepened(photo(t, 40, 30, true), 0, 256)
	for depth, want := range map[int]image.Image{0: new(image.RGBA), 8: new(image.RGBA), 16: new(image.RGBA64)} {
		data := encoded(t, m, &Options{Bytes: 600, Depth: depth})
		if config, err := DecodeConfig(bytes.NewReader(data)); err != nil || config.ColorModel != want.ColorModel() || decoded(t, data, nil).Image.ColorModel() != want.ColorModel() {
			t.Errorf("depth %d: not a %T (%v)", depth, want, err)
		}
	}
}

func received(t *testing.T, packets []byte) (image.Image, bool) {
	r := packet.NewReceiver(nil)
	r.AddFrame("", packets)
	m, exact, err := r.ImageExact(t.Context(), r.Pictures()[0].ID)
	if err != nil {
		t.Fatal(err)
	}
	return m, exact
}

func TestGoldenFilesOfVersion3(t *testing.T) {
	sources, got := fineSources(t), ""
	golden := func(name string, make func() []byte) []byte {
		path := filepath.Join("testdata", "v3", name)
		if *updateFine {
			if err := os.WriteFile(path, make(), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		return readFile(t, path)
	}
	note := func(name string, whole, half image.Image) {
		for _, m := range []image.Image{whole, half} {
			var pix []byte
			for s, y := color.SamplesOf(m), 0; y < s.Height; y++ {
				pix = append(pix, s.Bytes(y)...)
			}
			name += " " + shortHash(pix)
		}
		got += fmt.Sprintln(name)
	}
	for _, g := range []struct {
		name, source string
		o            Options
	}{
		{"colour", "colour", Options{Lossless: true}},
		{"drawing", "drawing", Options{Lossless: true}},
		{"12-bits", "12-bits", Options{Lossless: true, DesignBER: NoParity}},
		{"16-bits", "16-bits", Options{Lossless: true}},
		{"12-bits-lossy", "12-bits", Options{Depth: 16, BPP: 2}},
		{"16-bits-lossy", "16-bits", Options{Depth: 16, BPP: 24, DesignBER: NoParity}},
	} {
		data := golden(g.name+".imx", func() []byte { return encoded(t, sources[g.source], &g.o) })
		d := decoded(t, data, nil)
		if d.Info.Version != 3 || d.Damage.Exact != g.o.Lossless || identical(sources[g.source], d.Image) != g.o.Lossless {
			t.Errorf("%s: version %d, %+v", g.name, d.Info.Version, d.Damage)
		}
		note(g.name, d.Image, decoded(t, data[:len(data)/2], nil).Image)
	}

	data := golden("12-bits.packets", func() (data []byte) {
		s, err := packet.NewSender(t.Context(), sources["12-bits"], &packet.Options{Lossless: true, Callsign: "N0CALL", Labels: packet.Labels{Number: new(7)}})
		if err != nil {
			t.Fatal(err)
		}
		for i := range s.Len() {
			data = append(data, s.Packet(2*i)...)
		}
		return data
	})
	whole, exact := received(t, data)
	half, halfExact := received(t, data[len(data)/2:])
	if note("packets", whole, half); !exact || halfExact || !identical(sources["12-bits"], whole) {
		t.Errorf("packets: exact %t, and from half of them %t", exact, halfExact)
	}
	if want := golden("hashes.txt", func() []byte { return []byte(got) }); got != string(want) {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestADitheredPictureCostsLessThanItsIndices(t *testing.T) {
	source := photo(t, 96, 64, true)
	m := image.NewPaletted(source.Bounds(), palette.Plan9)
	draw.FloydSteinberg.Draw(m, m.Rect, source, image.Point{})
	data := encoded(t, m, &Options{Lossless: true, DesignBER: NoParity})
	if d := decoded(t, data, nil); !identical(m, d.Image) || len(data) > len(m.Pix)*2/3 {
		t.Errorf("%d bytes for %d pixels, exact %t", len(data), len(m.Pix), d.Damage.Exact)
	}
}

func TestLosslessStepsAreNearWhatArrives(t *testing.T) {
	m := photo(t, 256, 192, true)
	e, err := EncodeBytes(t.Context(), m, &Options{Lossless: true})
	if err != nil || len(e.Steps) < 4 {
		t.Fatal(e, err)
	}
	for _, step := range e.Steps[1:] {
		if got := quality(t, m, decoded(t, sent(t, e.Data, noise.BSC{BER: 0.95 * step.BER}, 1), nil).Image); math.Abs(got-step.PSNR) > 1.5 {
			t.Errorf("%.1f dB for %+v", got, step)
		}
	}
}

package sound

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

const testRate = 8000

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readPNG(path string) image.Image {
	return must(png.Decode(bytes.NewReader(must(os.ReadFile(path)))))
}

func photo(width, height int, inColor bool) image.Image {
	return color.Normalize(must(imagefile.Resize(readPNG("../../../samples/coffee.png"), width, height, 0)), !inColor)
}

func options(seconds, minSNR, designSNR float64) format.Options {
	o := Scheme.Defaults()
	o.Seconds, o.MinSNR, o.DesignSNR, o.Callsign = seconds, minSNR, designSNR, "N0CALL-7"
	return o
}

func send(m image.Image, o format.Options) *format.Encoded {
	return must(Scheme.Encode(context.Background(), m, o))
}

// record returns a sound as it is heard at an SNR, at the tests' rate.
func record(e *format.Encoded, snr float64, seed uint64) []float32 {
	sound := make([]float32, testRate/2)
	for part := range slices.Chunk(e.Signal.(signal.Sound).Samples, ofdm.Rate/testRate) {
		sound = append(sound, part[0])
	}
	return must(noise.Radio{SNR: snr, Mistuning: 17}.Transmit(sound, testRate, seed))
}

func listen(t testing.TB, rate int, sound []float32) *Capture {
	t.Helper()
	l := NewListener(rate)
	l.Write(sound)
	l.Close()
	captures := l.Ended()
	if len(captures) != 1 {
		t.Fatalf("%d captures", len(captures))
	}
	return captures[0]
}

func psnrOf(t *testing.T, m image.Image, c *Capture) float64 {
	t.Helper()
	p, err := c.Decode(t.Context(), format.DecodeOptions{})
	if err != nil || p.Callsign != "N0CALL-7" {
		t.Fatalf("got %+v, %v", p, err)
	}
	return must(metrics.PSNR(m, p.Image))
}

var usual = sync.OnceValues(func() (image.Image, *format.Encoded) {
	m := photo(300, 200, true)
	return m, send(m, options(20, 0, format.NoDesignSNR))
})

func TestThePictureFollowsTheSNRAsForecast(t *testing.T) {
	m, e := usual()
	if got := e.Forecasts; len(got) != 5 || got[0].SNR != -4 {
		t.Fatalf("the forecasts are %v", got)
	}
	last := 0.0
	for _, f := range e.Forecasts {
		c := listen(t, testRate, record(e, f.SNR, 1))
		psnr := psnrOf(t, m, c)
		if psnr < last+1 || psnr < f.PSNR-0.5 || psnr > f.PSNR+1.7 || c.ID != e.Info.ID || c.Heard() < 0.99 {
			t.Errorf("at %g dB: PSNR %.2f after %.2f, forecast %.2f; heard %.3f of %x", f.SNR, psnr, last, f.PSNR, c.Heard(), c.ID)
		}
		last = psnr
	}
}

func TestASoundDecodesAtTheSNRThatItIsMadeFor(t *testing.T) {
	m := photo(200, 150, true)
	for _, o := range []format.Options{options(5, 0, format.NoDesignSNR), options(40, -8, format.NoDesignSNR), options(8, 10, 10), options(5, 22, 22)} {
		e := send(m, o)
		p, err := listen(t, testRate, record(e, o.MinSNR, 2)).Decode(t.Context(), format.DecodeOptions{})
		if seconds := e.Signal.(signal.Sound).Seconds(); err != nil || p.Damage.LostBlocks > 0 || seconds > o.Seconds || seconds < o.Seconds-0.07 {
			t.Errorf("%g s for %g dB: %g s give %+v, %v", o.Seconds, o.MinSNR, seconds, p, err)
		}
	}
	if _, err := Scheme.Encode(t.Context(), m, options(5, -12, format.NoDesignSNR)); err == nil {
		t.Error("5 seconds are taken for −12 dB")
	}
}

func TestAPartGivesACoarserPicture(t *testing.T) {
	m, e := usual()
	heard := record(e, 10, 3)
	whole := psnrOf(t, m, listen(t, testRate, heard))
	first, second := listen(t, testRate, heard[:len(heard)*51/100]), listen(t, testRate, heard[len(heard)*51/100:])
	for _, part := range []*Capture{first, second} {
		if psnr := psnrOf(t, m, part); psnr > whole-1 || psnr < e.Forecasts[1].PSNR-1 {
			t.Errorf("%.2f of it gives %.2f dB, and all %.2f", part.Heard(), psnr, whole)
		}
	}
	if psnr := psnrOf(t, m, Combine(first, second)); math.Abs(psnr-whole) > 0.3 {
		t.Errorf("both parts give %.2f dB, and the whole %.2f", psnr, whole)
	}
	if _, err := listen(t, testRate, heard[:len(heard)/7]).Decode(t.Context(), format.DecodeOptions{}); err != ErrTooLittle {
		t.Errorf("got %v for a seventh", err)
	}
}

func TestHalfGivesTheBaseWhateverTheLength(t *testing.T) {
	m := photo(150, 100, true)
	for _, seconds := range []float64{12, 15, 20, 25, 30} {
		heard := record(send(m, options(seconds, 0, format.NoDesignSNR)), 10, 8)
		p, err := listen(t, testRate, heard[len(heard)*53/100:]).Decode(t.Context(), format.DecodeOptions{Plain: true})
		if err != nil || p.Damage.LostBlocks > 0 {
			t.Errorf("%g seconds give %+v, %v", seconds, p, err)
		}
	}
}

func TestRecordingsAddUpAndNoneCountsTwice(t *testing.T) {
	m, e := usual()
	a, b := listen(t, testRate, record(e, -2, 4)), listen(t, testRate, record(e, -2, 5))
	both := Combine(a, b)
	if one, two, at1 := psnrOf(t, m, a), psnrOf(t, m, both), psnrOf(t, m, listen(t, testRate, record(e, 1, 6))); two < one+3 || math.Abs(two-at1) > 0.2 {
		t.Errorf("one at −2 dB gives %.2f dB and two %.2f; one at 1 dB gives %.2f", one, two, at1)
	}
	if snr := both.Measured.SNR; math.Abs(snr-1) > 0.5 {
		t.Errorf("two at −2 dB count as %.1f dB", snr)
	}
	resampled := listen(t, testRate, record(e, -2, 4)[1234:])
	for name, pair := range map[string][2]*Capture{"itself": {a, a}, "a part of it": {both, b}, "its recording cut otherwise": {a, resampled}} {
		if before, after := pair[0].Information(), Combine(pair[0], pair[1]).Information(); math.Abs(after/before-1) > 0.03 {
			t.Errorf("with %s, %.0f bits become %.0f", name, before, after)
		}
	}
}

func TestACaptureComesBackFromItsFile(t *testing.T) {
	_, e := usual()
	c := listen(t, testRate, record(e, 10, 7)[:8*testRate])
	file := c.Marshal()
	if got, err := ParseCapture(file); err != nil || !reflect.DeepEqual(got, c) || len(file) > 100_000 {
		t.Errorf("%d bytes, %v", len(file), err)
	}
	for _, length := range []int{0, len(captureMagic), 60, len(file) - 1} {
		if _, err := ParseCapture(file[:length]); !errors.As(err, new(format.Invalid)) {
			t.Errorf("got %v for %d bytes", err, length)
		}
	}
	if _, err := c.Decode(t.Context(), format.DecodeOptions{MaxPixels: 1000}); !errors.Is(err, format.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyWhatASenderWritesIsATransmission(t *testing.T) {
	sent := send(photo(60, 40, true), options(5, 0, format.NoDesignSNR)).Signal.(signal.Sound)
	for name, samples := range map[string][]float32{
		"sent":    sent.Samples,
		"longer":  slices.Concat(sent.Samples, make([]float32, 100)),
		"shifted": slices.Concat(make([]float32, 1000), sent.Samples[:len(sent.Samples)-1000]),
		"silent":  make([]float32, len(sent.Samples)),
	} {
		file := signal.Sound{Rate: sent.Rate, Samples: samples}.Stored()
		if got := IsTransmission(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))); got != (name == "sent") {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestALabelsUnknownFieldsAndBadCallsignsAreSkipped(t *testing.T) {
	for label, want := range map[string]string{"\x09\x02xy\x01\x02AB": "AB", "\x01\x02A\n": "", "\x01\x03AB": "", "\x01": ""} {
		if got := callsignIn([]byte(label)); got != want {
			t.Errorf("%q gives %q", label, got)
		}
	}
}

// The flag goes when the format is released.
var update = flag.Bool("update", false, "write the golden sounds anew")

// Receivers may improve, so a sound's picture need only be close. A capture's differs only by rounding.
func TestGoldenSounds(t *testing.T) {
	plain := format.DecodeOptions{Plain: true}
	for name, test := range map[string]struct {
		m image.Image
		o format.Options
	}{
		"graceful": {photo(150, 100, true), options(5, 6, format.NoDesignSNR)},
		"designed": {photo(240, 160, false), options(5, 3, 14)},
	} {
		path := filepath.Join("testdata", name)
		if *update {
			sound := record(send(test.m, test.o), 30, 1)
			c, file := listen(t, testRate, sound), new(bytes.Buffer)
			must(0, png.Encode(file, must(c.Decode(t.Context(), plain)).Image))
			for suffix, data := range map[string][]byte{".wav": signal.Sound{Rate: testRate, Samples: sound}.Stored(), CaptureSuffix: c.Marshal(), ".png": file.Bytes()} {
				must(0, os.WriteFile(path+suffix, data, 0o666))
			}
		}
		heard, stored := listen(t, testRate, readWAV(path+".wav")), must(ParseCapture(must(os.ReadFile(path+CaptureSuffix))))
		for c, least := range map[*Capture]float64{heard: 45, stored: 60} {
			p := must(c.Decode(t.Context(), plain))
			same, good := must(metrics.PSNR(readPNG(path+".png"), p.Image)), must(metrics.PSNR(test.m, p.Image))
			if same < least || good < 30 || p.Callsign != test.o.Callsign || c.ID != stored.ID {
				t.Errorf("%s: %.1f dB from the stored picture and %.1f from the original, by %q", name, same, good, p.Callsign)
			}
		}
	}
}

func readWAV(path string) (sound []float32) {
	r, piece := must(audio.NewReader(bytes.NewReader(must(os.ReadFile(path))))), make([]float32, 1<<12)
	for {
		n, err := r.Read(piece)
		if sound = append(sound, piece[:n]...); err != nil {
			return sound
		}
	}
}

// FuzzCapture mends the check, so that the fuzzer reaches the header and the cells behind it.
func FuzzCapture(f *testing.F) {
	golden := must(os.ReadFile("testdata/graceful" + CaptureSuffix))
	f.Add(0, []byte{})
	f.Add(len(captureMagic)+6, []byte{0xff, 0x00, 0x17})
	f.Add(1000, bytes.Repeat([]byte{0x7f, 0x80}, 20))
	f.Fuzz(func(t *testing.T, at int, change []byte) {
		file := bytes.Clone(golden[:len(golden)-format.CheckBytes])
		copy(file[max(0, min(at, len(file))):], change)
		c, err := ParseCapture(binary.BigEndian.AppendUint32(file, format.Check(file)))
		if err != nil {
			return
		}
		if p, err := Combine(c, c).Decode(t.Context(), format.DecodeOptions{MaxPixels: 1 << 16}); err == nil && color.ShapeOf(p.Image) != c.Shape {
			t.Errorf("%v for the header's %v", color.ShapeOf(p.Image), c.Shape)
		}
	})
}

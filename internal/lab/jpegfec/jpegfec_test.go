package jpegfec

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

// must is for calls that only a broken test could make fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func sample(name string) image.Image {
	return must(png.Decode(bytes.NewReader(must(os.ReadFile("../../../samples/" + name + ".png")))))
}

func crop(m image.Image, width, height int) image.Image {
	return imagefile.Crop(m, image.Rect(101, 51, 101+width, 51+height))
}

func encoded(m image.Image, o format.Options) *format.Encoded {
	return must(encodeWith(context.Background(), Scheme, m, o))
}

func decoded(data signal.Bits, plain bool) *format.Decoded {
	return must(decode(context.Background(), data, format.DecodeOptions{Plain: plain}))
}

func psnr(a, b image.Image) float64 { return must(metrics.PSNR(a, b)) }

func corrupted(data []byte, ber float64) []byte {
	data = slices.Clone(data)
	must(noise.BSC{BER: ber}.Corrupt(data, 8*len(data), 1))
	return data
}

// The baseline is only honest if cutting it into strips costs it nothing.
func TestNoWorseThanTheBestJPEGInItsRoom(t *testing.T) {
	for _, name := range []string{"camera", "chelsea"} {
		m := sample(name)
		for _, bpp := range []float64{0.25, 1} {
			sent := encoded(m, format.Options{BPP: bpp})
			budget := int(bpp * float64(m.Bounds().Dx()*m.Bounds().Dy()) / 8)
			if len(sent.Signal.(signal.Bits)) != budget {
				t.Errorf("%s at %g bpp: %d bytes of a budget of %d", name, bpp, len(sent.Signal.(signal.Bits)), budget)
			}
			var best []byte
			for quality := 1; quality <= bestQuality; quality++ {
				var file bytes.Buffer
				must(0, jpeg.Encode(&file, m, &jpeg.Options{Quality: quality}))
				if file.Len() > budget-int(sent.Info.Parts[2].Bits/8) {
					break
				}
				best = file.Bytes()
			}
			got, want := psnr(m, decoded(sent.Signal.(signal.Bits), true).Image), psnr(m, must(jpeg.Decode(bytes.NewReader(best))))
			if got < want {
				t.Errorf("%s at %g bpp: %.2f dB, where a JPEG file gives %.2f", name, bpp, got, want)
			}
		}
	}
}

func TestEverySizeAndBudget(t *testing.T) {
	for _, whole := range []image.Image{sample("camera"), sample("chelsea")} {
		for _, size := range []image.Point{{1, 1}, {1, 70}, {70, 1}, {17, 33}, {130, 49}} {
			for _, designBER := range []float64{format.None, 0.1} {
				m := crop(whole, size.X, size.Y)
				var tooSmall *format.BudgetError
				if _, err := encodeWith(t.Context(), Scheme, m, format.Options{Bytes: 1, DesignBER: designBER}); !errors.As(err, &tooSmall) {
					t.Fatalf("%v in one byte: %v", size, err)
				}
				if got := len(encoded(m, format.Options{Bytes: tooSmall.LeastBytes, DesignBER: designBER}).Signal.(signal.Bits)); got != tooSmall.LeastBytes {
					t.Errorf("%v takes %d bytes, and the least is %d", size, got, tooSmall.LeastBytes)
				}
				encoded(m, format.Options{BPP: tooSmall.LeastBPP, DesignBER: designBER})

				ample := encoded(m, format.Options{Bytes: 1 << 30, DesignBER: designBER})
				back := decoded(ample.Signal.(signal.Bits), false)
				if got := psnr(m, back.Image); got < 40 || back.Damage.Found || len(ample.Signal.(signal.Bits)) > 1<<15 {
					t.Errorf("%v: %.1f dB in %d bytes, damage %v", size, got, len(ample.Signal.(signal.Bits)), back.Damage.Found)
				}
				var bits int64
				for _, part := range ample.Info.Parts {
					bits += part.Bits
				}
				if bits != 8*int64(len(ample.Signal.(signal.Bits))) {
					t.Errorf("%v: the parts have %d bits, the file %d bytes", size, bits, len(ample.Signal.(signal.Bits)))
				}
			}
		}
	}
}

func TestExactUpToTheDesignBERAndTheMeanFarPastIt(t *testing.T) {
	m := sample("chelsea")
	sent := encoded(m, format.Options{}).Signal.(signal.Bits)
	got := decoded(corrupted(sent, 0.005), false)
	if !reflect.DeepEqual(got.Image, decoded(sent, false).Image) || !got.Damage.Found || got.Damage.LostSegments() > 0 {
		t.Errorf("at the design BER the picture changed, or its damage is wrong: %+v", got.Damage)
	}
	hopeless := corrupted(sent, 0.05)
	got = decoded(hopeless, false)
	if got.Damage.LostSegments() != len(got.Damage.Segments) {
		t.Errorf("at BER 0.05: %+v", got.Damage)
	}
	if mean, gray := psnr(m, got.Image), psnr(m, decoded(hopeless, true).Image); mean < gray+1 {
		t.Errorf("the mean colour gives %.1f dB, and mid-grey %.1f", mean, gray)
	}
}

func TestSoftSamplesBearMoreNoise(t *testing.T) {
	sent, channel := encoded(sample("chelsea"), format.Options{}).Signal.(signal.Bits), noise.AWGN{EbN0: 4.3}
	samples := signal.Samples(must(channel.Samples(sent, 8*len(sent), 1)))
	soft := must(decode(t.Context(), samples, format.DecodeOptions{})).Damage
	must(channel.Corrupt(sent, 8*len(sent), 1))
	if hard := decoded(sent, false).Damage; soft.LostSegments() > 0 || hard.LostSegments() == 0 {
		t.Errorf("soft: %+v\nhard: %+v", soft, hard)
	}
}

func TestLossStaysInItsStrips(t *testing.T) {
	m := sample("camera")
	sent := encoded(m, format.Options{DesignBER: format.None}).Signal.(signal.Bits)
	received := slices.Clone(sent)
	for i := range 1500 {
		received[len(received)/2+i] = 0xff
	}
	clean, plain, repaired := decoded(sent, true).Image.(*image.Gray), decoded(received, true), decoded(received, false)
	changed := 0
	for y := range clean.Rect.Dy() {
		if !bytes.Equal(row(clean, y), row(repaired.Image.(*image.Gray), y)) {
			changed++
		}
	}
	if changed == 0 || changed > 40 {
		t.Errorf("%d rows changed", changed)
	}
	if a, b := psnr(m, repaired.Image), psnr(m, plain.Image); a < b+2 {
		t.Errorf("repaired %.1f dB, plain %.1f", a, b)
	}
}

func TestScansAreFoundBeyondALostBlock(t *testing.T) {
	var stream []byte
	for i := range 300 {
		stream = appendTile(stream, i, []byte{byte(i % 200), 0xff, 0})
	}
	for i, scan := range findScans(stream, []signal.Span{{From: 6 * 10, To: 6*250 + 1}}, 300) {
		want := []byte{byte(i % 200), 0xff, 0}
		if i >= 10 && i <= 250 {
			want = nil
		}
		if !bytes.Equal(scan, want) {
			t.Errorf("strip %d is %x, want %x", i, scan, want)
		}
	}
}

func TestTransparencyIsLaidOnWhite(t *testing.T) {
	got := decoded(encoded(image.NewNRGBA(image.Rect(0, 0, 9, 9)), format.Options{Bytes: 9999}).Signal.(signal.Bits), true).Image
	if color.RGBAModel.Convert(got.At(4, 4)) != (color.RGBA{255, 255, 255, 255}) {
		t.Errorf("got %v", got.At(4, 4))
	}
}

func TestRefusals(t *testing.T) {
	m := crop(sample("camera"), 64, 64)
	if _, err := encodeWith(t.Context(), Scheme, image.NewGray(image.Rect(0, 0, 1<<16, 1)), format.Options{}); err == nil {
		t.Error("a picture too wide for JPEG was coded")
	}
	if _, err := decode(t.Context(), signal.Bits(must(codec.EncodeBytes(t.Context(), m, nil)).Data), format.DecodeOptions{}); err != protect.ErrForeign {
		t.Errorf("an .imx file: %v", err)
	}
	if _, err := decode(t.Context(), encoded(m, format.Options{BPP: 4}).Signal.(signal.Bits), format.DecodeOptions{MaxPixels: 99}); !errors.Is(err, format.ErrTooLarge) {
		t.Errorf("beyond the limit: %v", err)
	}
}

// FuzzDecode seals the header itself, or the checksum would turn every change away.
func FuzzDecode(f *testing.F) {
	for _, name := range []string{"camera", "chelsea"} {
		for _, designBER := range []float64{format.None, 0.01} {
			opened := must(frame.Open(signal.Received{Bytes: encoded(crop(sample(name), 20, 40), format.Options{BPP: 8, DesignBER: designBER}).Signal.(signal.Bits)}))
			f.Add(opened.Header, opened.Payload.Bytes)
		}
	}
	f.Fuzz(func(t *testing.T, fields, payload []byte) {
		data, err := frame.Seal(files.Version, fields, payload)
		if err != nil {
			return
		}
		got, err := decode(t.Context(), signal.Bits(data), format.DecodeOptions{MaxPixels: 1 << 16})
		if err == nil && got.Image.Bounds().Size() != image.Pt(got.Info.Width, got.Info.Height) {
			t.Errorf("%v for %+v", got.Image.Bounds(), got.Info)
		}
	})
}

// encodeWith gives zero options their defaults.
func encodeWith(ctx context.Context, s *format.Scheme, m image.Image, o format.Options) (*format.Encoded, error) {
	return s.Encode(ctx, m, must(s.Resolve(o)))
}

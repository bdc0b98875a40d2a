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
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/signal"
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
	return newSource(m).part(image.Rect(101, 51, 101+width, 51+height))
}

func encode(m image.Image, o codec.Options) *codec.Encoded {
	return must(Encode(context.Background(), m, &o))
}

func decode(data []byte, plain bool) *codec.Decoded {
	return must(Decode(context.Background(), data, &codec.DecodeOptions{Plain: plain}))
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
			encoded := encode(m, codec.Options{BPP: bpp})
			budget := int(bpp * float64(m.Bounds().Dx()*m.Bounds().Dy()) / 8)
			if len(encoded.Data) != budget {
				t.Errorf("%s at %g bpp: %d bytes of a budget of %d", name, bpp, len(encoded.Data), budget)
			}
			var best []byte
			for quality := 1; quality <= bestQuality; quality++ {
				var file bytes.Buffer
				must(0, jpeg.Encode(&file, m, &jpeg.Options{Quality: quality}))
				if file.Len() > budget-int(encoded.Info.Parts[2].Bits/8) {
					break
				}
				best = file.Bytes()
			}
			got, want := psnr(m, decode(encoded.Data, true).Image), psnr(m, must(jpeg.Decode(bytes.NewReader(best))))
			if got < want {
				t.Errorf("%s at %g bpp: %.2f dB, where a JPEG file gives %.2f", name, bpp, got, want)
			}
		}
	}
}

func TestEverySizeAndBudget(t *testing.T) {
	for _, whole := range []image.Image{sample("camera"), sample("chelsea")} {
		for _, size := range []image.Point{{1, 1}, {1, 70}, {70, 1}, {17, 33}, {130, 49}} {
			for _, designBER := range []float64{codec.NoParity, 0.1} {
				m := crop(whole, size.X, size.Y)
				var tooSmall *codec.BudgetError
				if _, err := Encode(t.Context(), m, &codec.Options{Bytes: 1, DesignBER: designBER}); !errors.As(err, &tooSmall) {
					t.Fatalf("%v in one byte: %v", size, err)
				}
				if got := len(encode(m, codec.Options{Bytes: tooSmall.LeastBytes, DesignBER: designBER}).Data); got != tooSmall.LeastBytes {
					t.Errorf("%v takes %d bytes, and the least is %d", size, got, tooSmall.LeastBytes)
				}
				encode(m, codec.Options{BPP: tooSmall.LeastBPP, DesignBER: designBER})

				ample := encode(m, codec.Options{Bytes: 1 << 30, DesignBER: designBER})
				decoded := decode(ample.Data, false)
				if got := psnr(m, decoded.Image); got < 40 || decoded.Damage.Found || len(ample.Data) > 1<<15 {
					t.Errorf("%v: %.1f dB in %d bytes, damage %v", size, got, len(ample.Data), decoded.Damage.Found)
				}
				var bits int64
				for _, part := range ample.Info.Parts {
					bits += part.Bits
				}
				if bits != 8*int64(len(ample.Data)) {
					t.Errorf("%v: the parts have %d bits, the file %d bytes", size, bits, len(ample.Data))
				}
			}
		}
	}
}

func TestExactUpToTheDesignBERAndTheMeanFarPastIt(t *testing.T) {
	m := sample("chelsea")
	sent := encode(m, codec.Options{}).Data
	got := decode(corrupted(sent, 0.005), false)
	if !reflect.DeepEqual(got.Image, decode(sent, false).Image) || !got.Damage.Found || got.Damage.LostSegments() > 0 {
		t.Errorf("at the design BER the picture changed, or its damage is wrong: %+v", got.Damage)
	}
	hopeless := corrupted(sent, 0.05)
	got = decode(hopeless, false)
	if got.Damage.LostSegments() != len(got.Damage.Segments) {
		t.Errorf("at BER 0.05: %+v", got.Damage)
	}
	if mean, gray := psnr(m, got.Image), psnr(m, decode(hopeless, true).Image); mean < gray+1 {
		t.Errorf("the mean colour gives %.1f dB, and mid-grey %.1f", mean, gray)
	}
}

func TestSoftSamplesBearMoreNoise(t *testing.T) {
	sent, channel := encode(sample("chelsea"), codec.Options{}).Data, noise.AWGN{EbN0: 4.3}
	samples := signal.AppendFloats(nil, must(channel.Samples(sent, 8*len(sent), 1)))
	soft := must(Decode(t.Context(), samples, &codec.DecodeOptions{Form: "float32"})).Damage
	must(channel.Corrupt(sent, 8*len(sent), 1))
	if hard := decode(sent, false).Damage; soft.LostSegments() > 0 || soft.ExtraBytes > 0 || hard.LostSegments() == 0 {
		t.Errorf("soft: %+v\nhard: %+v", soft, hard)
	}
}

func TestLossStaysInItsStrips(t *testing.T) {
	m := sample("camera")
	sent := encode(m, codec.Options{DesignBER: codec.NoParity}).Data
	received := slices.Clone(sent)
	for i := range 1500 {
		received[len(received)/2+i] = 0xff
	}
	clean, plain, repaired := decode(sent, true).Image.(*image.Gray), decode(received, true), decode(received, false)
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
	got := decode(encode(image.NewNRGBA(image.Rect(0, 0, 9, 9)), codec.Options{Bytes: 9999}).Data, true).Image
	if got.At(4, 4) != (color.RGBA{255, 255, 255, 255}) {
		t.Errorf("got %v", got.At(4, 4))
	}
}

func TestRefusals(t *testing.T) {
	m := crop(sample("camera"), 64, 64)
	if _, err := Encode(t.Context(), image.NewGray(image.Rect(0, 0, 1<<16, 1)), &codec.Options{}); err == nil {
		t.Error("a picture too wide for JPEG was coded")
	}
	if _, err := Decode(t.Context(), must(codec.EncodeBytes(t.Context(), m, nil)).Data, &codec.DecodeOptions{}); err != protect.ErrForeign {
		t.Errorf("an .imx file: %v", err)
	}
	if _, err := Decode(t.Context(), encode(m, codec.Options{BPP: 4}).Data, &codec.DecodeOptions{MaxPixels: 99}); !errors.Is(err, codec.ErrTooLarge) {
		t.Errorf("beyond the limit: %v", err)
	}
}

// FuzzDecode seals the header itself, or the checksum would turn every change away.
func FuzzDecode(f *testing.F) {
	for _, name := range []string{"camera", "chelsea"} {
		for _, designBER := range []float64{codec.NoParity, 0.01} {
			opened := must(frame.Open(signal.Received{Bytes: encode(crop(sample(name), 20, 40), codec.Options{BPP: 8, DesignBER: designBER}).Data}))
			f.Add(opened.Header, opened.Payload.Bytes)
		}
	}
	f.Fuzz(func(t *testing.T, fields, payload []byte) {
		data, err := frame.Seal(files.Version, fields, payload)
		if err != nil {
			return
		}
		got, err := Decode(t.Context(), data, &codec.DecodeOptions{MaxPixels: 1 << 16})
		if err == nil && got.Image.Bounds().Size() != image.Pt(got.Info.Width, got.Info.Height) {
			t.Errorf("%v for %+v", got.Image.Bounds(), got.Info)
		}
	})
}

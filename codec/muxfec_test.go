package codec_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/draw"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"pgregory.net/rapid"
)

// A link is a picture and its mux-fec file.
type link struct {
	testing.TB
	picture image.Image
	*codec.Encoded
}

func linkPhoto(t testing.TB, name string) image.Image {
	data, err := os.ReadFile("../samples/" + name)
	if err != nil {
		t.Fatal(err)
	}
	m, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newLink(t testing.TB, picture image.Image, o codec.Options) link {
	t.Helper()
	o.Scheme, o.Effort = codec.MuxFEC, 1
	encoded, err := codec.EncodeBytes(context.Background(), picture, &o)
	if err != nil {
		t.Fatal(err)
	}
	return link{t, picture, encoded}
}

func (l link) receive(data []byte, o *codec.DecodeOptions) (float64, codec.Damage) {
	l.Helper()
	if o == nil {
		o = &codec.DecodeOptions{Effort: 1}
	}
	decoded, err := codec.DecodeBytes(context.Background(), data, o)
	if err != nil {
		l.Fatal(err)
	}
	psnr, err := metrics.PSNR(l.picture, decoded.Image)
	if err != nil {
		l.Fatal(err)
	}
	return psnr, decoded.Damage
}

func (l link) through(channel noise.Channel, seed uint64) []byte {
	data := slices.Clone(l.Data)
	if _, err := channel.Corrupt(data, 8*len(data), seed); err != nil {
		l.Fatal(err)
	}
	return data
}

func (l link) promised(psnr float64) bool { return psnr == l.PSNR || math.Abs(psnr-l.PSNR) < 1e-9 }

func TestMuxFECKeepsItsBudgetAndItsPromise(t *testing.T) {
	photo := linkPhoto(t, "coffee.png")
	rapid.Check(t, func(r *rapid.T) {
		var picture draw.Image
		bounds := image.Rect(0, 0, rapid.IntRange(1, 90).Draw(r, "width"), rapid.IntRange(1, 200).Draw(r, "height"))
		if picture = image.NewRGBA(bounds); rapid.Bool().Draw(r, "gray") {
			picture = image.NewGray(bounds)
		}
		draw.Draw(picture, bounds, photo, image.Pt(200, 150), draw.Src)
		o := codec.Options{
			Bytes:     rapid.IntRange(600, 9000).Draw(r, "bytes"),
			DesignBER: rapid.SampledFrom([]float64{codec.NoParity, 1e-7, 0.005, 0.1}).Draw(r, "BER"),
		}
		l := newLink(t, picture, o)
		psnr, damage := l.receive(l.Data, nil)
		if len(l.Data) > o.Bytes || !l.promised(psnr) || damage.Found || l.Info.Options.DesignBER != o.DesignBER {
			r.Fatalf("%d bytes, %v dB of %v promised, %+v, %+v", len(l.Data), psnr, l.PSNR, damage, l.Info.Options)
		}
	})
}

func TestMuxFECFillsItsBudgetWell(t *testing.T) {
	for _, c := range []struct {
		name           string
		bpp, leastPSNR float64
	}{{"camera.png", 1, 38.3}, {"camera.png", 0.25, 29.9}, {"coffee.png", 1, 33.8}} {
		l := newLink(t, linkPhoto(t, c.name), codec.Options{BPP: c.bpp})
		if used := 8 * float64(len(l.Data)) / float64(l.Info.Width*l.Info.Height); used > c.bpp || used < 0.99*c.bpp || l.PSNR < c.leastPSNR {
			t.Errorf("%+v: %.4f bpp, %.2f dB", c, used, l.PSNR)
		}
	}
}

func TestAnAmpleBudgetGivesTheExactPicture(t *testing.T) {
	static, random := image.NewGray(image.Rect(0, 0, 300, 300)), rand.NewChaCha8([32]byte{})
	random.Read(static.Pix)
	for _, picture := range []image.Image{linkPhoto(t, "chelsea.png"), static} {
		for _, o := range []codec.Options{{BPP: math.Inf(1), DesignBER: 0.1}, {Bytes: math.MaxInt}} {
			if l := newLink(t, picture, o); !math.IsInf(l.PSNR, 1) || !l.Info.Options.Lossless {
				t.Errorf("%+v: %d bytes, %.2f dB", o, len(l.Data), l.PSNR)
			}
		}
	}
}

func TestMuxFECNamesTheLeastBudget(t *testing.T) {
	for _, picture := range []image.Image{linkPhoto(t, "coffee.png"), image.NewGray(image.Rect(0, 0, 1, 1)), image.NewGray(image.Rect(0, 0, 2100, 2000))} {
		for _, ber := range []float64{codec.NoParity, 0.05} {
			var small *codec.BudgetError
			try := func(o codec.Options) error {
				o.DesignBER, o.Effort = ber, 1
				encoded, err := codec.EncodeBytes(context.Background(), picture, &o)
				if err == nil {
					_, err = codec.Inspect(encoded.Data, nil)
				}
				return err
			}
			if err := try(codec.Options{Bytes: 1}); !errors.As(err, &small) {
				t.Fatalf("one byte: error %v", err)
			}
			if err := errors.Join(try(codec.Options{Bytes: small.LeastBytes}), try(codec.Options{BPP: small.LeastBPP})); err != nil {
				t.Errorf("%v, and then: %v", small, err)
			}
			if try(codec.Options{Bytes: small.LeastBytes - 1}) == nil {
				t.Errorf("%v, but a byte less does too", small)
			}
		}
	}
}

func TestMuxFECHasNoCliff(t *testing.T) {
	l := newLink(t, linkPhoto(t, "camera.png"), codec.Options{})
	for _, c := range []struct {
		ber, leastPSNR float64
		lostBlocks     int
	}{{0.005, l.PSNR - 1e-9, 0}, {0.01, 28, 1}, {0.016, 26.5, 2}, {0.05, 22.5, 3}, {0.11, 15.5, 4}} {
		psnr, damage := l.receive(l.through(noise.BSC{BER: c.ber}, 1), nil)
		if psnr < c.leastPSNR || damage.LostBlocks != c.lostBlocks || (damage.LostSegments() > 0) != (c.lostBlocks > 0) || !damage.Found || math.Abs(damage.BER/c.ber-1) > 0.25 {
			t.Errorf("%+v: %.2f dB, %d blocks lost, BER estimated as %.4f", c, psnr, damage.LostBlocks, damage.BER)
		}
	}
}

func TestMuxFECRepairsLFWhenEveryCodeFails(t *testing.T) {
	l := newLink(t, linkPhoto(t, "coffee.png"), codec.Options{})
	data := l.through(noise.BSC{BER: 0.1}, 2)
	repaired, _ := l.receive(data, nil)
	if plain, _ := l.receive(data, &codec.DecodeOptions{Plain: true}); repaired < max(15, plain+0.5) {
		t.Errorf("%.2f dB repaired, %.2f dB plain", repaired, plain)
	}
}

func TestMuxFECCorrectsBurstsAndDropouts(t *testing.T) {
	l := newLink(t, linkPhoto(t, "camera.png"), codec.Options{})
	dropout := slices.Clone(l.Data)
	clear(dropout[len(dropout)/2:][:300])
	for name, data := range map[string][]byte{
		"bursts":  l.through(noise.GilbertElliott{BER: 0.005, MeanBurst: 32}, 3),
		"dropout": dropout,
		"cut":     l.Data[:len(l.Data)-300],
	} {
		if psnr, damage := l.receive(data, nil); !l.promised(psnr) || !damage.Found {
			t.Errorf("%s: %.2f dB of %.2f, %+v", name, psnr, l.PSNR, damage)
		}
	}
}

func TestMuxFECGainsFromEveryPartThatArrives(t *testing.T) {
	for _, o := range []codec.Options{{}, {DesignBER: codec.NoParity}} {
		l, before := newLink(t, linkPhoto(t, "camera.png"), o), 0.0
		for _, percent := range []int{30, 50, 70, 85, 100} {
			psnr, _ := l.receive(l.Data[:len(l.Data)*percent/100], nil)
			if psnr < max(27, before+0.2) {
				t.Errorf("%+v: %d %% of the file give %.2f dB, and less gave %.2f", o, percent, psnr, before)
			}
			before = psnr
		}
	}
}

func TestMuxFECDamageStaysInItsStrip(t *testing.T) {
	l := newLink(t, linkPhoto(t, "camera.png"), codec.Options{BPP: 2, DesignBER: codec.NoParity})
	data := slices.Clone(l.Data)
	data[len(data)-500] ^= 1
	psnr, damage := l.receive(data, nil)
	if last := damage.Segments[len(damage.Segments)-1]; damage.LostSegments() != 1 || last.State != codec.Lost || last.Bounds.Min.Y == 0 || psnr < 30 {
		t.Errorf("%.2f dB, %+v", psnr, damage)
	}
}

func TestMuxFECGainsFromSoftInput(t *testing.T) {
	l := newLink(t, linkPhoto(t, "camera.png"), codec.Options{})
	samples, err := noise.AWGN{EbN0: 4.3}.Samples(l.Data, 8*len(l.Data), 4) // BER 0.01
	if err != nil {
		t.Fatal(err)
	}
	hard := make([]byte, len(l.Data))
	for i, sample := range samples {
		hard[i/8] |= byte(math.Float32bits(sample)>>31) << (7 - i%8)
	}
	decoded, err := codec.DecodeSoft(context.Background(), samples, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, damage := l.receive(hard, nil); damage.LostBlocks == 0 || decoded.Damage.LostBlocks > 0 {
		t.Errorf("%d blocks lost with hard input, %d with soft", damage.LostBlocks, decoded.Damage.LostBlocks)
	}
}

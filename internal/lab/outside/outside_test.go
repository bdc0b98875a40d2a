package outside

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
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
	whole := must(imagefile.Decode(must(os.ReadFile("../../../samples/"+name+".png")), 0)).Image
	return imagefile.Crop(whole, image.Rect(150, 60, 150+161, 60+127))
}

// installed skips the test without the codec's programs, unless IMGMUX_REQUIRE_CODECS is 1.
func installed(t *testing.T, d Definition) *Codec {
	c := must(New(d))
	if _, err := c.Programs(t.Context()); err != nil && os.Getenv("IMGMUX_REQUIRE_CODECS") == "1" {
		t.Fatalf("IMGMUX_REQUIRE_CODECS is set, but: %v", err)
	} else if err != nil {
		t.Skip(err)
	}
	return c
}

func TestPresetsFillTheirBudgetAndSurviveTheDesignBER(t *testing.T) {
	for _, d := range []Definition{AVIF, WebP, JPEG2000} {
		for _, name := range []string{"camera", "chelsea"} {
			t.Run(d.Name+"/"+name, func(t *testing.T) {
				const budget = 3000
				c, m, o := installed(t, d), sample(name), format.Options{Bytes: budget}
				psnr := func(d *format.Decoded, err error) float64 { return must(metrics.PSNR(m, must(d, err).Image)) }

				file := must(encodeWith(t.Context(), c.Schemes("", "")[0], m, o)).Signal.(signal.Bits)
				bare := psnr(c.decodeBare(t.Context(), file, format.DecodeOptions{}))
				if len(file) > budget || len(file) < budget*9/10 || bare < 31 {
					t.Errorf("bare: %.2f dB in %d bytes", bare, len(file))
				}

				sent := must(encodeWith(t.Context(), c.Schemes("", "")[1], m, o)).Signal.(signal.Bits)
				clean := psnr(c.decodeProtected(t.Context(), sent, format.DecodeOptions{}))
				if len(sent) != budget || clean >= bare || clean < bare-3 {
					t.Errorf("protected: %.2f dB in %d bytes, and bare %.2f", clean, len(sent), bare)
				}
				samples := signal.Samples(must(noise.AWGN{EbN0: 4}.Samples(sent, 8*len(sent), 1)))
				soft := psnr(c.decodeProtected(t.Context(), samples, format.DecodeOptions{}))
				must(noise.BSC{BER: 0.005}.Corrupt(sent, 8*len(sent), 1))
				if hard := psnr(c.decodeProtected(t.Context(), sent, format.DecodeOptions{})); hard != clean || soft != clean {
					t.Errorf("%.2f dB when clean, %.2f at the design BER, and %.2f from soft samples", clean, hard, soft)
				}
			})
		}
	}
}

func TestTheLeastBudgetIsNamed(t *testing.T) {
	c, m := installed(t, WebP), sample("chelsea")
	for _, encode := range []func(int) (*format.Encoded, error){
		func(n int) (*format.Encoded, error) {
			return encodeWith(t.Context(), c.Schemes("", "")[0], m, format.Options{Bytes: n})
		},
		func(n int) (*format.Encoded, error) {
			return encodeWith(t.Context(), c.Schemes("", "")[1], m, format.Options{Bytes: n})
		},
	} {
		_, err := encode(20)
		tooSmall, ok := errors.AsType[*format.BudgetError](err)
		if !ok {
			t.Fatalf("20 bytes give %v", err)
		}
		if got := len(must(encode(tooSmall.LeastBytes)).Signal.(signal.Bits)); got != tooSmall.LeastBytes {
			t.Errorf("the least is %d bytes, and the file has %d", tooSmall.LeastBytes, got)
		}
	}
}

func TestSearchFindsTheLastSettingThatFits(t *testing.T) {
	for name, test := range map[string]struct {
		size      func(setting int) int
		mostTries int
	}{
		"exponential": {func(s int) int { return int(300 * math.Pow(1.08, float64(s))) }, 5},
		"linear":      {func(s int) int { return 100 + 50*s }, 9},
		"a cliff":     {func(s int) int { return 100 + s + 9000*(s/50) }, 16},
		"flat":        {func(int) int { return 1000 }, 7},
	} {
		for room := 0; room < 50_000; room += 1 + room/20 {
			tries, want := 0, 0
			got := must(searchSettings(64, room, func(s int) (int, error) { tries++; return test.size(s), nil }))
			for want < 63 && test.size(want+1) <= room {
				want++
			}
			if nearEnough := got < want && test.size(got) >= room-room/500; got != want && !nearEnough || tries > test.mostTries {
				t.Errorf("%s in %d bytes: setting %d after %d tries, want %d", name, room, got, tries, want)
			}
		}
	}
}

func TestSettingsRunFromWorstToBest(t *testing.T) {
	avif, jpeg2000 := must(New(AVIF)), must(New(JPEG2000))
	got := []string{avif.quality(0), avif.quality(avif.settings(false) - 1), jpeg2000.quality(1847), jpeg2000.quality(jpeg2000.settings(false) - 1)}
	if want := []string{"63", "0", "28.47", "70"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWordsStayText(t *testing.T) {
	c := must(parseCodecCommand("encode", `'my codec' "" "$HOME; it's *" C:\x '>' -i={in} -q{quality} {out}.x1`, "{in}"))
	got := c.filled("/a b/{out}/in.png", "/$(c)/out.x1", map[string]string{"{quality}": "5"})
	want := []string{"my codec", "", "$HOME; it's *", `C:\x`, ">", "-i=/a b/{out}/in.png", "-q5", "/$(c)/out.x1"}
	if !reflect.DeepEqual(got, want) || c.extension("{in}") != ".png" || c.extension("{out}") != ".x1" {
		t.Errorf("got %q from %q", got, c)
	}
}

func TestBadDefinitionsAreExplained(t *testing.T) {
	for want, d := range map[string]Definition{
		"small letters":             {Name: "../x"},
		"encode command lacks {in}": {Encode: " "},
		"lacks {quality}":           {Encode: "e {in} {out}"},
		"decode command lacks {out": {Decode: "d {in}"},
		"without a shell":           {Decode: "d {in} > {out}"},
		"lacks a closing '":         {Decode: "d '{in} {out}"},
		"command's {in}":            {Encode: "e {in}.yuv {out} {quality}"},
		"in steps of -1":            {Step: -1},
		"from 9 to 9":               {Worst: 9},
		"time limit is -1":          {Seconds: -1},
		`the program "no-such-one"`: {Encode: "no-such-one {in} {out} {quality}"},
	} {
		d.Name, d.Best = cmp.Or(d.Name, "x"), 9
		d.Encode, d.Decode = cmp.Or(d.Encode, "e {in} {out} {quality}"), cmp.Or(d.Decode, "d {in} {out}")
		c, err := New(d)
		if err == nil {
			_, err = c.Programs(t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// encodeWith gives zero options their defaults.
func encodeWith(ctx context.Context, s *format.Scheme, m image.Image, o format.Options) (*format.Encoded, error) {
	return s.Encode(ctx, m, must(s.Resolve(o)))
}

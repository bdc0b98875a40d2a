package codec

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
	"github.com/imgmux/imgmux/noise"
)

func samplesOf(data []byte, sigma float64) []float32 {
	return demodtest.Samples(rand.New(rand.NewPCG(1, 2)), data, signal.Orientation{}, sigma)
}

func static(samples int, sigma float64) []float32 {
	return demodtest.Noise(rand.New(rand.NewPCG(3, uint64(samples))), samples, sigma)
}

func TestAFileIsFoundInEveryFormAndSaysWhich(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	m := photo(t, 48, 40, true)
	var files [][]byte
	for _, o := range []*Options{{Scheme: Mux}, {Scheme: FLC}, {Bytes: 900, Effort: 1}, {Scheme: Huffman}, {Bytes: 500, Effort: 1, DesignBER: NoParity}} {
		files = append(files, encoded(t, m, o))
	}
	for i, form := range demodtest.Forms() {
		// One bit off a byte, a wrong reading of packed bytes is good enough to open the header.
		file, before := files[i%len(files)], 8*random.IntN(500)+[]int{1, 7, 3}[i%3]
		data := demodtest.Store(slices.Concat(static(before, 1), demodtest.Samples(random, file, form.Orientation, 0.15), static(900, 1)), form.Form)
		if form.Form == signal.Float32 {
			data = append(make([]byte, i%4), data...)
		}
		want := &Reception{Form: form.Form.String(), Inverted: form.Inverted, LowBitFirst: form.Mirrored, Offset: int64(before)}
		for _, forced := range []string{"", want.Form} {
			d := decoded(t, data, &DecodeOptions{Form: forced})
			if !reflect.DeepEqual(d.Info.Reception, want) || d.Damage.Found || d.Damage.ExtraBytes/2 != 900/16 {
				t.Errorf("%v: found as %v, before %d bytes", want, d.Info.Reception, d.Damage.ExtraBytes)
			}
			if !samePixels(t, d.Image, decoded(t, file, nil).Image) {
				t.Errorf("%v: other pixels", want)
			}
		}
		if info, err := Inspect(data, nil); err != nil || !reflect.DeepEqual(info.Reception, want) {
			t.Errorf("%v: Inspect gives %+v, %v", want, info, err)
		}
	}
}

func TestSoftValuesSurviveWhatReceiversDoToThem(t *testing.T) {
	file := encoded(t, photo(t, 160, 120, true), &Options{Bytes: 4500, Effort: 1, DesignBER: 0.01})
	want := decoded(t, file, nil).Image
	// Hard decisions on these have a BER of 0.02, which the file does not survive.
	clean := samplesOf(file, 0.49)
	if d := decoded(t, demodtest.Store(clean, signal.Packed), nil); d.Damage.LostBlocks == 0 {
		t.Fatal("the noise is too weak to need soft values")
	}
	for name, spoil := range map[string]func(sample float32, i int) float32{
		"an offset":            func(s float32, _ int) float32 { return s + 0.6 },
		"no negative values":   func(s float32, _ int) float32 { return s + 40 },
		"a gain falling by 30": func(s float32, i int) float32 { return s * float32(math.Pow(30, -float64(i)/float64(len(clean)))) },
		"a scale of 1e-30":     func(s float32, _ int) float32 { return -1e-30 * s },
		"clicks, NaN, infinity": func(s float32, i int) float32 {
			return []float32{1e20, float32(math.NaN()), float32(math.Inf(-1)), s}[min(i%997, 3)]
		},
		"a late lock on a noise": func(s float32, i int) float32 { return []float32{float32(math.Sin(float64(i * i))), s}[min(i/400, 1)] },
	} {
		samples := slices.Concat(static(70001, 9), clean, static(50000, 9))
		for i, sample := range clean {
			samples[70001+i] = spoil(sample, i)
		}
		if d, err := DecodeSoft(t.Context(), samples, nil); err != nil || !samePixels(t, d.Image, want) {
			t.Errorf("%s: another picture, or %v", name, err)
		}
	}
}

// Pilots must set the scale, since the paper's schemes have no syndrome to do it.
func TestLLRsOfAnyScaleBeatTheirSigns(t *testing.T) {
	m, random := photo(t, 96, 64, false), rand.New(rand.NewPCG(1, 2))
	llrs := samplesOf(encoded(t, m, &Options{Scheme: Mux}), 0)
	for i, sign := range llrs {
		mean := []float64{11, 11, 11, 44}[i%4] // as of 16-QAM
		llrs[i] = sign * float32(mean+math.Sqrt(2*mean)*random.NormFloat64())
	}
	bySigns := quality(t, m, decoded(t, demodtest.Store(llrs, signal.Packed), nil).Image)
	for _, scale := range []float32{0.001, 1, 1000} {
		scaled := slices.Clone(llrs)
		for i := range scaled {
			scaled[i] *= scale
		}
		d, err := DecodeSoft(t.Context(), scaled, nil)
		if err != nil {
			t.Fatal(err)
		}
		if psnr := quality(t, m, d.Image); psnr < bySigns+0.3 {
			t.Errorf("times %v: %.2f dB, and %.2f by the signs", scale, psnr, bySigns)
		}
	}
}

func TestHardBitsStoredAsFloatsAreRead(t *testing.T) {
	file := encoded(t, photo(t, 48, 40, true), &Options{Bytes: 900, Effort: 1})
	samples := slices.Concat([]float32{1, -1, 1}, samplesOf(sent(t, file, noise.BSC{BER: 0.002}, 1), 0))
	for i, sample := range samples {
		samples[i] = (1 - sample) / 2
	}
	if d, err := DecodeSoft(t.Context(), samples, nil); err != nil || !samePixels(t, d.Image, decoded(t, file, nil).Image) {
		t.Errorf("another picture, or %v", err)
	}
}

func TestAFileThatStartsLateGivesAPicture(t *testing.T) {
	m := photo(t, 200, 160, true)
	for _, test := range []struct {
		options  *Options
		lateBits int
	}{{&Options{Scheme: Mux}, 2048}, {&Options{Scheme: FLC}, 4001}, {&Options{Bytes: 6000, Effort: 1}, 2048}, {&Options{Bytes: 1200, Effort: 1}, 85}} {
		late := samplesOf(encoded(t, m, test.options), 0.3)[test.lateBits:]
		for _, kind := range []signal.Form{signal.Packed, signal.Int8} {
			d := decoded(t, demodtest.Store(late, kind), nil)
			if psnr := quality(t, m, d.Image); psnr < 17 || d.Info.Reception.Offset != -int64(test.lateBits) || !d.Damage.Found {
				t.Errorf("%+v as %v: %.1f dB, %v", test.options, kind, psnr, d.Info.Reception)
			}
		}
	}
}

var slips = map[string]func(samples []float32, at int) []float32{
	"a byte dropped":   func(s []float32, at int) []float32 { return slices.Concat(s[:at], s[at+8:]) },
	"three bits added": func(s []float32, at int) []float32 { return slices.Concat(s[:at+2], []float32{1, -1, 1}, s[at+2:]) },
	"a turn": func(s []float32, at int) []float32 {
		turned := slices.Clone(s)
		for i := at; i < len(s); i++ {
			turned[i] = -s[i]
		}
		return turned
	},
}

func TestTheAlignmentIsRegainedAfterASlip(t *testing.T) {
	m := photo(t, 200, 160, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		file := sent(t, encoded(t, m, &Options{Scheme: scheme, Bytes: 6000, Effort: 1}), noise.BSC{BER: 0.001}, 1)
		whole, samples := quality(t, m, decoded(t, file, quickly).Image), samplesOf(file, 0)
		for name, slip := range slips {
			for _, percent := range []int{3, 12, 45, 80} {
				at := len(file) * percent / 100
				d := decoded(t, demodtest.Store(slip(samples, 8*at), signal.Packed), quickly)
				r, psnr := d.Info.Reception, quality(t, m, d.Image)
				// A slip near the start may pass for a late start, if nothing is lost by it.
				placed := r != nil && (len(r.Slips) == 1 && max(r.Slips[0]-at, at-r.Slips[0]) <= len(file)/30 || percent < 5 && psnr == whole)
				if !placed || psnr < whole-3 {
					t.Errorf("%s at byte %d: %.1f of %.1f dB, %v", name, at, psnr, whole, r)
				}
			}
		}
	})
}

func TestABitSlipIsMendedInBytesFilledFromBelow(t *testing.T) {
	file := encoded(t, photo(t, 96, 64, true), &Options{Bytes: 2500, Effort: 1})
	d := decoded(t, demodtest.Store(slips["three bits added"](samplesOf(file, 0), 8*1700), signal.PackedLow), nil)
	if r := d.Info.Reception; r.Form != "lsb" || r.LowBitFirst || !samePixels(t, d.Image, decoded(t, file, nil).Image) {
		t.Errorf("another picture, from %v", r)
	}
}

func TestSeveralSlipsAreFollowed(t *testing.T) {
	m, drop := photo(t, 200, 160, true), slips["a byte dropped"]
	for scheme, percents := range map[Scheme][]int{Mux: {90, 70, 50, 35, 20, 9}, MuxFEC: {85, 60, 10}} {
		file := encoded(t, m, &Options{Scheme: scheme, Bytes: 6000, Effort: 1})
		samples := samplesOf(file, 0.3)
		whole := quality(t, m, decoded(t, demodtest.Store(samples, signal.Int8), nil).Image)
		for _, percent := range percents {
			samples = drop(samples, 8*(len(file)*percent/100))
		}
		d := decoded(t, demodtest.Store(slices.Concat(static(21, 1), samples, static(999, 1)), signal.Int8), nil)
		if psnr := quality(t, m, d.Image); psnr < whole-3 || len(d.Info.Reception.Slips) != len(percents) {
			t.Errorf("%s: %.1f of %.1f dB, %v", scheme, psnr, whole, d.Info.Reception.Slips)
		}
	}
}

func TestAFileThatIsLostForGoodIsNoWorseThanOneCutOff(t *testing.T) {
	m := photo(t, 200, 160, true)
	for _, scheme := range paperSchemes {
		file := encoded(t, m, &Options{Scheme: scheme})
		at := len(file) * 2 / 5
		d := decoded(t, slices.Concat(file[:at], demodtest.Store(static(8*len(file), 1), signal.Packed)), nil)
		if got, cut := quality(t, m, d.Image), quality(t, m, decoded(t, file[:at], nil).Image); got < cut-0.5 {
			t.Errorf("%s: %.1f dB, and %.1f cut off; %v", scheme, got, cut, d.Info.Reception)
		}
	}
}

func TestDamageInPlaceIsNotTakenForASlip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pictures := map[string]image.Image{
		"photo": photo(t, 160, 120, true),
		"noise": drawn(160, 120, func(int, int) int { return random.IntN(256) }),
		"bands": drawn(160, 120, func(x, y int) int { return y/16%2*200 + x/40 }),
	}
	for name, m := range pictures {
		for _, o := range []*Options{{Scheme: Mux}, {Scheme: Huffman}, {Scheme: FLC}, {Scheme: FLC, HFBits: 2}, {Scheme: FLC, HFBits: 8}, {Bytes: 4000, Effort: 1}} {
			file := encoded(t, m, o)
			for i, channel := range []noise.Channel{noise.BSC{BER: 0.01}, noise.BSC{BER: 0.05}, noise.GilbertElliott{BER: 0.02, MeanBurst: 400}} {
				if r := decoded(t, sent(t, file, channel, i), plainly).Info.Reception; r != nil && (r.Slips != nil || r.LostAt > 0) {
					t.Errorf("%s, %+v, %+v: %v", name, o, channel, r)
				}
			}
		}
	}
}

func TestNoiseAndFalseStartsMakeNoPicture(t *testing.T) {
	for name, data := range map[string][]byte{
		"bytes":          demodtest.Store(static(1<<21, 1), signal.Packed),
		"floats":         demodtest.Store(static(1<<17, 1), signal.Float32),
		"zeros":          make([]byte, 1<<17),
		"a magic number": slices.Concat([]byte("..."), []byte(frame.Magic), demodtest.Store(static(4000, 1), signal.Packed)),
	} {
		if _, err := DecodeBytes(t.Context(), data, nil); !errors.As(err, new(FormatError)) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAForcedFormIsTheOnlyOneTried(t *testing.T) {
	file := encoded(t, photo(t, 16, 16, false), nil)
	if _, err := DecodeBytes(t.Context(), file, &DecodeOptions{Form: "int8"}); !errors.As(err, new(FormatError)) {
		t.Errorf("as int8: %v", err)
	}
	if _, err := Inspect(file, &DecodeOptions{Form: "wav"}); !errors.As(err, new(*OptionError)) || !strings.Contains(err.Error(), "float32") {
		t.Errorf("as wav: %v", err)
	}
}

func TestASearchCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := DecodeBytes(ctx, make([]byte, 1<<20), nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func ExampleReception_String() {
	fmt.Println(&Reception{Form: "float32", Inverted: true, Offset: 1203, Slips: []int{7410}})
	fmt.Println(&Reception{Form: "lsb", Offset: -2048, LostAt: 9000})
	// Output:
	// soft float32 values, inverted, after 1203 bits, with a slip at byte 7410
	// packed bytes, low bit first, starting 256 bytes late, lost from byte 9000 on
}

// FuzzReception cuts sound files up, which reaches the search and the following of slips as random bytes never do.
func FuzzReception(f *testing.F) {
	var files [][]float32
	for i, scheme := range Schemes() {
		files = append(files, samplesOf(encoded(f, photo(f, 64, 48, i%2 == 0), &Options{Scheme: scheme, Bytes: 1800, Effort: 1}), 0.3))
		f.Add(uint8(i), uint8(2*i), []byte{90, 248, 200, 0})
	}
	f.Fuzz(func(t *testing.T, which, kind uint8, edits []byte) {
		samples := files[int(which)%len(files)]
		for edit := range slices.Chunk(edits[:min(len(edits)/2*2, 12)], 2) {
			at, n := len(samples)*int(edit[0])/256, int(int8(edit[1]))
			if n == 0 {
				samples = slips["a turn"](samples, at)
			} else {
				samples = slices.Concat(samples[:at], static(max(0, n), 1), samples[min(len(samples), at+max(0, -n*max(1, -n/8))):])
			}
		}
		data := demodtest.Store(samples, signal.Packed+signal.Form(kind)%signal.Float32)
		kept := bytes.Clone(data)
		d, err := DecodeBytes(t.Context(), data, &DecodeOptions{MaxPixels: fuzzPixels, Plain: true})
		if checkOutcome(t, d, err); !bytes.Equal(data, kept) {
			t.Fatal("the input changed")
		}
	})
}

func BenchmarkSearchNoise(b *testing.B) {
	data := demodtest.Store(static(8<<20, 1), signal.Packed)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		Inspect(data, nil)
	}
}

package codec

import (
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

var quickly = &DecodeOptions{Effort: 1}

// softGain returns what soft decoding gains over quick repair, in dB. From 60 dB on, only the rounding of a few pixels counts.
func softGain(t *testing.T, m image.Image, received []byte) float64 {
	psnr := func(o *DecodeOptions) float64 { return min(60, quality(t, m, decoded(t, received, o).Image)) }
	return psnr(nil) - psnr(quickly)
}

func TestSoftDecodingRecoversTheDetail(t *testing.T) {
	for _, inColor := range []bool{false, true} {
		m := photo(t, 384, 48, inColor)
		for scheme, least := range map[Scheme]float64{Mux: 2, Huffman: 3, FLC: 0.5} {
			noisy := sent(t, encoded(t, m, &Options{Scheme: scheme}), noise.BSC{BER: 0.005}, 1)
			if gain := softGain(t, m, noisy); gain < least {
				t.Errorf("%s, colour %t: it gains %.2f dB", scheme, inColor, gain)
			}
			if soft, quick := decoded(t, noisy, nil).Damage.Usable, decoded(t, noisy, quickly).Damage.Usable; soft < 0.5 || soft >= 1 || scheme != FLC && soft < quick {
				t.Errorf("%s, colour %t: %.2f is usable, and %.2f by quick repair", scheme, inColor, soft, quick)
			}
		}
	}
}

func TestSoftDecodingGainsWithEveryCodeAndShape(t *testing.T) {
	all := variants()
	all["long segments"], all["parts of rows"] = &Options{SyncLines: 20}, &Options{SyncLines: 3}
	all["fine steps"], all["coarse steps"] = &Options{LFBits: 10, HFBits: 7}, &Options{LFBits: 4, HFBits: 2, CodewordBits: 9}
	m := photo(t, 253, 37, false)
	for name, o := range all {
		if gain := softGain(t, m, sent(t, encoded(t, m, o), noise.BSC{BER: 0.01}, 1)); gain < 0 || gain == 0 && o.HFCode != HFArith && o.HFCode != HFVLRS {
			t.Errorf("%s: it gains %.2f dB", name, gain)
		}
	}
}

func TestSoftDecodingTakesPicturesOfAnySmallSize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 150 {
		m := photo(t, 1+random.IntN(4<<random.IntN(6)), 1+random.IntN(2<<random.IntN(6)), i%2 == 0)
		o := &Options{Scheme: paperSchemes[i%3], Levels: 1 + i/3%3, SyncLines: 1 + random.IntN(12), LFBits: 1 + random.IntN(9), HFBits: 2 + random.IntN(5)}
		noisy := sent(t, encoded(t, m, o), noise.BSC{BER: 0.012}, i)
		// Such pictures are too small to promise a gain, but a fault would cost far more.
		if gain := softGain(t, m, noisy); gain < -3 {
			t.Errorf("%v, %+v: it gains %.2f dB", m.Bounds().Size(), o, gain)
		}
	}
}

func TestSoftDecodingDoesNotHarmEmptyPicturesOrText(t *testing.T) {
	// Strokes that stand for letters of 5×7 pixels.
	letters := func(x, y int) int {
		if shape := uint(x/6*7919+y/10*104729) * 2654435761 >> 8; x%6 < 5 && y%10 < 7 &&
			(x%6%4 == 0 && shape>>(x%6+y%10/4)&1 == 1 || y%10%3 == 0 && shape>>(8+y%10)&1 == 1) {
			return 0
		}
		return 255
	}
	for name, m := range map[string]image.Image{
		"flat": drawn(300, 60, func(int, int) int { return 200 }),
		"text": drawn(300, 60, letters),
		"one word": drawn(300, 60, func(x, y int) int {
			if x/48 == 2 && y/10 == 3 {
				return letters(x, y)
			}
			return 255
		}),
	} {
		for _, scheme := range paperSchemes {
			data := encoded(t, m, &Options{Scheme: scheme})
			for _, ber := range []float64{0.001, 0.005, 0.05} {
				least := -0.05
				if scheme == FLC && ber < 0.01 {
					least = -0.5 // two or three errors in the print decide the figure
				}
				if gain := softGain(t, m, sent(t, data, noise.BSC{BER: ber}, 1)); gain < least {
					t.Errorf("%s, %s, BER %g: it gains %.2f dB", name, scheme, ber, gain)
				}
			}
		}
	}
}

func TestSoftDecodingDoesNotLoseOnPatterns(t *testing.T) {
	wave := func(phase float64) int { return int(128 + 100*math.Sin(phase)) }
	for name, pattern := range map[string]func(x, y int) int{
		"ramp":          func(x, _ int) int { return x },
		"slanted ramp":  func(x, y int) int { return (2*x + 3*y) / 3 },
		"zone plate":    func(x, y int) int { return wave(float64(x*x+y*y) / 350) },
		"sweep":         func(x, _ int) int { return wave(float64(x*x) / 200) },
		"slanted waves": func(x, y int) int { return wave(0.71*float64(x) + 0.23*float64(y)) },
		"bars":          func(x, _ int) int { return x / 28 * 30 },
		"stripes":       func(_, y int) int { return y / 6 % 2 * 190 },
		"checkers":      func(x, y int) int { return (x/6 + y/6) % 2 * 190 },
	} {
		m := drawn(240, 64, pattern)
		for _, scheme := range paperSchemes {
			data, overPlain := encoded(t, m, &Options{Scheme: scheme}), 0.0
			for seed, ber := range []float64{0.0007, 0.005, 0.012} {
				noisy := sent(t, data, noise.BSC{BER: ber}, seed)
				psnr := func(o *DecodeOptions) float64 { return quality(t, m, decoded(t, noisy, o).Image) }
				soft, quick := psnr(nil), psnr(quickly)
				if soft < quick-0.5 {
					t.Errorf("%s, %s, BER %g: %.2f dB, and %.2f by quick repair", name, scheme, ber, soft, quick)
				}
				overPlain += soft - psnr(&DecodeOptions{Plain: true})
			}
			if overPlain < 0 {
				t.Errorf("%s, %s: it loses to plain decoding", name, scheme)
			}
		}
	}
}

func TestSoftDecodingGainsAtEveryDepthOfTheWavelet(t *testing.T) {
	m := photo(t, 384, 96, false)
	for _, levels := range []int{1, 3} {
		for scheme, least := range map[Scheme]float64{Mux: 2, Huffman: 2, FLC: 0.3} {
			noisy := sent(t, encoded(t, m, &Options{Scheme: scheme, Levels: levels}), noise.BSC{BER: 0.005}, 1)
			if gain := softGain(t, m, noisy); gain < least {
				t.Errorf("%s, %d levels: it gains %.2f dB", scheme, levels, gain)
			}
		}
	}
}

func TestSoftDecodingGivesOnePictureWhereSegmentsShareRows(t *testing.T) {
	m := photo(t, 203, 48, true)
	for _, scheme := range paperSchemes {
		noisy := sent(t, encoded(t, m, &Options{Scheme: scheme, Levels: 3, SyncLines: 3}), noise.BSC{BER: 0.005}, 1)
		if !reflect.DeepEqual(decoded(t, noisy, nil).Image, decoded(t, noisy, nil).Image) {
			t.Errorf("%s: two runs differ", scheme)
		}
	}
}

func TestThePapersSchemesUseSoftSamples(t *testing.T) {
	m := photo(t, 384, 48, false)
	for _, scheme := range paperSchemes {
		samples := samplesOf(encoded(t, m, &Options{Scheme: scheme}), 0.42)
		signs := make([]byte, len(samples)/8)
		for i, sample := range samples {
			if sample < 0 {
				signs[i/8] |= 0x80 >> (i % 8)
			}
		}
		soft, err := DecodeSoft(t.Context(), samples, nil)
		if err != nil {
			t.Fatal(err)
		}
		if gain := quality(t, m, soft.Image) - quality(t, m, decoded(t, signs, nil).Image); gain < 1 {
			t.Errorf("%s: they gain %.2f dB over their signs", scheme, gain)
		}
	}
}

func TestSoftDecodingKeepsWhatArrivedOfACutFile(t *testing.T) {
	m := photo(t, 256, 64, false)
	for _, scheme := range paperSchemes {
		data := encoded(t, m, &Options{Scheme: scheme})
		for _, percent := range []int{40, 70, 95} {
			if gain := softGain(t, m, data[:len(data)*percent/100]); gain < -0.05 {
				t.Errorf("%s, %d %%: it gains %.2f dB", scheme, percent, gain)
			}
		}
	}
}

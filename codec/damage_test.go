package codec

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

func overwritten(data []byte, at int, with []byte) []byte {
	data = slices.Clone(data)
	copy(data[at:], with)
	return data
}

func junk(n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestDamagedFilesGiveAPicture(t *testing.T) {
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		for _, inColor := range []bool{false, true} {
			m := photo(t, 256, 192, inColor)
			data := encoded(t, m, roomy(scheme, m))
			middle := len(data) / 2
			for _, test := range []struct {
				name  string
				data  []byte
				least float64 // dB
			}{
				{"last byte cut", data[:len(data)-1], 28},
				{"half cut", data[:middle], 10},
				{"start zeroed", overwritten(data, 0, make([]byte, 32)), 25},
				{"middle zeroed", overwritten(data, middle, make([]byte, 300)), 25},
				{"middle set", overwritten(data, middle, bytes.Repeat([]byte{0xff}, 300)), 25},
				{"middle replaced", overwritten(data, middle, junk(300)), 25},
				{"second half replaced", overwritten(data, middle, junk(middle)), 9},
				{"BER 0.1", sent(t, data, noise.BSC{BER: 0.1}, 1), 11},
			} {
				before := slices.Clone(test.data)
				plain, repaired := decoded(t, test.data, plainly), decoded(t, test.data, nil)
				low, high := quality(t, m, plain.Image), quality(t, m, repaired.Image)
				// Where half is gone, mid-grey is as good a guess as any.
				if high < test.least || high < low-0.1 && test.least > 10 || !plain.Damage.Found || !repaired.Damage.Found {
					t.Errorf("%s, colour %v: %.1f dB plain and %.1f dB repaired; found %v", test.name, inColor, low, high, repaired.Damage.Found)
				}
				if repaired.Damage.MissingBytes != len(data)-len(test.data) || !bytes.Equal(test.data, before) {
					t.Errorf("%s: %d bytes are reported missing, or the input changed", test.name, repaired.Damage.MissingBytes)
				}
			}
		}
	})
}

func TestTrailingJunkIsNoDamage(t *testing.T) {
	m := photo(t, 64, 48, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		want := decoded(t, data, nil)
		for _, tail := range [][]byte{{0}, make([]byte, 500), junk(50000), data} {
			want.Damage.ExtraBytes = len(tail)
			if got := decoded(t, slices.Concat(data, tail), nil); !reflect.DeepEqual(got, want) {
				t.Errorf("%d more bytes: %+v", len(tail), got.Damage)
			}
		}
	})
}

func TestEveryTruncationGivesAPictureOrAFormatError(t *testing.T) {
	m := photo(t, 40, 30, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		for length := len(data) - 1; length >= 0; length -= 1 + (len(data)-length)/5 {
			d, err := DecodeBytes(t.Context(), data[:length], nil)
			if _, refused := err.(FormatError); refused && length < len(data)*2/3 {
				continue
			}
			if err != nil || d.Image.Bounds() != m.Bounds() || !d.Damage.Found {
				t.Fatalf("%d of %d bytes: %v", length, len(data), err)
			}
		}
	})
}

// Package frame has the thousand trials.
func TestHeaderSurvivesOneErrorInTen(t *testing.T) {
	m := photo(t, 64, 64, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		for seed := range 25 {
			if _, err := Inspect(sent(t, data, noise.BSC{BER: 0.1}, seed), nil); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	})
}

func TestOneErrorIsConfinedToItsSegmentAndCorrected(t *testing.T) {
	m := photo(t, 128, 128, false)
	for _, scheme := range paperSchemes {
		data := encoded(t, m, &Options{Scheme: scheme})
		want, hits := decoded(t, data, nil).Image.(*image.Gray), 0
		for at := 0; at < len(data); at += len(data) / 25 {
			hit := overwritten(data, at, []byte{data[at] ^ 0x10})
			if d := decoded(t, hit, nil); !samePixels(t, d.Image, want) || !d.Damage.Found || d.Damage.LostSegments() > 0 {
				t.Errorf("%s, byte %d: not corrected: %+v", scheme, at, d.Damage)
			}
			d := decoded(t, hit, plainly)
			var reach image.Rectangle
			for _, s := range d.Damage.Segments {
				if s.State == Lost {
					reach, hits = s.Bounds.Inset(-12), hits+1 // as far as the filters spread it
				}
			}
			for i, v := range d.Image.(*image.Gray).Pix {
				if v != want.Pix[i] && !image.Pt(i%128, i/128).In(reach) {
					t.Fatalf("%s, byte %d: line %d changed, outside %v", scheme, at, i/128, reach)
				}
			}
		}
		if hits < 10 {
			t.Errorf("%s: only %d errors fell in a segment", scheme, hits)
		}
	}
}

func TestRepairBeatsThePlainDecoder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, test := range map[string]struct {
		m    image.Image
		gain float64 // dB, from BER 0.0005 up
	}{
		"grey":   {photo(t, 200, 128, false), 0.5},
		"colour": {photo(t, 128, 128, true), 0.5},
		"noise":  {drawn(128, 64, func(int, int) int { return random.IntN(256) }), -0.1},
		"dither": {drawn(128, 64, func(x, y int) int { return (x + y) % 2 * 255 }), -0.1},
	} {
		for _, scheme := range paperSchemes {
			data := encoded(t, test.m, &Options{Scheme: scheme})
			for channel, gain := range map[noise.Channel]float64{
				noise.BSC{BER: 2e-5}: min(0, test.gain), noise.BSC{BER: 0.0005}: test.gain,
				noise.BSC{BER: 0.005}: test.gain, noise.BSC{BER: 0.1}: test.gain,
				noise.GilbertElliott{BER: 0.01, MeanBurst: 32}: test.gain,
			} {
				noisy := sent(t, data, channel, 1)
				plain, repaired := quality(t, test.m, decoded(t, noisy, plainly).Image), quality(t, test.m, decoded(t, noisy, nil).Image)
				if repaired < plain+gain {
					t.Errorf("%s, %s, %+v: %.2f dB plain and %.2f dB repaired", name, scheme, channel, plain, repaired)
				}
			}
		}
	}
}

func TestAnUndamagedFilePaysNothingForRepair(t *testing.T) {
	m := photo(t, 200, 128, false)
	for _, scheme := range paperSchemes {
		data := encoded(t, m, &Options{Scheme: scheme})
		var plain, repaired *Decoded
		without := allocated(func() { plain = decoded(t, data, plainly) })
		with := allocated(func() { repaired = decoded(t, data, nil) })
		if !reflect.DeepEqual(plain, repaired) || with > without*11/10 {
			t.Errorf("%s: another result, or %d bytes allocated against %d", scheme, with, without)
		}
	}
}

func TestTheBERIsEstimated(t *testing.T) {
	m := photo(t, 400, 300, false)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		for _, ber := range []float64{0.0005, 0.005, 0.05} {
			if got := decoded(t, sent(t, data, noise.BSC{BER: ber}, 1), nil).Damage.BER; math.Abs(got/ber-1) > 0.3 {
				t.Errorf("BER %v is estimated as %v", ber, got)
			}
		}
	})
}

func TestSoftSamplesOfAnyScaleAndSign(t *testing.T) {
	m := photo(t, 64, 64, false)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		samples, err := noise.AWGN{EbN0: 7}.Samples(data, 8*len(data), 1)
		if err != nil {
			t.Fatal(err)
		}
		hard := quality(t, m, decoded(t, sent(t, data, noise.AWGN{EbN0: 7}, 1), nil).Image)
		for _, gain := range []float32{1, -1, 3000} {
			for i := range samples {
				samples[i] *= gain
			}
			if d, err := DecodeSoft(t.Context(), samples, nil); err != nil || quality(t, m, d.Image) < hard {
				t.Errorf("gain %v: worse than hard decisions, or %v", gain, err)
			}
		}
	})
}

func TestACutFileWithoutParityStillSeesItsFlippedBits(t *testing.T) {
	released := readFile(t, "testdata/v1/mux-fec-chelsea-bare.imx")
	for name, data := range map[string][]byte{"released": released, "new": encoded(t, photo(t, 200, 150, true), &Options{Bytes: 9000, DesignBER: NoParity})} {
		clean, cut := decoded(t, data, nil).Image, data[:len(data)*3/4]
		if d := decoded(t, cut, nil); d.Damage.BER != 0 || quality(t, clean, d.Image) < 30 {
			t.Errorf("%s, only cut: %.1f dB, BER %g", name, quality(t, clean, d.Image), d.Damage.BER)
		}
		for seed := range 3 {
			// The start is spared, or the header alone would show the errors.
			spared := len(data) / 10
			noisy := slices.Concat(cut[:spared], sent(t, cut[spared:], noise.BSC{BER: 1e-4}, seed))
			d := decoded(t, noisy, nil)
			whole := decoded(t, slices.Concat(noisy, data[len(cut):]), nil)
			if d.Damage.BER == 0 || quality(t, clean, d.Image) < quality(t, clean, whole.Image) {
				t.Errorf("%s, seed %d: BER %g and %.1f dB, and %.1f dB uncut", name, seed, d.Damage.BER, quality(t, clean, d.Image), quality(t, clean, whole.Image))
			}
		}
	}
}

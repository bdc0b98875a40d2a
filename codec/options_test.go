package codec

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/noise"
	"pgregory.net/rapid"
)

func TestOptionsOutOfRangeAreNamed(t *testing.T) {
	m := photo(t, 8, 8, false)
	for field, bad := range map[string][]Options{
		"Scheme":       {{Scheme: "jpeg"}},
		"MaxPixels":    {{MaxPixels: -1}},
		"Levels":       {{Levels: -1}, {Levels: 4}},
		"LFBits":       {{LFBits: -1}, {LFBits: 13}},
		"HFBits":       {{HFBits: 1}, {HFBits: 9}},
		"SyncLines":    {{SyncLines: -1}, {SyncLines: 65536}},
		"HFCode":       {{HFCode: "zip"}, {Scheme: Huffman, HFCode: "zip"}},
		"MuxCode":      {{MuxCode: "free"}},
		"CodewordBits": {{CodewordBits: 6}, {CodewordBits: 11, LFBits: 12}, {CodewordBits: 21}},
		"MaxPrime":     {{MaxPrime: 1}, {MaxPrime: 4}, {MaxPrime: 7}},
		"BPP":          {{BPP: -1}, {BPP: math.NaN()}},
		"Effort":       {{Effort: -1}, {Effort: 4}},
		"Bytes":        {{Bytes: -1}, {Bytes: 9000, BPP: 1}},
		"DesignBER":    {{DesignBER: -0.5}, {DesignBER: 0.11}, {DesignBER: math.NaN()}},
	} {
		for _, o := range bad {
			_, err := EncodeBytes(t.Context(), m, &o)
			if got, ok := errors.AsType[*OptionError](err); !ok || got.Field != field || o.Validate() == nil {
				t.Errorf("%+v: got %v, want an error for %s", o, err, field)
			}
		}
	}
}

func TestDefaults(t *testing.T) {
	want := Options{Scheme: Mux, Levels: 2, LFBits: 7, HFBits: 4, SyncLines: 4, HFCode: HFHuffman, MuxCode: Constrained, CodewordBits: 16, MaxPrime: 5}
	if got := decoded(t, encoded(t, photo(t, 8, 8, false), nil), nil).Info.Options; got != want {
		t.Errorf("got %+v", got)
	}
	for _, o := range []Options{{BPP: 2}, {Bytes: 5000}, {DesignBER: NoParity}} {
		if got, _, _ := o.resolve(); got.Name != string(MuxFEC) {
			t.Errorf("%+v chose %s", o, got.Name)
		}
	}
}

// checkOptions checks that a file records its options, has the pixels that FLC
// gives with the same quantisers, and decodes after noise.
func checkOptions(t *testing.T, o Options, width, height int, inColor bool) {
	t.Helper()
	m := photo(t, width, height, inColor)
	data := encoded(t, m, &o)
	d := decoded(t, data, nil)
	if again := encoded(t, m, &d.Info.Options); !reflect.DeepEqual(again, data) || d.Damage.Found {
		t.Errorf("%+v was recorded as %+v; %+v", o, d.Info.Options, d.Damage)
	}
	fixed := Options{Scheme: FLC, Levels: o.Levels, LFBits: o.LFBits, HFBits: o.HFBits}
	if !samePixels(t, d.Image, decoded(t, encoded(t, m, &fixed), nil).Image) {
		t.Errorf("%+v at %d×%d: not the pixels of FLC", o, width, height)
	}
	quality(t, m, decoded(t, sent(t, data, noise.BSC{BER: 0.01}, 1), nil).Image)
}

func TestOptionsAtTheEndsOfTheirRanges(t *testing.T) {
	for _, o := range []Options{
		{Levels: 1}, {Levels: 3}, {LFBits: 1}, {LFBits: 12}, {HFBits: 2}, {HFBits: 8}, {SyncLines: 1}, {SyncLines: 65535},
	} {
		for _, o.Scheme = range paperSchemes {
			checkOptions(t, o, 41, 27, true)
		}
	}
	for _, o := range []Options{
		{CodewordBits: 7}, {CodewordBits: 20}, {CodewordBits: 1, LFBits: 1}, {CodewordBits: 12, LFBits: 12}, {MaxPrime: 2}, {MaxPrime: 3},
	} {
		for _, o.MuxCode = range muxCodes {
			checkOptions(t, o, 41, 27, false)
		}
	}
}

func TestAnyOptions(t *testing.T) {
	options := rapid.Custom(func(t *rapid.T) Options {
		lfBits := rapid.IntRange(1, 9).Draw(t, "LFBits")
		return Options{
			Scheme: rapid.SampledFrom(paperSchemes).Draw(t, "Scheme"),
			Levels: rapid.IntRange(1, 3).Draw(t, "Levels"), LFBits: lfBits, HFBits: rapid.IntRange(2, 8).Draw(t, "HFBits"),
			SyncLines:    rapid.IntRange(1, 50).Draw(t, "SyncLines"),
			HFCode:       rapid.SampledFrom(hfCodes).Draw(t, "HFCode"),
			MuxCode:      rapid.SampledFrom(muxCodes).Draw(t, "MuxCode"),
			CodewordBits: rapid.IntRange(lfBits, 17).Draw(t, "CodewordBits"),
			MaxPrime:     rapid.SampledFrom([]int{2, 3, 5}).Draw(t, "MaxPrime"),
		}
	})
	side := rapid.IntRange(1, 40)
	for seed := range 40 {
		checkOptions(t, options.Example(seed), side.Example(seed+100), side.Example(seed+200), seed%2 == 0)
	}
}

func TestFinerQuantisersGiveABetterPicture(t *testing.T) {
	m, last := photo(t, 64, 64, false), 0.0
	for _, o := range []Options{{LFBits: 3, HFBits: 2}, {}, {LFBits: 9, HFBits: 6}, {LFBits: 12, HFBits: 8}} {
		psnr := quality(t, m, decoded(t, encoded(t, m, &o), nil).Image)
		if psnr < last+6 {
			t.Errorf("%+v gives %.1f dB after %.1f dB", o, psnr, last)
		}
		last = psnr
	}
}

package catalog

import (
	"image"
	"math"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

func TestEverySchemeIsCompleteAndWorksOnEverySignal(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 128, 128))
	for _, s := range Schemes {
		if found, _ := Schemes.Find(s.Name); found != s || s.Look.About == "" {
			t.Errorf("%s shares its name, or lacks a text", s.Name)
		}
		if s.Outside() {
			if _, err := s.Programs(t.Context()); err != nil {
				continue // the tests of package outside say so
			}
		}
		encoded, err := s.Encode(t.Context(), m, s.Defaults())
		if err != nil {
			t.Fatalf("%s refuses its defaults: %v", s.Name, err)
		}
		_, packets := encoded.Signal.(signal.Packets)
		if corrects := encoded.Info.Options.DesignBER > 0; corrects != s.Corrects() || packets != emitsPackets(s) {
			t.Errorf("%s gives a %T with %+v", s.Name, encoded.Signal, encoded.Info)
		}
		data := encoded.Signal.Stored()
		if emitsSymbols(s) { // which have no soft form
			if decoded, err := s.Decode(t.Context(), signal.File{Data: data}, format.DecodeOptions{}); err != nil || decoded.Image.Bounds() != m.Rect {
				t.Errorf("%s gives no picture back: %v", s.Name, err)
			}
			continue
		}
		samples, _ := noise.AWGN{EbN0: 12}.Samples(data, 8*len(data), 1)
		for _, in := range []signal.Signal{encoded.Signal, signal.File{Data: data}, signal.Samples(samples), signal.Samples(samples).Calibrate()} {
			if decoded, err := s.Decode(t.Context(), in, format.DecodeOptions{}); err != nil || decoded.Image.Bounds() != m.Rect {
				t.Errorf("%s gives no picture back from a %T: %v", s.Name, in, err)
			}
		}
	}
}

func TestSettingsChooseTheChannel(t *testing.T) {
	for want, s := range map[noise.Channel]Settings{
		noise.BSC{}: {"ber": 0},
		noise.GilbertElliott{BER: 0.1, MeanBurst: 8}: {"ber": 0.1, "burst": 8},
		noise.AWGN{EbN0: 3}:                          {"ebn0": 3},
	} {
		if got, err := s.Noise(); got != want {
			t.Errorf("%v gives %#v, %v", s, got, err)
		}
	}
	for want, s := range map[string]Settings{
		"give --ber, --ebn0, --loss or --snr":   nil,
		"give either --ber or --ebn0, not both": {"ber": 0.1, "ebn0": 3},
		"--burst needs --ber":                   {"ebn0": 3, "burst": 8},
		"no channel has all of":                 {"ber": 0.1, "echo": 2},
		"--ebn0 and --fading: ":                 {"ebn0": 3, "fading": 2.5},
		"--ber and --burst: ":                   {"ber": 0.1, "burst": 0},
	} {
		if _, err := s.Noise(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%v gives %v, want %q", s, err, want)
		}
	}
}

func TestCapacityIsShannons(t *testing.T) {
	for want, s := range map[float64]Settings{
		1:      {"snr": 0},
		3.4594: {"snr": 10},
		// With fading it is e^(1/SNR) · E1(1/SNR) / ln 2.
		0.8603: {"snr": 0, "fading": 64},
		2.9065: {"snr": 10, "fading": 1},
	} {
		if got := s.Capacity(); math.Abs(got-want) > 1e-4 {
			t.Errorf("%v has a capacity of %g, want %g", s, got, want)
		}
	}
}

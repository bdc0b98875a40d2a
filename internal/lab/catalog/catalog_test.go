package catalog

import (
	"image"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/noise"
)

func TestEverySchemeIsCompleteAndWorks(t *testing.T) {
	if own := Names(OwnSchemes()); !slices.Equal(own, codec.Schemes()) {
		t.Errorf("the catalog has %v, and package codec %v", own, codec.Schemes())
	}
	m := image.NewGray(image.Rect(0, 0, 128, 128))
	for _, s := range Schemes {
		if found, _ := FindScheme(s.Name); found != s || s.About == "" || s.Panel.Title == "" || s.Panel.Caption == "" {
			t.Errorf("%s shares its name, or lacks a text", s.Name)
		}
		coder, o := s.Coder(), &Config{Options: codec.Options{Scheme: s.Name}}
		if s.Outside && s.CheckPrograms() != nil {
			continue // the tests of package outside say so
		}
		encoded, err := coder.Encode(t.Context(), m, o)
		if err != nil || coder.Validate(o) != nil {
			t.Fatalf("%s refuses its defaults: %v", s.Name, err)
		}
		if decoded, err := coder.Decode(t.Context(), encoded.Data, new(codec.DecodeOptions)); err != nil || decoded.Image.Bounds() != m.Rect {
			t.Errorf("%s gives no picture back: %v", s.Name, err)
		}
		if corrects := encoded.Info.Options.DesignBER > 0; corrects != s.Corrects {
			t.Errorf("%s: Corrects is %t", s.Name, s.Corrects)
		}
	}
}

func TestEveryOptionOfTheCodecIsListed(t *testing.T) {
	fields := []string{"Scheme", "Gray", "MaxPixels"} // which all schemes heed
	for _, o := range Options() {
		fields = append(fields, o.Field)
	}
	var want []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Config]()) {
		if !field.Anonymous {
			want = append(want, field.Name)
		}
	}
	slices.Sort(fields)
	if slices.Sort(want); !slices.Equal(fields, want) {
		t.Errorf("the catalog has %v, and Config %v", fields, want)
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
		"give --ber, --ebn0 or --loss":          nil,
		"give either --ber or --ebn0, not both": {"ber": 0.1, "ebn0": 3},
		"--burst needs --ber":                   {"ebn0": 3, "burst": 8},
		"--ber and --burst: ":                   {"ber": 0.1, "burst": 0},
	} {
		if _, err := s.Noise(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%v gives %v, want %q", s, err, want)
		}
	}
}

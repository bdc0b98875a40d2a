package scheme

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/imagefile"

	"github.com/imgmux/imgmux/internal/format"
)

func TestAParameterChoosesTheScheme(t *testing.T) {
	for want, given := range map[string][]*format.Param{
		"mux":     {format.Levels, format.MaxPrime},
		"mux-fec": {format.Levels, format.Effort},
		"packets": {format.DesignLoss},
	} {
		if s, err := All.Choose("", func(p *format.Param) bool { return slices.Contains(given, p) }); err != nil || s.Name != want {
			t.Errorf("got %v, %v; want %s", s, err, want)
		}
	}
	if _, err := Files.Choose("packets", nil); !errors.As(err, new(*format.OptionError)) {
		t.Errorf("packets as a file give %v", err)
	}
}

func TestEveryOptionIsAParameterOfSomeScheme(t *testing.T) {
	o := format.Options{Scheme: "any", Gray: true, MaxPixels: 1, Expendable: true, Measure: true} // which all schemes heed
	o.Labels.Caption, o.White = "which has flags of its own", 4095                                // which the picture's file gives
	for _, p := range slices.Concat(All, Sent).Params() {
		if !p.IsZero(&o) || format.FindParam(p.Flag) != p || format.FindParam(p.Field) != p {
			t.Errorf("%s shares a field or a name with another parameter", p.Flag)
		}
		for _, value := range []any{1.0, "text", true} {
			if p.IsZero(&o) {
				p.Set(&o, value)
			}
		}
	}
	for field, value := range reflect.ValueOf(o).Fields() {
		if value.IsZero() {
			t.Errorf("no parameter sets %s", field.Name)
		}
	}
}

func TestEveryChoiceComesBackFromTheHeader(t *testing.T) {
	photo, s := must(imagefile.Resize(samplePhoto(), 32, 32, 0)), All[0]
	for _, p := range []*format.Param{format.HFCode, format.MuxCode} {
		for _, choice := range p.Choices {
			o := s.Defaults()
			p.Set(&o, choice)
			decoded := must(s.Decode(t.Context(), must(s.Encode(t.Context(), photo, o)).Signal, format.DecodeOptions{}))
			if got := p.Value(&decoded.Info.Options); got != choice {
				t.Errorf("--%s %s comes back as %v", p.Flag, choice, got)
			}
		}
	}
}

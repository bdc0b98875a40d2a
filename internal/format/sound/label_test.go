package sound

import (
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
)

func TestGoldenLabelBytes(t *testing.T) {
	o := format.Options{Callsign: "K1A", Labels: label.Labels{Number: new(417), Caption: "Hi"}}
	if got := string(marshalLabel(o)); got != "\x01\x03K1A\x02\x02\xc2\x06\x05\x02Hi" {
		t.Errorf("%q", got)
	}
}

func TestLabelsArriveWithTheThumbnail(t *testing.T) {
	m, o := photo(96, 64, true), options(20, 0, format.NoDesignSNR)
	o.Labels = label.Labels{Number: new(417), Position: &label.Position{Latitude: 52.25, Longitude: -1.5}}
	e := send(m, o)
	p := must(listen(t, testRate, record(e, -3, 1)).Decode(t.Context(), format.DecodeOptions{Plain: true}))
	if p.Damage.Usable == 1 || p.Callsign != o.Callsign || !reflect.DeepEqual(p.Labels, o.Labels) {
		t.Errorf("a share %g of the base gives %q, %v", p.Damage.Usable, p.Callsign, p.Labels)
	}
	if o.Labels.Number = new(418); send(m, o).Info.ID == e.Info.ID {
		t.Error("two numbers have one ID")
	}
}

package packet1

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// The goldens spell out their plans and carry a fixed pattern, so they pin the format,
// and neither the sender's choices nor the picture's coder.
var goldens = map[string]struct {
	Geometry
	classes []Class
}{
	"plain-51":   {Geometry{envelope.Mode{Size: 51}, false, 32, 4}, []Class{{4, 7}, {12, 6}, {20, 7}, {32, 21}}},
	"plain-255":  {Geometry{envelope.Mode{Size: 255}, false, 70, 4}, []Class{{9, 12}, {40, 60}, {70, 172}}},
	"coded-256":  {Geometry{envelope.Mode{Size: 256, Strength: 10}, false, 12, 32}, []Class{{12, 216}}},
	"coded-48":   {Geometry{envelope.Mode{Size: 48, Strength: 1}, true, 200, 2}, []Class{{13, 2}, {200, 26}}},
	"coded-2048": {Geometry{envelope.Mode{Size: 2048, Strength: 22}, false, 2, 1}, []Class{{1, 100}, {2, 1133}}},
	"labels-51":  {Geometry{envelope.Mode{Size: 51}, false, 32, 4}, []Class{{4, 20}, {32, 21}}},
}

var goldenLabels = map[string]label.Labels{"labels-51": {
	Number: new(417), Caption: "Über den Wolken", Time: time.Date(2026, 6, 21, 10, 30, 0, 0, time.UTC),
	Position: &label.Position{Latitude: 52.25, Longitude: -1.5, Altitude: new(24310.0)},
}}

func TestGoldenPackets(t *testing.T) {
	for name, g := range goldens {
		t.Run(name, func(t *testing.T) {
			plan := Plan{Geometry: g.Geometry, Manifest: Manifest{
				Shape: color.Shape{Width: 320, Height: 240, Color: true}, Callsign: "N0CALL", Labels: goldenLabels[name], Classes: g.classes,
			}}
			stream := pattern(plan.Capacity())
			s := NewSource(plan, stream)
			var sent []byte
			for i := range g.Needed {
				sent = append(sent, s.Packet(i*(s.Distinct()-1)/(g.Needed-1)).Bytes()...)
			}
			path := filepath.Join("testdata", name+".packets")
			golden, err := os.ReadFile(path)
			if err != nil || !bytes.Equal(sent, golden) {
				t.Fatalf("the packets differ from %s (%v)", path, err)
			}

			a := NewAssembly(s.Key)
			envelope.NewSynchroniser(signal.Packed, func(f envelope.Found) {
				if p, ok := Parse(f.Mode, f.Body); ok && p.Key == s.Key {
					a.Add(p)
				}
			}).Feed(golden)
			if got := a.State(); !got.Complete || !bytes.Equal(got.Stream, stream) || !reflect.DeepEqual(got.Labels, plan.Labels) {
				t.Errorf("%d packets give level %d, %v", a.Len(), got.Level, got.Err)
			}
		})
	}
}

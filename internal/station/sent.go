package station

import (
	"bytes"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/link/kiss"
)

// destination names the program, as APRS does, so that listeners can tell what the frames are.
var destination, _ = kiss.ParseCallsign("IMGMUX")

// A Route is the way of a sender's frames through a TNC.
type Route struct {
	Port int // the TNC's, from 0
	From kiss.Callsign
	Via  kiss.Path
}

// Frame wraps a packet for a TNC: an AX.25 UI frame in KISS framing. A route from no callsign leaves it bare.
func (r Route) Frame(packet []byte) []byte {
	if r.From == (kiss.Callsign{}) {
		return packet
	}
	return kiss.AppendOnPort(nil, r.Port, kiss.UI{To: destination, From: r.From, Via: r.Via, Info: packet}.Append(nil))
}

// Relay is [packet1.Assembly.Relay] for the packets that were found.
func (f *Finding) Relay(designLoss float64) *packet1.Transmission {
	a := packet1.NewAssembly(f.packets[0].Key)
	for _, p := range f.packets {
		a.Add(p)
	}
	return a.Relay(designLoss)
}

// IsSent reports whether data is what a sender writes: the packets of one picture
// after those of another, bare or all on one route, with no flipped bit and nothing else.
func IsSent(data []byte) bool {
	var route Route
	for frame := range new(kiss.Decoder).Frames(data) {
		if ui, ok := kiss.ParseUI(frame); ok && data[0] == kiss.FrameEnd {
			route.From, route.Via = ui.From, ui.Via
		}
		break
	}
	found := Survey(data, 0)
	for route.Port = range kiss.MaxPort + 1 {
		if len(found) > 0 && bytes.HasPrefix(data, route.Frame(found[0].packets[0].Bytes())) {
			break
		}
	}
	for _, f := range found {
		for _, p := range f.packets {
			var matches bool
			if data, matches = bytes.CutPrefix(data, route.Frame(p.Bytes())); !matches {
				return false
			}
		}
	}
	return len(found) > 0 && len(data) == 0
}

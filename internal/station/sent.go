package station

import (
	"bytes"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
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
	return kiss.Append(nil, r.Port, kiss.UI{To: destination, From: r.From, Via: r.Via, Info: packet}.Append(nil))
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

// Shrink scales a picture down to about so many pixels, if it has more, and keeps its shape.
func Shrink(m image.Image, pixels float64) (image.Image, error) {
	width, height := float64(m.Bounds().Dx()), float64(m.Bounds().Dy())
	scale := math.Sqrt(pixels / (width * height))
	if scale >= 1 {
		return m, nil
	}
	side := func(length float64) int { return max(1, int(math.Round(length*scale))) }
	return imagefile.Resize(m, side(width), side(height), imagefile.DefaultMaxPixels)
}

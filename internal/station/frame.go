package station

import (
	"bytes"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/packet"
)

// destination names the program, as APRS does, so that listeners can tell what the frames are.
var destination, _ = kiss.ParseCallsign("IMGMUX")

// Frame wraps a packet for a TNC: an AX.25 UI frame from the callsign, in KISS framing.
func Frame(from kiss.Callsign, packet []byte) []byte {
	return kiss.Append(nil, kiss.UI{To: destination, From: from, Info: packet}.Append(nil))
}

// IsPristine reports whether data is what a sender writes: the packets of one
// picture, bare or framed, with no flipped bit and nothing else.
func IsPristine(data []byte) bool {
	var packets []packet.Packet
	survey(data, packet.ReceiverOptions{OnPacket: func(p packet.Packet) { packets = append(packets, p) }})
	for _, p := range packets {
		sent := p.Data
		if from, err := kiss.ParseCallsign(originOf(p).callsign); err == nil {
			sent = Frame(from, sent)
		}
		var found bool
		if data, found = bytes.CutPrefix(data, sent); !found || p.Picture != packets[0].Picture {
			return false
		}
	}
	return len(data) == 0
}

package station

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/packet"
)

// A Finding is a transmission in a file.
type Finding struct {
	Transmission
	Form          string `json:"form"` // of its first packet
	CorrectedBits int64  `json:"corrected_bits"`
	Numbers       []int  `json:"numbers"`

	packets [][]byte
}

// Image decodes the picture that the packets give.
func (f *Finding) Image(ctx context.Context, o *packet.ReceiverOptions) (image.Image, error) {
	receiver := packet.NewReceiver(o)
	for _, p := range f.packets {
		receiver.AddFrame("", p)
	}
	return receiver.Image(ctx, f.id)
}

// Survey finds the packets in data, as a station would, but makes no picture and writes nothing.
func Survey(data []byte, maxPixels int64) []Finding {
	found := map[packet.ID]*Finding{}
	receiver := survey(data, packet.ReceiverOptions{
		MaxPixels: maxPixels,
		OnPacket: func(p packet.Packet) {
			if found[p.Picture] == nil {
				found[p.Picture] = &Finding{Form: formOf(p), Transmission: Transmission{Callsign: originOf(p).callsign}}
			}
			found[p.Picture].CorrectedBits += int64(p.Errors)
			found[p.Picture].packets = append(found[p.Picture].packets, slices.Clone(p.Data))
		},
		OnForget: func(id packet.ID) { delete(found, id) },
	})

	var findings []Finding
	for _, p := range receiver.Pictures() {
		if f := found[p.ID]; f != nil {
			f.describe(p)
			f.Numbers = p.Numbers
			findings = append(findings, *f)
		}
	}
	return findings
}

// survey returns a new receiver that has been fed all of data.
func survey(data []byte, o packet.ReceiverOptions) *packet.Receiver {
	receiver := packet.NewReceiver(&o)
	t, _ := newTap(receiver, 0, "") // fails only for an unknown form
	for piece := range slices.Chunk(data, pieceBytes) {
		t.feed(piece)
	}
	t.close()
	return receiver
}

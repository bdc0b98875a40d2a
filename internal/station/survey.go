package station

import (
	"cmp"
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/kiss"
)

// A Finding is a transmission in a file.
type Finding struct {
	Transmission
	Form          string `json:"form"` // of its first packet
	CorrectedBits int64  `json:"corrected_bits"`
	Numbers       []int  `json:"numbers"`

	from    kiss.Callsign
	state   packet1.State
	packets []packet1.Packet
}

// Decode returns the picture that the packets give.
func (f *Finding) Decode(ctx context.Context, o format.DecodeOptions) (*format.Decoded, error) {
	return reassembly.Decode(ctx, f.state, o)
}

// Relay is [packet1.Assembly.Relay] for the packets that were found.
func (f *Finding) Relay(designLoss float64) *packet1.Transmission {
	a := packet1.NewAssembly(f.packets[0].Key)
	for _, p := range f.packets {
		a.Add(p)
	}
	return a.Relay(designLoss)
}

// Survey finds the packets in data, as a station would, but makes no picture and writes nothing.
func Survey(data []byte, maxPixels int64) (findings []Finding) {
	cache, found := reassembly.NewCache(reassembly.DefaultMaxBytes, maxPixels), map[uint64]*Finding{}
	search(data, func(c reassembly.Candidate) bool {
		accepted := cache.Add(c)
		for _, c := range accepted {
			if found[c.ID] == nil {
				found[c.ID] = &Finding{Form: c.Form, from: c.Source.(origin).from}
			}
			if c.New {
				found[c.ID].CorrectedBits += int64(c.Errors)
			}
		}
		for _, id := range cache.Trim() {
			delete(found, id)
		}
		return len(accepted) > 0
	})

	for _, p := range cache.Pictures() {
		f := found[p.ID]
		f.state, f.packets, f.Numbers = p.State(), p.Packets, p.Numbers()
		f.describe(p, f.state)
		f.Callsign = cmp.Or(f.Callsign, f.from.String())
		findings = append(findings, *f)
	}
	return findings
}

// search offers the candidates in data, in every form.
func search(data []byte, offer func(reassembly.Candidate) bool) {
	d, _ := newDeframer(nil, "", offer) // fails only for an unknown form
	for chunk := range slices.Chunk(data, chunkBytes) {
		d.feed(chunk)
	}
	d.flush()
}

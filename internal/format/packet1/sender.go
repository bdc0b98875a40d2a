package packet1

import (
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/link/fec/erasure"
)

// A Source makes the packets of one picture. It is safe for concurrent use.
type Source struct {
	Key
	classes []Class
	codes   []*erasure.Polynomial
}

// NewSource lays out a stream of at most the plan's capacity.
func NewSource(p Plan, stream []byte) *Source {
	head := p.bytes(p.Geometry)
	message := make([]byte, len(head)+p.Capacity())
	copy(message[copy(message, head):], stream)
	return newSource(Key{p.Geometry, p.digest(message)}, p.Classes, message)
}

// Relay returns the source that made an assembly's packets, or nil unless the picture is complete. A round's length
// is not sent, so the plan has the shortest that meets the design loss. There are no PSNRs without the original.
func (a *Assembly) Relay(designLoss float64) *Transmission {
	if !a.State().Complete {
		return nil
	}
	plan := Plan{Geometry: a.Geometry, Manifest: a.manifest}
	plan.Round = sort.Search(a.Distinct(), func(round int) bool { return delivers(a.Needed, round, designLoss, designDelivery) })
	// The message is taken as it came, with any labels that this version does not know.
	return &Transmission{Source: newSource(a.Key, plan.Classes, a.message), Plan: plan}
}

func newSource(k Key, classes []Class, message []byte) *Source {
	s := &Source{Key: k, classes: classes}
	for i, c := range classes {
		data := message[:c.bytes()]
		if message = message[c.bytes():]; i == 0 {
			data = transpose(data, c.Packets)
		}
		var shards []erasure.Shard
		for part := range slices.Chunk(data, c.Width) {
			shards = append(shards, erasure.Shard{Number: len(shards), Data: part})
		}
		s.codes = append(s.codes, k.Field().Interpolate(shards))
	}
	return s
}

// Packet returns the packet of a number below Distinct.
func (s *Source) Packet(number int) Packet {
	p := Packet{s.Key, number, make([]byte, s.payloadBytes())}
	rest := p.Payload
	for i, c := range s.classes {
		s.codes[i].Shard(rest[:c.Width], number)
		rest = rest[c.Width:]
	}
	return p
}

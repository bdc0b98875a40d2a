package packet1

import (
	"slices"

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
	s := &Source{Key: Key{p.Geometry, p.digest(message)}, classes: p.Classes}
	for i, c := range p.Classes {
		data := message[:c.bytes()]
		if message = message[c.bytes():]; i == 0 {
			data = transpose(data, c.Packets)
		}
		var shards []erasure.Shard
		for part := range slices.Chunk(data, c.Width) {
			shards = append(shards, erasure.Shard{Number: len(shards), Data: part})
		}
		s.codes = append(s.codes, p.Field().Interpolate(shards))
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

// Package packet1 sends a picture's stream as packets of which any will do.
//
// It is priority encoding (Albanese et al., 1996). The stream is cut into classes, each
// packet holds a slice of every class, and each class has an erasure code of its own: the
// first is whole from a few of the packets, and the last from most of them.
// docs/spec/packets.md specifies it.
package packet1

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/fec/erasure"
)

const (
	ratioSteps = 32
	// maxNarrow is the most that Needed can be with symbols of one byte.
	maxNarrow   = 41
	digestBytes = 4
	// proofBytes more of check are in a packet that makes a picture by itself.
	proofBytes = 4
)

// A Geometry is what the header of each packet says about all of them.
type Geometry struct {
	envelope.Mode
	Long   bool // whether the header has room for thousands of packets
	Needed int  // packets for the full picture
	Ratio  int  // of First to Needed, in 32nds
}

// First returns the number of packets that give a first picture.
func (g Geometry) First() int { return (g.Needed*g.Ratio + ratioSteps - 1) / ratioSteps }

// Distinct returns the number of different packets.
func (g Geometry) Distinct() int { return 1 << min(g.numberBits(), 8*g.symbolBytes()) }

func (g Geometry) numberBits() int {
	if g.Long {
		return 16
	}
	return 10
}

func (g Geometry) headerBytes() int { return (4 + 2*g.numberBits() + 7) / 8 }

func (g Geometry) symbolBytes() int {
	if g.Long || g.Needed > maxNarrow {
		return 2
	}
	return 1
}

// Field is that of the erasure codes.
func (g Geometry) Field() *erasure.Field {
	if g.symbolBytes() == 2 {
		return erasure.GF16()
	}
	return erasure.GF8()
}

// payloadBytes is a whole number of symbols; an odd byte goes to the check.
func (g Geometry) payloadBytes() int {
	room := g.BodyBytes() - g.headerBytes() - digestBytes
	if g.First() == 1 {
		room -= proofBytes
	}
	return room / g.symbolBytes() * g.symbolBytes()
}

// A Key is what all packets of one picture share.
type Key struct {
	Geometry
	Digest uint32 // of the geometry and the message
}

// A Packet is one of a picture's.
//
// It does not spell out its Digest: that is added to its check, and so comes out right
// only if the packet is undamaged. Damage and noise give packets whose Key no other shares.
type Packet struct {
	Key
	Number  int
	Payload []byte
}

// Proven reports whether the packet's check shows, with no second packet, that it is one.
func (p Packet) Proven() bool { return p.First() == 1 }

func (p *Packet) header(f *fields.Coder) {
	ratio, needed, spare := p.Ratio-1, p.Needed-1, 0
	f.Flag(&p.Long)
	f.Fixed(&ratio, 5)
	f.Fixed(&needed, p.numberBits()-2)
	if p.Long {
		f.Fixed(&spare, 4)
	}
	f.Fixed(&p.Number, p.numberBits())
	p.Ratio, p.Needed = ratio+1, needed+1
	f.Require(spare == 0 && p.Number < p.Distinct(), "it is no packet's")
}

func (p Packet) headerAndPayload() []byte {
	f := fields.Writing()
	p.header(f)
	return slices.Concat(f.Writer.Bytes(), p.Payload)
}

// hash is not a CRC, in which two packets with the same damage would agree on a false Digest.
func hash(m envelope.Mode, data []byte) []byte {
	h := sha256.New()
	h.Write([]byte{byte(m.Size >> 8), byte(m.Size), byte(m.Strength)})
	h.Write(data)
	return h.Sum(nil)
}

// digest names a message by the hash of a packet numbered 0 that would hold all of it.
func (g Geometry) digest(message []byte) uint32 {
	return binary.BigEndian.Uint32(hash(g.Mode, Packet{Key: Key{Geometry: g}, Payload: message}.headerAndPayload()))
}

// ID returns 48 bits that stand for the key.
func (k Key) ID() uint64 {
	named := Packet{Key: k, Payload: binary.BigEndian.AppendUint32(nil, k.Digest)}
	return binary.BigEndian.Uint64(hash(k.Mode, named.headerAndPayload())) >> 16
}

// Bytes returns the packet as it is sent.
func (p Packet) Bytes() []byte {
	body := p.headerAndPayload()
	check := hash(p.Mode, body)[:p.BodyBytes()-len(body)]
	binary.BigEndian.PutUint32(check, binary.BigEndian.Uint32(check)^p.Digest)
	return p.Seal(append(body, check...))
}

// Parse reads the body of an envelope, which the packet goes on using.
func Parse(m envelope.Mode, body []byte) (p Packet, ok bool) {
	p.Mode = m
	f := fields.Reading(body)
	if p.header(f); f.Err() != nil || p.payloadBytes() < leastFirstWidth {
		return Packet{}, false
	}
	end := p.headerBytes() + p.payloadBytes()
	check, want := body[end:], hash(m, body[:end])
	p.Payload = body[p.headerBytes():end]
	p.Digest = binary.BigEndian.Uint32(check) ^ binary.BigEndian.Uint32(want)
	return p, bytes.Equal(check[digestBytes:], want[digestBytes:len(check)])
}

// Package envelope is the outer layer of a packet: a preamble by which it is found in a
// stream of bits, and an optional inner code. It knows nothing of the body inside.
package envelope

import (
	"encoding/binary"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/imgmux/imgmux/internal/link/fec/shortcode"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// The sizes of a packet, preamble included.
const (
	MinSize = 48
	MaxSize = 2048
)

const (
	maxStrength    = 32
	minParityBytes = 4
)

// A Mode is what a preamble says.
type Mode struct {
	Size     int
	Strength int // of the inner code, up to 32; 0 for none
}

// ModeFor returns the weakest mode in which about the given share of packets fail at
// the BER, with hard input. A BER of 0 asks for no inner code.
func ModeFor(size int, ber, failures float64) Mode {
	m := Mode{Size: size}
	if ber > 0 {
		// Strengths are some way apart, so one that falls just short is the better buy.
		wanted := 0.98 * shortcode.ParityBytes(size-codedPreambleBytes, ber, failures)
		for m.Strength = 1; m.Strength < maxStrength && float64(m.ParityBytes()) < wanted; {
			m.Strength++
		}
	}
	return m
}

// Coded reports whether there is an inner code.
func (m Mode) Coded() bool { return m.Strength > 0 }

func (m Mode) preambleBytes() int {
	if m.Coded() {
		return codedPreambleBytes
	}
	return plainPreambleBytes
}

// ParityBytes returns the inner code's part: from 1 % to 77 % of what follows the preamble.
func (m Mode) ParityBytes() int {
	if !m.Coded() {
		return 0
	}
	return max(minParityBytes, ((m.Size-codedPreambleBytes)*(m.Strength+3)*(m.Strength+3)+1599)/1600)
}

// BodyBytes returns what is left for the body.
func (m Mode) BodyBytes() int { return m.Size - m.preambleBytes() - m.ParityBytes() }

// Seal returns the packet that carries body, which has BodyBytes.
func (m Mode) Seal(body []byte) []byte {
	packet := append(binary.BigEndian.AppendUint64(nil, m.preamble())[:m.preambleBytes()], body...)
	signal.Scramble(packet[m.preambleBytes():])
	if !m.Coded() {
		return packet
	}
	return append(packet[:codedPreambleBytes], m.code().Encode(packet[codedPreambleBytes:])...)
}

// bodyOf turns what follows the preamble into the body, in place.
func (m Mode) bodyOf(word []byte) []byte {
	body := word[:m.BodyBytes()]
	signal.Scramble(body)
	return body
}

// codes keeps the codes last used, since one takes as long to build as ten packets to decode.
var codes, _ = lru.New[Mode, func() *shortcode.Code](8)

func (m Mode) code() *shortcode.Code {
	build, ok := codes.Get(m)
	if !ok {
		build = sync.OnceValue(func() *shortcode.Code { return shortcode.New(m.BodyBytes(), m.ParityBytes()) })
		if earlier, ok, _ := codes.PeekOrAdd(m, build); ok {
			build = earlier
		}
	}
	return build()
}

package frame

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/convolutional"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Strength is how well a frame of version 2 protects its header. A small
// file cannot afford the preamble, and has a light or a bare frame.
type Strength int

// The light frames puncture the code: they send only so many of its six streams.
const (
	Bare  Strength = 1 // no error correction
	Half  Strength = 2
	Third Strength = 3
	Sixth Strength = convolutional.Streams // as strong as Full, and without a preamble
	Full  Strength = convolutional.Streams + 1
)

// With no preamble to say where a light frame's header is, a decoder tries each layout.
var (
	lightStrengths = []Strength{Sixth, Third, Half}
	lightLengths   = []int{7, 12, 17}    // to which a header is padded
	lightSpans     = []int{1024, 256, 0} // bytes over which it is spread
)

const (
	shortCheckLength = 2
	maxBareHeader    = 15
	// LateStart is how much of its start a file may lose and keep a header that is spread widest.
	LateStart = 256
)

// Overhead returns the number of bytes that s.Seal adds to the payload.
func (s Strength) Overhead(headerLength int) int {
	switch s = s.holding(headerLength); s {
	case Bare:
		return shortMagic + 1 + headerLength + shortCheckLength
	case Full:
		return Overhead(headerLength)
	}
	return len(Magic) + newLight(s, headerLength, 0).codedLength()
}

// holding returns Full in place of a frame that is too small for the header.
func (s Strength) holding(headerLength int) Strength {
	if s == Bare && headerLength > maxBareHeader || headerLength > slices.Max(lightLengths) {
		return Full
	}
	return s
}

// Seal returns a file of version 2. Open may return the header with zeros added.
func (s Strength) Seal(header, payload []byte) ([]byte, error) {
	switch s = s.holding(len(header)); s {
	case Bare:
		start := append([]byte{Version2<<4 | byte(len(header))}, header...)
		return slices.Concat([]byte(Magic[:shortMagic]), withShortCheck(0, start), payload), nil
	case Full:
		return Seal(Version2, header, payload)
	}
	l := newLight(s, len(header), len(payload))
	message := make([]byte, 1+l.headerLength)
	message[0] = Version2
	copy(message[1:], header)
	return spread([]byte(Magic), l.code(message), l.stride(), payload), nil
}

// withShortCheck appends the low half of a CRC-32.
func withShortCheck(seed uint32, data []byte) []byte {
	return binary.BigEndian.AppendUint16(slices.Clip(data), uint16(crc32.Update(seed, crc32.IEEETable, data)))
}

func openBare(rx signal.Received) *Frame {
	start, ok := bytes.CutPrefix(rx.Bytes, []byte(Magic[:shortMagic]))
	if !ok || len(start) == 0 || start[0]>>4 != Version2 {
		return nil
	}
	end := 1 + int(start[0]&maxBareHeader)
	if len(start) < end || !bytes.HasPrefix(start, withShortCheck(0, start[:end])) {
		return nil
	}
	f := &Frame{Version: Version2, Header: start[1:end], Overhead: Bare.Overhead(end - 1)}
	f.Payload = rx.Slice(f.Overhead, len(rx.Bytes))
	part{rx, f.Overhead, 1}.compare(rx.Bytes[:f.Overhead], f)
	return f
}

// A light is one layout of a light frame. Its message is the version, the header and a short check.
type light struct {
	strength           Strength
	headerLength, span int
}

func newLight(s Strength, headerLength, payloadLength int) light {
	fits := func(length int) bool { return length >= headerLength }
	// The header stays in the first half, so that it outlives truncation.
	inHalf := func(span int) bool { return span <= payloadLength/2 }
	return light{s, lightLengths[slices.IndexFunc(lightLengths, fits)], lightSpans[slices.IndexFunc(lightSpans, inHalf)]}
}

func lights(yield func(light) bool) {
	for _, span := range lightSpans {
		for _, strength := range lightStrengths {
			for _, length := range lightLengths {
				if !yield(light{strength, length, span}) {
					return
				}
			}
		}
	}
}

func (l light) streamLength() int {
	return convolutional.CodedLength(1+l.headerLength+shortCheckLength) / convolutional.Streams
}
func (l light) codedLength() int { return int(l.strength) * l.streamLength() }
func (l light) stride() int      { return max(1, l.span/l.codedLength()) }

// checked seeds the check with the strength, since a weaker code is the start of a stronger one.
func (l light) checked(message []byte) []byte { return withShortCheck(uint32(l.strength), message) }

func (l light) code(message []byte) []byte {
	return convolutional.Encode(l.checked(message))[:l.codedLength()]
}

func openLight(rx signal.Received) *Frame {
	for l := range lights {
		if f := l.open(rx, 0); f != nil {
			return f
		}
		// A weak code can do without its start, but cannot outvote the static that stands there.
		if l.span > LateStart {
			if f := l.open(rx, LateStart); f != nil {
				return f
			}
		}
	}
	return nil
}

// open ignores the file's first bytes, up to skip.
func (l light) open(rx signal.Received, skip int) *Frame {
	coded := part{rx.Slice(len(Magic), len(rx.Bytes)), l.codedLength(), l.stride()}
	if coded.arrived() < l.streamLength() {
		return nil
	}
	llrs := make([]int8, 8*convolutional.Streams*l.streamLength())
	copy(llrs, coded.llrs())
	clear(llrs[:8*((skip+l.stride()-1)/l.stride())])
	decoded := convolutional.Decode(llrs)
	message := decoded[:1+l.headerLength]
	if message[0] != Version2 || !bytes.Equal(decoded, l.checked(message)) {
		return nil
	}
	f := &Frame{Version: Version2, Header: message[1:], Payload: coded.rest(), Overhead: len(Magic) + coded.length}
	part{rx, len(Magic), 1}.compare([]byte(Magic), f)
	coded.compare(l.code(message), f)
	return f
}

package hybrid

import (
	"encoding/binary"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/fec/convolutional"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A HeaderCode is a way to send a header: with a CRC, in the convolutional code, as QPSK.
type HeaderCode struct {
	Bytes, CheckBytes int // the first includes the second
	Slots             int // the most symbols that it gets
}

// Room returns the most bytes of a message.
func (c HeaderCode) Room() int { return c.Bytes - c.CheckBytes }

func (c HeaderCode) check(message []byte) []byte {
	// Codes of one length must not pass for each other.
	slots := binary.BigEndian.AppendUint32(nil, uint32(c.Slots))
	return binary.BigEndian.AppendUint32(nil, format.Check(slots, message))[:c.CheckBytes]
}

// Energy is what all of a header's symbols need, over the noise of one, to be lost only once in 200 times.
func (c HeaderCode) Energy() float64 {
	const ebN0 = 2
	return ebN0 * 8 * float64(c.Bytes)
}

// Modulate returns the word, which the slots repeat.
func (c HeaderCode) Modulate(message []byte) signal.Symbols {
	message = slices.Concat(message, make([]byte, c.Room()-len(message)))
	return modem.QPSK.Modulate(convolutional.Encode(append(message, c.check(message)...)))
}

// Demodulate returns the message in the header's slots, or nil if it fails its check.
func (c HeaderCode) Demodulate(slots []modem.Estimate) []byte {
	word := make([]modem.Estimate, 4*convolutional.CodedLength(c.Bytes))
	for i, e := range slots {
		word[i%len(word)].Combine(e)
	}
	llrs := modem.QPSK.Demodulate(word)
	var largest float32
	for _, llr := range llrs {
		largest = max(largest, llr, -llr)
	}
	if largest == 0 {
		return nil
	}
	soft := make([]int8, len(llrs))
	for i, llr := range llrs {
		soft[i] = int8(127 * (llr / largest))
	}
	decoded := convolutional.Decode(soft)
	message, check := decoded[:c.Room()], decoded[c.Room():c.Bytes]
	if !slices.Equal(check, c.check(message)) {
		return nil
	}
	return message
}

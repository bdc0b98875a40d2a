package codedesign

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/mux"
)

// A muxCoder sends the high-priority symbols of a multiplexed code, and follows the low-priority bits.
type muxCoder struct {
	code *mux.Code
	fill func([]byte) // makes the low-priority bits; they are zeros if it is nil

	low      *bitstream.Reader // of the latest message
	received bitstream.Writer
	// intact sums the messages' low-priority bits before the first wrong one, and damaged counts the messages that have one.
	intact, damaged int
}

func (m *muxCoder) Encode(w *bitstream.Writer, symbols []uint16) error {
	capacity := m.code.Capacity(symbols)
	low := make([]byte, (capacity+7)/8)
	if m.fill != nil {
		m.fill(low)
	}
	m.low = bitstream.NewReaderBits(low, capacity)
	return m.code.Encode(w, symbols, bitstream.NewReaderBits(low, capacity))
}

func (m *muxCoder) Decode(r *bitstream.Reader, dst []uint16) {
	m.received.Reset()
	m.code.Decode(r, dst, &m.received)
	sent := m.low.Remaining()
	same := commonBits(m.low, m.received.Reader())
	if m.intact += same; same < sent || m.received.Len() != sent {
		m.damaged++
	}
}

// commonBits returns how many bits a and b begin with alike.
func commonBits(a, b *bitstream.Reader) int {
	most := min(a.Remaining(), b.Remaining())
	for same := 0; same < most; same += 32 {
		if differ := a.ReadBits(32) ^ b.ReadBits(32); differ != 0 {
			return min(same+bits.LeadingZeros32(differ), most)
		}
	}
	return most
}

// FirstDamage is how many low-priority bits of a multiplexed code come before the first wrong one, on average.
type FirstDamage struct {
	// Measured takes the messages for one stream, which starts again after each that is damaged.
	Measured float64 `json:"measured"`
	// Estimated is the paper's formula, which ignores the order of the bits within a message.
	Estimated float64 `json:"estimated"`
}

// firstDamage returns nil if no low-priority bit was damaged.
func (m *muxCoder) firstDamage(entries []Entry, ber float64) (*FirstDamage, error) {
	if m.damaged == 0 {
		return nil, nil
	}
	probs := make([]float64, len(entries))
	for i, entry := range entries {
		probs[i] = entry.Probability
	}
	estimated, err := m.code.FirstDamage(probs, ber)
	return &FirstDamage{float64(m.intact) / float64(m.damaged), estimated}, err
}

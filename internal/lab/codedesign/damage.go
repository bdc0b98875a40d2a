package codedesign

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/noise"
)

const (
	trialMessages = 10_000
	trialSymbols  = 100
)

// Damage is what a binary symmetric channel did to random messages, decoded by hard decisions.
type Damage struct {
	BER      float64 `json:"ber"`
	Messages int     `json:"messages"`
	Symbols  int     `json:"symbols"` // in each message
	// SER is the share of symbols that are wrong at their place.
	SER float64 `json:"ser"`
	// Edits is the Levenshtein distance for each symbol, which forgives a shift.
	Edits float64 `json:"edits"`
	// Backward says that the decoder started from the end of each message.
	Backward    bool         `json:"backward,omitempty"`
	FirstDamage *FirstDamage `json:"first_damage,omitempty"`
}

// Send sets b.Damage. A seed gives every code of one source the same messages.
func (b *Book) Send(ber float64, seed uint64) (err error) {
	channel := rand.New(rand.NewPCG(seed, 1))
	code := b.coder
	if m, ok := code.(*muxCoder); ok {
		code = &muxCoder{code: m.code, fill: func(low []byte) {
			for i := range low {
				low[i] = byte(channel.Uint32())
			}
		}}
	}
	messages := memoryless.Draw(rand.New(rand.NewPCG(seed, 0)), b.source.Probs, trialMessages*trialSymbols)
	wrong, edits := 0.0, 0
	var w bitstream.Writer
	for sent := range slices.Chunk(messages, trialSymbols) {
		received, err := b.sendOne(code, &w, sent, ber, channel.Uint64())
		if err != nil {
			return err
		}
		if ser := metrics.SymbolErrorRate(sent, received); ser > 0 {
			wrong += ser
			edits += metrics.Levenshtein(sent, received)
		}
	}
	b.Damage = &Damage{
		BER: ber, Messages: trialMessages, Symbols: trialSymbols, Backward: b.backward,
		SER: wrong / trialMessages, Edits: float64(edits) / trialMessages / trialSymbols,
	}
	if m, ok := code.(*muxCoder); ok {
		b.Damage.FirstDamage, err = m.firstDamage(b.blocks.Probs, ber)
	}
	return err
}

func (b *Book) sendOne(code coder, w *bitstream.Writer, sent []uint16, ber float64, seed uint64) ([]uint16, error) {
	alphabet := len(b.source.Probs)
	blocks, err := entropy.Group(sent, alphabet, b.Block)
	if err != nil {
		return nil, err
	}
	w.Reset()
	if err := code.Encode(w, blocks); err != nil {
		return nil, err
	}
	data := w.Bytes()
	if _, err := (noise.BSC{BER: ber}).Corrupt(data, w.Len(), seed); err != nil {
		return nil, err
	}
	code.Decode(bitstream.NewReaderBits(data, w.Len()), blocks)
	received, err := entropy.Ungroup(blocks, alphabet, b.Block)
	if err != nil {
		return nil, err
	}
	return received[:len(sent)], nil
}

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
func (m *muxCoder) firstDamage(probs []float64, ber float64) (*FirstDamage, error) {
	if m.damaged == 0 {
		return nil, nil
	}
	estimated, err := m.code.FirstDamage(probs, ber)
	return &FirstDamage{float64(m.intact) / float64(m.damaged), estimated}, err
}

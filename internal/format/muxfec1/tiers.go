package muxfec1

import (
	"context"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// protect returns the payload for the tiers' data.
func (m *layout) protect(data [layerCount][]byte) ([]byte, error) {
	m.padding = 0
	m.padding = max(0, m.LeastFileBytes()-m.payloadBytes())
	payload := make([]byte, 0, m.payloadBytes())
	for i, t := range m.tiers {
		code, err := ldpc.New(t.data, t.bytes())
		if err != nil {
			return nil, err
		}
		payload = append(payload, code.Encode(data[i])...)
	}
	signal.Whiten(payload[len(payload):m.payloadBytes()])
	return payload[:m.payloadBytes()], nil
}

// A receivedTier is a tier after error correction.
type receivedTier struct {
	data []byte
	// gaps never arrived. Whatever lies outside doubtful may be used without a check.
	gaps, doubtful []ldpc.Span
}

// clearUntil returns how far the bytes [from, to) stay clear of some ordered spans.
func clearUntil(spans []ldpc.Span, from, to int) int {
	if i := sort.Search(len(spans), func(i int) bool { return spans[i].To > from }); i < len(spans) {
		return max(from, min(to, spans[i].From))
	}
	return to
}

func (t *receivedTier) sound(from, to int) bool { return clearUntil(t.doubtful, from, to) == to }

// correct runs the tiers' LDPC decoders.
func (m *layout) correct(ctx context.Context, f *frame.Frame) (tiers [layerCount]receivedTier, damage format.Damage, err error) {
	// The syndrome of a tier far past its design saturates, and understates the BER.
	// So the mean is taken with such tiers and without them, and the higher one counts.
	wrong, seen := f.Errors()
	counted := errorShare{float64(wrong), float64(seen)}
	all, start := counted, 0
	for i, t := range m.tiers {
		code, err := ldpc.New(t.data, t.bytes())
		if err != nil {
			return tiers, damage, err
		}
		rx := f.Payload.Slice(start, start+t.bytes())
		result, err := code.Decode(ctx, rx)
		if err != nil {
			return tiers, damage, err
		}
		start += t.bytes()
		damage.Found = damage.Found || result.Damaged
		if t.parity == 0 {
			result.Lost = []ldpc.Span{{To: t.data}}
		} else {
			damage.Blocks, damage.LostBlocks = damage.Blocks+result.Blocks, damage.LostBlocks+result.LostBlocks
			if all.add(result.BER, len(rx.Bytes)); !result.Saturated {
				counted.add(result.BER, len(rx.Bytes))
			}
		}
		tiers[i] = receivedTier{data: result.Data, gaps: gapsIn(result), doubtful: result.Lost}
	}
	damage.BER = max(all.ber(), counted.ber())
	return tiers, damage, nil
}

type errorShare struct{ wrong, bits float64 }

func (s *errorShare) add(ber float64, bytes int) {
	s.wrong += ber * 8 * float64(bytes)
	s.bits += 8 * float64(bytes)
}

func (s errorShare) ber() float64 { return s.wrong / max(s.bits, 1) }

// gapsIn finds the zeros that stand for missing bytes in failed blocks.
func gapsIn(result ldpc.Result) (gaps []ldpc.Span) {
	for _, lost := range result.Lost {
		data := result.Data[lost.From:lost.To]
		for _, run := range slices.DeleteFunc(signal.Dropouts(data), func(run signal.Span) bool { return data[run.From] != 0 }) {
			gaps = append(gaps, ldpc.Span{From: lost.From + run.From, To: lost.From + run.To})
		}
	}
	return gaps
}

// Package tier is the payload of a mux-fec file of any version: LDPC codes of
// different strengths, one after the other.
package tier

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Tier is the sizes of one code, in bytes.
type Tier struct{ Data, Parity int }

// For returns the tier that carries so much data up to a BER.
func For(data int, ber float64) Tier { return Tier{data, ldpc.CodedBytes(data, ber) - data} }

// Bytes returns the tier's length in the file.
func (t Tier) Bytes() int { return t.Data + t.Parity }

// Sum returns the sizes of the tiers together.
func Sum(tiers []Tier) (sum Tier) {
	for _, t := range tiers {
		sum = Tier{sum.Data + t.Data, sum.Parity + t.Parity}
	}
	return sum
}

// Protect returns the payload for the tiers' data, which stand one after the other.
func Protect(tiers []Tier, data []byte) ([]byte, error) {
	payload := make([]byte, 0, Sum(tiers).Bytes())
	for _, t := range tiers {
		code, err := ldpc.New(t.Data, t.Bytes())
		if err != nil {
			return nil, err
		}
		payload, data = append(payload, code.Encode(data[:t.Data])...), data[t.Data:]
	}
	return payload, nil
}

// Received is a tier after error correction.
type Received struct {
	Data []byte
	// Gaps never arrived. Whatever lies outside Doubtful may be used without a check.
	Gaps, Doubtful []signal.Span
}

// Sound reports whether error correction vouches for the bytes [from, to).
func (t *Received) Sound(from, to int) bool { return ClearUntil(t.Doubtful, from, to) == to }

// Trust says how repair is to take a byte that no check vouches for.
func (t *Received) Trust(at int) repair.Trust {
	if ClearUntil(t.Gaps, at, at+1) == at {
		return repair.Erased
	}
	return repair.Doubtful
}

// RightBytes returns how many of the bytes [from, to) can be expected to be right at a BER.
func (t *Received) RightBytes(from, to int, ber float64) (right float64) {
	survival := math.Pow(1-ber, 8)
	for at := from; at < to; at++ {
		if t.Sound(at, at+1) {
			right++
		} else if t.Trust(at) != repair.Erased {
			right += survival
		}
	}
	return right
}

// ClearUntil returns how far the bytes [from, to) stay clear of some ordered spans.
func ClearUntil(spans []signal.Span, from, to int) int {
	if i := sort.Search(len(spans), func(i int) bool { return spans[i].To > from }); i < len(spans) {
		return max(from, min(to, spans[i].From))
	}
	return to
}

// Correct runs the LDPC decoders on a frame's payload. The damage has no segments.
func Correct(ctx context.Context, tiers []Tier, f *frame.Frame) (received []Received, damage format.Damage, err error) {
	// The syndrome of a tier far past its design saturates, and understates the BER.
	// So the mean is taken with such tiers and without them, and the higher one counts.
	wrong, seen := f.Errors()
	counted := errorShare{float64(wrong), float64(seen)}
	all, start := counted, 0
	damage.Found = f.Damaged
	for _, t := range tiers {
		code, err := ldpc.New(t.Data, t.Bytes())
		if err != nil {
			return nil, damage, err
		}
		rx := f.Payload.Slice(start, start+t.Bytes())
		result, err := code.Decode(ctx, rx)
		if err != nil {
			return nil, damage, err
		}
		start += t.Bytes()
		damage.Found = damage.Found || result.Damaged
		if t.Parity == 0 {
			result.Lost = []signal.Span{{To: t.Data}}
		} else {
			damage.Blocks, damage.LostBlocks = damage.Blocks+result.Blocks, damage.LostBlocks+result.LostBlocks
			if all.add(result.BER, len(rx.Bytes)); !result.Saturated {
				counted.add(result.BER, len(rx.Bytes))
			}
		}
		received = append(received, Received{Data: result.Data, Gaps: gapsIn(result), Doubtful: result.Lost})
	}
	damage.BER = max(all.ber(), counted.ber())
	return received, damage, nil
}

type errorShare struct{ wrong, bits float64 }

func (s *errorShare) add(ber float64, bytes int) {
	s.wrong += ber * 8 * float64(bytes)
	s.bits += 8 * float64(bytes)
}

func (s errorShare) ber() float64 { return s.wrong / max(s.bits, 1) }

// gapsIn finds the zeros that stand for missing bytes in failed blocks.
func gapsIn(result ldpc.Result) (gaps []signal.Span) {
	for _, lost := range result.Lost {
		data := result.Data[lost.From:lost.To]
		for _, run := range slices.DeleteFunc(signal.Dropouts(data), func(run signal.Span) bool { return data[run.From] != 0 }) {
			gaps = append(gaps, signal.Span{From: lost.From + run.From, To: lost.From + run.To})
		}
	}
	return gaps
}

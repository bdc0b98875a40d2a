// Package uep is the unequal error protection (UEP) of a mux-fec file of any version: classes
// of data, each with an LDPC code of its own strength. The manual calls a class a tier.
package uep

import (
	"context"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A Class is the sizes of one code, in bytes.
type Class struct{ Data, Parity int }

// For returns the class that carries so much data up to a BER.
func For(data int, ber float64) Class { return Class{data, ldpc.CodedBytes(data, ber) - data} }

// Bytes returns the class's length in the file.
func (c Class) Bytes() int { return c.Data + c.Parity }

// Sum returns the sizes of the classes together.
func Sum(classes []Class) (sum Class) {
	for _, c := range classes {
		sum = Class{sum.Data + c.Data, sum.Parity + c.Parity}
	}
	return sum
}

// MostBytes bounds a payload. It is more than an exact picture of noise takes at the highest design BER.
func MostBytes(s color.Shape) int {
	return int(min(4*int64(s.Planes())*int64(s.Pixels())+1<<17, math.MaxInt/8, math.MaxInt32))
}

// Protect returns the payload for the classes' data, which stand one after the other.
func Protect(classes []Class, data []byte) ([]byte, error) {
	payload := make([]byte, 0, Sum(classes).Bytes())
	for _, c := range classes {
		code, err := ldpc.New(c.Data, c.Bytes())
		if err != nil {
			return nil, err
		}
		payload, data = append(payload, code.Encode(data[:c.Data])...), data[c.Data:]
	}
	return payload, nil
}

// Received is a class after error correction.
type Received struct {
	Data []byte
	// Gaps never arrived. Whatever lies outside Doubtful may be used without a check.
	Gaps, Doubtful []signal.Span
}

// Sound reports whether error correction vouches for the bytes [from, to).
func (r *Received) Sound(from, to int) bool { return signal.ClearUntil(r.Doubtful, from, to) == to }

// Trust says how repair is to take a byte that no check vouches for.
func (r *Received) Trust(at int) repair.Trust {
	if signal.ClearUntil(r.Gaps, at, at+1) == at {
		return repair.Erased
	}
	return repair.Doubtful
}

// RightBytes returns how many of the bytes [from, to) can be expected to be right at a BER.
func (r *Received) RightBytes(from, to int, ber float64) (right float64) {
	survival := math.Pow(1-ber, 8)
	for at := from; at < to; at++ {
		if r.Sound(at, at+1) {
			right++
		} else if r.Trust(at) != repair.Erased {
			right += survival
		}
	}
	return right
}

// SyncHints returns the parity checks of classes that start at an offset of a payload, for slip correction.
func SyncHints(classes []Class, offset int) (hints sync.Hints) {
	for _, c := range classes {
		if code, err := ldpc.New(c.Data, c.Bytes()); err == nil {
			for _, check := range code.BlockChecks(offset) {
				hints.Blocks = append(hints.Blocks, check)
			}
		}
		offset += c.Bytes()
	}
	return hints
}

// Correct runs the LDPC decoders on a frame's payload. The damage has no segments.
func Correct(ctx context.Context, classes []Class, f *frame.Frame) (received []Received, damage format.Damage, err error) {
	// The syndrome of a class far past its design saturates, and understates the BER.
	// So the mean is taken with such classes and without them, and the higher one counts.
	wrong, seen := f.Errors()
	counted := errorShare{float64(wrong), float64(seen)}
	all, start := counted, 0
	damage.Found = f.Damaged
	for _, c := range classes {
		code, err := ldpc.New(c.Data, c.Bytes())
		if err != nil {
			return nil, damage, err
		}
		rx := f.Payload.Slice(start, start+c.Bytes())
		result, err := code.Decode(ctx, rx)
		if err != nil {
			return nil, damage, err
		}
		start += c.Bytes()
		damage.Found = damage.Found || result.Damaged
		if c.Parity == 0 {
			result.Lost = []signal.Span{{To: c.Data}}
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

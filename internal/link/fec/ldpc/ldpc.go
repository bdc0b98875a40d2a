// Package ldpc is a systematic LDPC code of any length and rate, with a
// sum-product decoder for hard or soft input that also finds bursts and
// dropouts. docs/spec/ldpc.md specifies it.
package ldpc

import (
	"context"
	"fmt"
	"sync"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Code protects a fixed number of bytes. It is safe for concurrent use.
type Code struct {
	layout
	graph func() *graph // shared by all blocks, built on first use
}

// Result is what [Code.Decode] made of a transmission.
type Result struct {
	// Data is corrected. Where a block fails it holds the best guess at each
	// bit, mostly the one received, and zeros for bytes that were erased.
	Data []byte
	// Lost lists the ranges of Data in failed blocks, in order, neighbours merged.
	Lost               []signal.Span
	Blocks, LostBlocks int
	// BER estimates the share of wrong bits among those that arrived, by the
	// corrections made and by the syndrome weight of failed blocks.
	BER float64
	// Saturated says that half of the checks of some block failed, as they do
	// at any BER from about twice the design BER up: BER may be far too low.
	Saturated bool
	// Damaged says that some bit, of data or parity, was wrong or missing.
	Damaged bool
}

// New returns the code that turns dataBytes into codedBytes. Equal sizes mean
// no parity. New takes no memory, so the sizes may come from an untrusted file.
func New(dataBytes, codedBytes int) (*Code, error) {
	if dataBytes < 0 || codedBytes < dataBytes {
		return nil, fmt.Errorf("ldpc: %d coded bytes cannot hold %d bytes of data", codedBytes, dataBytes)
	}
	if codedBytes > maxCodedBytes {
		return nil, fmt.Errorf("ldpc: %d coded bytes are more than the limit of %d", codedBytes, maxCodedBytes)
	}
	c := &Code{layout: newLayout(dataBytes, codedBytes-dataBytes)}
	c.graph = sync.OnceValue(func() *graph {
		columns, rows := c.graphSize()
		return buildGraph(rows, degreeProfile(columns, rows))
	})
	return c, nil
}

// Encode returns the coded bytes for data. It panics unless data has the
// length given to [New].
func (c *Code) Encode(data []byte) []byte {
	if len(data) != c.dataBytes {
		panic(fmt.Sprintf("ldpc: Encode got %d bytes for a code of %d", len(data), c.dataBytes))
	}
	coded := make([]byte, c.dataBytes+c.parityBytes)
	parallel.ForWith(c.blocks, func(word *codeword, i int) {
		b := c.block(i)
		word.reset(c.graph(), b)
		copy(word.bytes, data[b.data.From:b.data.To])
		word.addChecksum()
		word.addParity()
		signal.Scramble(word.bytes)
		for inBlock, inFile := range b.pieces() {
			copy(coded[inFile.From:inFile.To], word.bytes[inBlock:])
		}
	})
	return coded
}

// Decode corrects rx, on all cores. Bytes missing from its end count as
// erased, and bytes beyond the code's length are ignored. Damage is never an
// error: Decode fails only if ctx ends or rx.Soft does not match rx.Bytes.
func (c *Code) Decode(ctx context.Context, rx signal.Received) (Result, error) {
	if rx.Soft != nil && len(rx.Soft)/8 < len(rx.Bytes) {
		return Result{}, fmt.Errorf("ldpc: %d soft values are too few for %d bytes", len(rx.Soft), len(rx.Bytes))
	}
	data := make([]byte, c.dataBytes)
	outcomes := make([]outcome, c.blocks)
	parallel.ForWith(c.blocks, func(d *decoder, i int) {
		if ctx.Err() == nil {
			outcomes[i] = d.decode(ctx, c, c.block(i), rx, data)
		}
	})
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return c.summarise(data, outcomes), nil
}

func (c *Code) summarise(data []byte, outcomes []outcome) Result {
	result := Result{Data: data, Blocks: c.blocks}
	var wrongBits, bits float64
	for i, o := range outcomes {
		wrongBits += o.wrongBits
		bits += float64(o.bits)
		result.Damaged = result.Damaged || o.damaged
		result.Saturated = result.Saturated || o.saturated
		if o.lost {
			result.LostBlocks++
			result.Lost = signal.AppendSpan(result.Lost, c.block(i).data)
		}
	}
	if bits > 0 {
		result.BER = wrongBits / bits
	}
	return result
}

package ldpc

import (
	"context"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// outcome is what became of one block.
type outcome struct {
	lost, damaged bool
	saturated     bool    // wrongBits is only a lower bound
	bits          int     // that arrived and were not erased
	wrongBits     float64 // among them; an estimate if the block is lost
}

// decoder holds one goroutine's memory for decoding blocks.
type decoder struct {
	reception
	word codeword
	effort

	priors   []llr // the channel LLR of each bit of the graph
	beliefs  []llr // the a posteriori LLRs: priors plus messages
	messages []llr
	scratch  []edgeInput
	bursts   burstModel

	best       []llr // the beliefs when the fewest checks failed
	bestFailed int
}

// decode writes block b's part of data.
func (d *decoder) decode(ctx context.Context, c *Code, b block, rx signal.Received, data []byte) outcome {
	if !d.gather(b, rx) {
		return outcome{lost: true, damaged: true}
	}
	data = data[b.data.From:b.data.To]
	copy(data, d.hard)
	d.word.reset(c.graph(), b)
	copy(d.word.bytes, d.hard)
	intact := d.word.checksumError() == 0 && (b.sumBytes == checksumBytes || d.erasedBytes == 0)
	if b.parityBytes == 0 {
		return outcome{lost: !intact, damaged: !intact || d.erasedBytes > 0}
	}

	result := outcome{bits: 8 * (b.size() - d.erasedBytes)}
	if !intact {
		d.effort = c.effort()
		weight := d.weighSyndrome()
		if !d.correct(ctx, weight) {
			return d.giveUp(data, weight)
		}
		copy(data, d.word.bytes)
	}
	d.word.addParity()
	result.wrongBits = float64(d.countCorrections())
	result.damaged = result.wrongBits > 0 || d.erasedBytes > 0
	return result
}

// giveUp improves the data of a failed block if the decoder got far enough to
// be trusted: one that is stuck early is sure of more wrong bits than it corrects.
func (d *decoder) giveUp(data []byte, weight syndromeWeight) outcome {
	if d.bestFailed < (d.word.graph.rows()*lanes-128)/6 {
		d.decide(d.best)
		for _, gap := range d.erased {
			clear(d.word.bytes[gap.From:gap.To])
		}
		copy(data, d.word.bytes)
	}
	result := outcome{lost: true, damaged: true}
	if weight.checks > 0 {
		result.saturated = weight.saturated()
		result.bits = 8 * (len(d.hard) - d.erasedBytes)
		result.wrongBits = float64(result.bits) * d.failedBlockBER(weight)
	}
	return result
}

// decide sets the word to the likelier bits and reports whether its checksum holds.
func (d *decoder) decide(beliefs []llr) bool {
	for i := range d.word.columns {
		v := vector(beliefs, i)
		d.word.columns[i] = signs(v[0:4])<<12 | signs(v[4:8])<<8 | signs(v[8:12])<<4 | signs(v[12:16])
	}
	d.word.columnsToBytes()
	return d.word.checksumError() == 0
}

// signs packs the sign bits of four values, the first one highest.
func signs(v []llr) uint16 {
	return uint16(v[0])>>15<<3 | uint16(v[1])>>15<<2 | uint16(v[2])>>15<<1 | uint16(v[3])>>15
}

// countCorrections compares the decoded block with the bytes that were not erased.
func (d *decoder) countCorrections() (count int) {
	for span := range d.intact() {
		received, sent := d.hard[span.From:span.To], d.word.bytes[span.From:span.To]
		if string(received) == string(sent) {
			continue
		}
		for i := range received {
			count += bits.OnesCount8(received[i] ^ sent[i])
		}
	}
	return count
}

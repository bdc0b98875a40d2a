package fec

import (
	"context"
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/internal/signal"
)

// outcome is what became of one block.
type outcome struct {
	lost, damaged bool
	bits          int     // that arrived and were not erased
	wrongBits     float64 // among them; an estimate if the block is lost
}

// effort bounds the work on a block.
type effort struct {
	sweeps   int  // at most, in one attempt
	patience int  // sweeps without progress that end an attempt
	restart  bool // the search for bursts starts afresh: a short code that fails is sure of wrong bits
}

// effort lets short transmissions, which cost little, try for longer.
func (l layout) effort() effort {
	switch {
	case l.blocks > groupBlocks:
		return effort{sweeps: 80, patience: 6}
	case l.dataBytes+l.parityBytes > 8<<10:
		return effort{sweeps: 200, patience: 20}
	}
	return effort{sweeps: 300, patience: 50, restart: true}
}

// decoder holds one goroutine's memory for decoding blocks.
type decoder struct {
	reception
	word codeword
	effort

	priors   []llr // the channel's word on each bit of the graph
	beliefs  []llr // priors plus messages
	messages []llr
	scratch  []edgeInput
	bursts   burstFinder
}

// decode writes block b's part of data.
func (d *decoder) decode(ctx context.Context, c *Code, b block, rx signal.Received, data []byte) outcome {
	if !d.gather(b, rx) {
		return outcome{lost: true, damaged: true}
	}
	d.effort = c.effort()
	data = data[b.data.From:b.data.To]
	copy(data, d.hard)
	d.word.reset(c.graph(), b)
	if b.parityBytes > 0 && d.arrived == b.size() && d.isCodeword() {
		return outcome{bits: 8 * b.size()}
	}

	d.findErasures()
	result := outcome{damaged: true, bits: 8 * (b.size() - d.erasedBytes)}
	if b.parityBytes == 0 {
		result.lost, result.damaged = d.erasedBytes > 0, d.erasedBytes > 0
		return result
	}
	evidence := d.weighSyndrome()
	if d.erasedBytes <= b.parityBytes && d.correct(ctx, evidence) {
		d.word.columnsToBytes()
		copy(data, d.word.bytes)
		result.wrongBits = float64(d.countCorrections())
		return result
	}
	result.lost = true
	if evidence.checks == 0 {
		result.bits = 0
	}
	result.wrongBits = float64(result.bits) * d.failedBlockBER(evidence)
	return result
}

// isCodeword reports whether the parity that arrived is that of the data that arrived.
func (d *decoder) isCodeword() bool {
	copy(d.word.bytes, d.hard)
	d.word.addParity()
	return string(d.word.bytes) == string(d.hard)
}

// correct looks for the codeword that was sent and leaves it in d.word.columns.
func (d *decoder) correct(ctx context.Context, evidence syndromeEvidence) bool {
	if d.soft == nil && evidence.hopeless() {
		return false
	}
	d.start()
	if d.propagate(ctx) {
		return true
	}
	if d.restart {
		d.forget()
	}
	return d.propagateWithBursts(ctx)
}

// start sets the beliefs to what the channel says.
func (d *decoder) start() {
	g := d.word.graph
	d.priors = resized(d.priors, g.columns()*lanes)
	d.beliefs = resized(d.beliefs, len(d.priors))
	d.messages = resized(d.messages, len(g.edges)*lanes)
	d.scratch = resized(d.scratch, g.maxDegree)

	if d.soft != nil {
		d.setSoftPriors()
	} else {
		d.setHardPriors(llrOf(d.limitBER()))
	}
	for _, span := range d.erased {
		for i := span.From; i < span.To; i++ {
			clear(d.priors[d.word.firstBit(i):][:8])
		}
	}
	for i := 8 * d.word.dataBytes; i < g.dataColumns*lanes; i++ {
		d.priors[i] = certain
	}
	clear(d.priors[len(d.priors)-8*d.word.unsentBytes():])
	d.forget()
}

// forget drops all that the checks have said.
func (d *decoder) forget() {
	copy(d.beliefs, d.priors)
	clear(d.messages)
}

func (d *decoder) setHardPriors(confidence llr) {
	var ofNibble [16][4]llr
	for nibble := range ofNibble {
		for bit := range 4 {
			ofNibble[nibble][bit] = confidence * llr(1-2*(nibble>>(3-bit)&1))
		}
	}
	for i, value := range d.hard {
		priors := d.priors[d.word.firstBit(i):][:8]
		*(*[4]llr)(priors), *(*[4]llr)(priors[4:]) = ofNibble[value>>4], ofNibble[value&15]
	}
}

func (d *decoder) setSoftPriors() {
	const scale = 256 * perBit / (signal.PerNat * math.Ln2)
	factor := int(math.Round(scale))
	for i, flips := range whitening()[:d.arrived] {
		priors := d.priors[d.word.firstBit(i):][:8]
		for bit, value := range d.soft[8*i:][:8] {
			sign := 1 - 2*int(flips>>(7-bit)&1)
			priors[bit] = llr(sign * int(value) * factor / 256)
		}
	}
}

// progress watches the number of failed checks fall.
type progress struct{ fewest, stalled int }

func newProgress() progress { return progress{fewest: math.MaxInt} }

func (p *progress) note(failed int) {
	p.stalled++
	if failed < p.fewest-p.fewest/128 {
		p.fewest, p.stalled = failed, 0
	}
}

// step makes one sweep and reports whether the beliefs then spell a codeword.
func (d *decoder) step(p *progress) bool {
	g := d.word.graph
	failed := sweep(g.degrees, g.edges, d.beliefs, d.messages, d.scratch)
	p.note(failed)
	return failed == 0 && d.decide() && d.word.failedChecks() == 0
}

// propagate sweeps until it finds a codeword or the beliefs stop improving.
func (d *decoder) propagate(ctx context.Context) bool {
	p := newProgress()
	for i := 0; i < d.sweeps && p.stalled < d.patience && ctx.Err() == nil; i++ {
		if d.step(&p) {
			return true
		}
	}
	return false
}

// decide sets the columns to the likelier bits. It fails if a bit is a toss-up,
// as an erased one is that no check has reached.
func (d *decoder) decide() bool {
	for i := range d.word.columns {
		var column uint16
		for _, belief := range vector(d.beliefs, i) {
			if belief == 0 {
				return false
			}
			column = column<<1 | uint16(belief)>>15
		}
		d.word.columns[i] = column
	}
	return true
}

// countCorrections compares the decoded block with the bytes that were not erased.
func (d *decoder) countCorrections() (count int) {
	for span := range d.intact() {
		for i := span.From; i < span.To; i++ {
			count += bits.OnesCount8(d.hard[i] ^ d.word.bytes[i])
		}
	}
	return count
}

package ldpc

import (
	"context"
	"math"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// effort bounds the work on a block.
type effort struct {
	sweeps   int // at most, in one attempt
	patience int // sweeps without progress that end an attempt
}

// effort lets short transmissions, which cost little, try for longer.
func (l layout) effort() effort {
	switch {
	case l.blocks > groupBlocks:
		return effort{sweeps: 160, patience: 9}
	case l.dataBytes+l.parityBytes > 8<<10:
		return effort{sweeps: 200, patience: 20}
	}
	return effort{sweeps: 200, patience: 30}
}

const (
	// A decoder that stalls on so few failed checks is in a trapping set or on
	// a neighbouring codeword. Solving for its weakest bits often frees it.
	solvable = 128
	weakBits = 512

	// Belief propagation fills only about half as many erasures as there is
	// parity. Solving for up to so many bytes fills nearly all, if the rest is right.
	maxSolvedErasure = 512
)

// correct looks for the message that was sent and leaves it in d.word.bytes.
func (d *decoder) correct(ctx context.Context, weight syndromeWeight) bool {
	d.bestFailed = math.MaxInt
	// With fewer bits than the data has, many messages fit and the checksum may hold for a wrong one.
	if d.informativeBits() < 8*d.word.dataBytes || d.soft == nil && weight.hopeless() {
		return false
	}
	g := d.word.graph
	d.setPriors(weight, d.limitBER())
	d.messages = mem.Resize(d.messages, len(g.edges)*lanes)
	d.scratch = mem.Resize(d.scratch, g.maxDegree)
	if d.attempt(ctx, false) {
		return true
	}
	if d.erasedBytes > 0 && d.erasedBytes <= maxSolvedErasure && ctx.Err() == nil &&
		d.solveWeakest(d.priors, (8*d.erasedBytes/64+2)*64) {
		return true
	}

	// Bursts can be decoded past the limit, but not from overconfident priors.
	ber := max(d.limitBER(), d.failedBlockBER(weight))
	d.setPriors(weight, ber)
	d.bursts.reset(d.priors, float32(ber), d.soft != nil)
	if d.attempt(ctx, true) {
		return true
	}

	// Soft values that fail where their signs might do are misleading.
	bias, deviation := weight.bias()
	if d.soft == nil || weight.berAt(max(bias+2*deviation, 0)) > 1.2*d.limitBER() {
		return false
	}
	d.soft = nil
	return d.correct(ctx, weight)
}

// attempt is layered sum-product decoding, from the priors, until the checksum
// holds or the failed checks stop falling. With bursts it also revises the priors.
func (d *decoder) attempt(ctx context.Context, bursts bool) bool {
	g := d.word.graph
	d.beliefs = append(d.beliefs[:0], d.priors...)
	clear(d.messages)
	nearlyDone := g.rows() * lanes / 512
	fewest, stalled, improved := math.MaxInt, 0, false
	for i := 0; i < d.sweeps && stalled < d.patience && ctx.Err() == nil; i++ {
		if bursts && i > 0 && (i-1)%sweepsPerRound == 0 {
			d.bursts.revise(d.priors, d.beliefs)
		}
		failed := sweep(g.degrees, g.edges, d.beliefs, d.messages, d.scratch)
		if failed <= nearlyDone && d.decide(d.beliefs) {
			return true
		}
		if failed < d.bestFailed {
			d.best, d.bestFailed, improved = append(d.best[:0], d.beliefs...), failed, true
		}
		if failed == 0 {
			break // on the wrong codeword
		}
		if stalled++; failed < fewest-fewest/512 {
			fewest, stalled = failed, 0
		} else if stalled%8 == 0 && failed <= solvable && d.solveWeakest(d.beliefs, weakBits) {
			return true
		}
	}
	return improved && d.bestFailed <= solvable && d.solveWeakest(d.best, weakBits)
}

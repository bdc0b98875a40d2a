package ldpc

import (
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// llrOf returns the LLR of a bit that is wrong with probability p.
func llrOf(p float64) llr {
	return llr(math.Round(perBit * math.Log2((1-p)/p)))
}

// spareShare returns the parity left after the erasures, per intact byte.
func (d *decoder) spareShare() float64 {
	spare := len(d.hard) - d.word.messageBytes - d.erasedBytes
	return float64(max(spare, 0)) / float64(max(len(d.hard)-d.erasedBytes, 1))
}

// limitBER returns about the highest BER that the block can survive. The
// decoder assumes it: a better channel is decoded in spite of the pessimism.
func (d *decoder) limitBER() float64 {
	const efficiency = 0.85
	return max(signal.InverseEntropy(efficiency*d.spareShare()), 1e-5)
}

// syndromeWeight estimates the BER from the share of failed checks, among those that cover no erased bit.
type syndromeWeight struct {
	checks, failed int
	degree         float64 // mean bits in a check
}

func (d *decoder) weighSyndrome() syndromeWeight {
	w, g := &d.word, d.word.graph
	copy(w.bytes, d.hard)
	w.bytesToColumns()
	weight := syndromeWeight{
		checks: g.rows() * lanes,
		failed: w.failedChecks(),
		degree: g.meanDegree(),
	}
	if d.erasedBytes == 0 && w.unsentBytes() == 0 {
		return weight
	}

	// Mark the bits that are known in the columns, and drop the checks on any other.
	clear(w.bytes)
	for span := range d.intact() {
		for i := span.From; i < span.To; i++ {
			w.bytes[i] = 0xff
		}
	}
	w.bytesToColumns()
	for i := w.messageBytes; i < g.messageColumns*columnBytes; i++ {
		w.columns[i/columnBytes] |= 0xff00 >> (i % columnBytes * 8) // padding
	}
	weight.checks, weight.failed = 0, 0
	edges := g.edges
	for row, degree := range g.degrees {
		known := uint16(math.MaxUint16)
		for _, e := range edges[:degree] {
			known &= bits.RotateLeft16(w.columns[e.column()], e.rotation())
		}
		edges = edges[degree:]
		weight.checks += bits.OnesCount16(known)
		weight.failed += bits.OnesCount16(known & w.syndrome[row])
	}
	return weight
}

// bias returns the share of checks that hold less the share that fail, and its
// standard deviation. At bit error rate p its mean is (1-2p)^degree.
func (e syndromeWeight) bias() (bias, deviation float64) {
	checks := float64(max(e.checks, 1))
	return 1 - 2*float64(e.failed)/checks, 1 / math.Sqrt(checks)
}

// berAt returns the bit error rate at which the checks have a positive bias.
func (e syndromeWeight) berAt(bias float64) float64 {
	return (1 - math.Pow(min(bias, 1), 1/e.degree)) / 2
}

// hopeless reports that hard decisions are surely too noisy to decode, even
// in bursts. The codes reach their limit for random errors at a bias of about
// 0.08 if their rate is low, and 0.2 if it is high.
func (e syndromeWeight) hopeless() bool {
	least := 0.04
	if e.degree > 100 {
		least = 0.09
	}
	bias, deviation := e.bias()
	return bias+3*deviation < least
}

// saturated reports that the bias cannot be told from 0.
func (e syndromeWeight) saturated() bool {
	bias, deviation := e.bias()
	return bias < 3*deviation
}

// failedBlockBER estimates the BER in a block that could not be corrected. A
// bias lost in its own noise only shows the least BER that would hide it.
func (d *decoder) failedBlockBER(weight syndromeWeight) float64 {
	bias, deviation := weight.bias()
	ber := weight.berAt(max(bias, deviation))
	if d.soft != nil && weight.saturated() {
		return max(ber, d.histogram().BER(1))
	}
	return ber
}

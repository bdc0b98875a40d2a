package ldpc

import (
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A slipCheck finds where a reception lost its step, by the syndrome of one block.
//
// Behind a slip every byte is wrong, and half of the checks fail. Given the reception as it
// would read in another step, the check moves a splice through the block, a byte at a time.
// Each move changes a few rows only, and the failures plunge as the splice passes the slip.
type slipCheck struct {
	code   *Code
	block  block
	span   Span // of the block's group
	offset int

	suspect, other reception
	word           codeword
	failed         int
	trial          []uint16   // the syndrome during a splice
	sockets        [][]socket // by column
}

// SlipChecks returns a check for each group of interleaved blocks that has parity.
// Their spans are moved by the offset of the code in a payload.
func (c *Code) SlipChecks(offset int) (checks []sync.Check) {
	for i := 0; i < c.blocks; {
		first, end := c.group(i)
		if b := c.block(first); b.parityBytes > 0 {
			checks = append(checks, &slipCheck{code: c, block: b, span: Span{From: c.bytesBefore(first), To: c.bytesBefore(end)}, offset: offset})
		}
		i = end
	}
	return checks
}

// Span returns the bytes that the check covers.
func (s *slipCheck) Span() Span { return Span{From: s.offset + s.span.From, To: s.offset + s.span.To} }

// gather collects the block from the bytes of the span, of which some may be missing at the end.
func (s *slipCheck) gather(r *reception, data []byte) bool {
	b := s.block
	b.firstPiece, b.tail = b.firstPiece-s.span.From, b.tail-s.span.From
	if !r.gather(b, signal.Received{Bytes: data}) {
		return false
	}
	for _, gap := range r.erased { // left as zeros, they would pass every check
		signal.ScrambleFrom(r.hard[gap.From:gap.To], gap.From)
	}
	return true
}

// Suspect takes the span as it arrived. It reports whether the block may be
// beyond correction, although noise at the given BER would leave it a chance.
func (s *slipCheck) Suspect(data []byte, ber float64) bool {
	limit := inverseEntropy(float64(s.block.parityBytes) / float64(s.block.size())) // Shannon's
	if ber > limit || !s.gather(&s.suspect, data) || s.suspect.erasedBytes > s.block.parityBytes {
		return false
	}
	g := s.code.graph()
	s.word.reset(g, s.block)
	copy(s.word.bytes, s.suspect.hard)
	s.word.bytesToColumns()
	s.failed = s.word.failedChecks()
	degree := float64(len(g.edges)) / float64(g.rows())
	return float64(s.failed) > float64(lanes*g.rows())*(1-math.Pow(1-limit, degree))/2 // as at half of that limit
}

// Splice returns the byte of the span from which on other does best in place of the
// data that Suspect took, and the evidence that this gains.
func (s *slipCheck) Splice(other []byte) (at int, nats float32) {
	if !s.gather(&s.other, other) {
		return 0, 0
	}
	if s.sockets == nil {
		s.sockets = s.word.graph.byColumn()
	}
	s.trial = append(s.trial[:0], s.word.syndrome...)
	failed, fewest, best := s.failed, s.failed, 0
	for i := s.block.size() - 1; i >= 0; i-- {
		bit := s.word.firstBit(i)
		change := uint16(s.suspect.hard[i]^s.other.hard[i]) << (8 - bit%lanes)
		for _, to := range s.sockets[bit/lanes] {
			row := &s.trial[to.row]
			failed -= bits.OnesCount16(*row)
			*row ^= bits.RotateLeft16(change, to.rotation)
			failed += bits.OnesCount16(*row)
		}
		if failed < fewest {
			fewest, best = failed, i
		}
	}
	for inBlock, inFile := range s.block.pieces() {
		if best >= inBlock {
			at = inFile.From + best - inBlock - s.span.From
		}
	}
	// Each check that has a wrong bit is a toss of a coin, and about twice as many have one as fail.
	// Other wrong bits in their place would change the number by chance, with a variance of failed/2.
	failed = min(s.failed, lanes*len(s.trial)/2)
	gain := float32(max(0, failed-fewest))
	return at, gain * gain / float32(max(1, failed))
}

func (g *graph) byColumn() [][]socket {
	sockets, edges := make([][]socket, g.columns()), g.edges
	for row, degree := range g.degrees {
		for _, e := range edges[:degree] {
			sockets[e.column()] = append(sockets[e.column()], socket{row, e.rotation()})
		}
		edges = edges[degree:]
	}
	return sockets
}

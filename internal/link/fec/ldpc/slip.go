package ldpc

import (
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A BlockCheck is the parity-check matrix of one block, by which a synchroniser locates slips.
type BlockCheck struct {
	code     *Code
	block    block
	offset   int
	word     codeword
	byColumn [][]edge
}

// BlockChecks returns that of the first block in each interleaved group that has parity.
// The code starts at the given offset of a payload.
func (c *Code) BlockChecks(offset int) (checks []*BlockCheck) {
	for i := 0; i < c.blocks; _, i = c.group(i) {
		if b := c.block(i); b.parityBytes > 0 {
			checks = append(checks, &BlockCheck{code: c, block: b, offset: offset})
		}
	}
	return checks
}

// Pieces returns where the block's bytes stand in the payload.
func (c *BlockCheck) Pieces() (pieces []signal.Span) {
	for _, piece := range c.block.pieces() {
		pieces = append(pieces, signal.Span{From: c.offset + piece.From, To: c.offset + piece.To})
	}
	return pieces
}

// Checks returns the number of bits in a syndrome.
func (c *BlockCheck) Checks() int { return lanes * c.code.graph().rows() }

// Syndrome returns that of the block as it arrived, four rows to a word. It returns nil
// unless the block may be beyond correction, although noise at that BER would leave it a chance.
func (c *BlockCheck) Syndrome(received []byte, ber float64) []uint64 {
	limit := signal.InverseEntropy(float64(c.block.parityBytes) / float64(c.block.size())) // Shannon's
	erased := 0
	for _, run := range signal.Dropouts(received) {
		erased += run.Len()
	}
	if ber > limit || erased > c.block.parityBytes {
		return nil
	}
	g, w := c.code.graph(), &c.word
	w.reset(g, c.block)
	copy(w.bytes, received)
	signal.Scramble(w.bytes)
	w.bytesToColumns()
	atHalfTheLimit := float64(c.Checks()) * (1 - math.Pow(1-limit, g.meanDegree())) / 2
	if float64(w.failedChecks()) <= atHalfTheLimit {
		return nil
	}
	if c.byColumn == nil {
		c.byColumn = g.transpose()
	}
	syndrome := make([]uint64, (g.rows()+3)/4)
	for row, checks := range w.syndrome {
		syndrome[row/4] |= uint64(checks) << (row % 4 * lanes)
	}
	return syndrome
}

// AddByte adds to a result of Syndrome that of the value b at byte i, and returns the change in its weight.
func (c *BlockCheck) AddByte(syndrome []uint64, i int, b byte) (change int) {
	bit := uint(c.word.firstBit(i))
	column := uint16(b) << (8 - bit%lanes)
	for _, to := range c.byColumn[bit/lanes] {
		row := uint(to.column())
		before := syndrome[row/4]
		after := before ^ uint64(bits.RotateLeft16(column, to.rotation()))<<(row%4*lanes)
		syndrome[row/4] = after
		change += bits.OnesCount64(after) - bits.OnesCount64(before)
	}
	return change
}

package residual

import "github.com/imgmux/imgmux/internal/sys/rangecoder"

// The error of a prediction is taken to follow Student's t distribution with 7 degrees of freedom.
// Its tables reach 32 scales each way, in cells of a 16th of a scale.
const (
	cellsPerScale = 16
	halfCells     = 32 * cellsPerScale
)

// A knot has the distribution function F at some z, not normalised, and z·F′(z).
type knot struct{ mass, moment int64 }

var knots = func() (table [2*halfCells + 2]knot) {
	// density is (1 + z²/7)⁻⁴, at z = i/32.
	density := func(i int64) int64 {
		root := 7168 << 14 / (7168 + i*i)
		return root * root * root * root >> 32
	}
	for i := 1; i < len(table); i++ {
		cells := int64(i - halfCells)
		table[i] = knot{table[i-1].mass + density(2*cells-1), cells * density(2*cells)}
	}
	return table
}()

// A student is the distribution of one sample's rank.
type student struct {
	mean    int32 // in 16ths
	inverse int64 // 2³² over the scale in 256ths
}

// below returns the knot at the lower edge of a rank. Every rank adds 1 to the mass, so that none is impossible.
func (d student) below(rank int32) knot {
	at := max(0, min(2*halfCells<<16, int64(rank<<4-8-d.mean)*d.inverse>>8+halfCells<<16))
	a, b, part := &knots[at>>16], &knots[at>>16+1], at&0xffff
	return knot{a.mass + (b.mass-a.mass)*part>>16 + int64(rank), a.moment + (b.moment-a.moment)*part>>16}
}

// codeRank codes a rank from 0 to last, by a binary search that gallops away from the mean. The tails belong to
// the two ends, where sensors clip. It also returns the gradient of the log-likelihood by the log of the scale, in 256ths.
func codeRank(c *rangecoder.Coder, rank, last, mean, scale int32) (coded int32, gradient int64) {
	d := student{mean, 1 << 32 / int64(scale)}
	low, high, from, to := int32(0), last, knot{}, knot{mass: knots[len(knots)-1].mass + int64(last) + 1}
	// Each decision is whether the rank is split or more.
	for split, stride := max(1, min(last, mean>>4+1)), max(4, scale>>6); low < high; stride = min(stride+stride/2, 1<<18) {
		at := d.below(split)
		p0 := uint64(at.mass-from.mass) * rangecoder.One / uint64(to.mass-from.mass)
		if c.Code(uint32(max(1, p0)), rank >= split) {
			low, from = split, at
			split = min(low+stride>>2, (low+high+1)>>1)
		} else {
			high, to = split-1, at
			split = max(split-stride>>2, (low+high+1)>>1)
		}
	}
	if to.mass-from.mass <= 1 { // beyond the tables
		return low, 7 << 8
	}
	return low, max(-1<<8, min(7<<8, (from.moment-to.moment)<<8/(to.mass-from.mass)))
}

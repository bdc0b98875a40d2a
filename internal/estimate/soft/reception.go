package soft

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	// Levels is the depth of the wavelet packet that the nets know.
	Levels = 2
	// Bands is the number of bands in a plane.
	Bands = 1 << (2 * Levels)
)

// A Reception is a damaged picture, as quick repair has left it.
type Reception struct {
	Planes int
	// Bands starts with each plane's LF.
	Bands []*Band
	// Intact lists the runs that passed their checks.
	Intact []Run
	// Damaged lists the segments to decode, from the top down.
	Damaged []*Segment
}

// A Band is a subband, with its quantiser and its code.
type Band struct {
	wavelet.Band
	Plane     int
	Quantizer quant.Uniform
	// Code is set if the symbols are in the segments' streams, and Words if each has a word of its own.
	Code  *bcjr.Code
	Words *WordCode
	// Trust is set for LF.
	Trust []repair.Trust
}

// Channel is the band's place among those of its plane. That of LF is 0.
func (b *Band) Channel() int { return b.X + b.Y<<Levels }

// alphabet returns the symbols that can be sent, and the law that their code suits.
func (b *Band) alphabet() (symbols []int, shares []float32) {
	if b.Words != nil {
		return b.Words.symbols, b.Words.shares
	}
	return b.Code.Symbols, b.Code.Shares
}

// symbolBits is the mean cost of a symbol.
func (b *Band) symbolBits() (bits float64) {
	_, shares := b.alphabet()
	for _, share := range shares {
		bits -= float64(share) * math.Log2(float64(share))
	}
	return max(bits, 1)
}

// A Run is the coefficients [From, To) of a band, counted in raster order.
type Run struct {
	Band     *Band
	From, To int
}

// A Segment is a part of the file that failed its check.
type Segment struct {
	// Runs are in the order of their bits.
	Runs []Run
	// Words has the runs with a WordCode. The others are in Stream, and then in what the words carry.
	Words, Stream Bits
	// Cut is set if the end of Stream did not arrive, or is not known.
	Cut   bool
	Noise repair.Noise
	// Right is a result: the share of the bits whose symbols the decoder expects to have got right.
	Right float64

	fallbacks []fallback // of each run
}

// Work measures what a pass over the segment costs, in chances to compute. Those of its stream are all held at once.
func (s *Segment) Work() (work int64) {
	const netsWork, runStart = 16, 16 // for a symbol; in symbols
	for _, r := range s.Runs {
		symbols, _ := r.Band.alphabet()
		work += int64(runStart+r.To-r.From) * int64(netsWork+len(symbols))
	}
	return work
}

// Bits are a stretch of what was received.
type Bits struct {
	Data []byte
	// Soft is nil, or has for each bit of Data a value of [signal.Received], whose sign does not count.
	Soft []int8
	// Gaps are the bytes that a receiver filled in.
	Gaps []signal.Span
}

// leastBER is about the least that a float32 can tell from 1.
const leastBER = 1e-7

// doubts has the chance that a bit is wrong, by the size of its soft value.
var doubts = func() (table [129]float32) {
	for size := range table {
		table[size] = float32(1 / (1 + math.Exp(float64(size)/signal.PerNat)))
	}
	return table
}()

func doubtOf(soft int8) float32 { return doubts[max(int(soft), -int(soft))] }

// ones appends the chance that each bit was sent as 1.
func (b Bits) ones(dst []float32, ber float64) []float32 {
	unexplained := float32(ber)
	for _, soft := range b.Soft {
		// Samples that were clipped, or hit by static, are surer than they should be.
		const allowance = 1.5
		unexplained -= allowance * doubtOf(soft) / float32(len(b.Soft))
	}
	unexplained = max(unexplained, leastBER)
	start := len(dst)
	for i := range 8 * len(b.Data) {
		wrong := unexplained
		if b.Soft != nil {
			wrong += doubtOf(b.Soft[i]) * (1 - 2*unexplained)
		}
		dst = append(dst, chanceOfOne(uint32(b.Data[i/8]>>(7-i%8)&1), wrong))
	}
	for _, gap := range b.Gaps {
		for i := max(0, 8*gap.From); i < 8*min(gap.To, len(b.Data)); i++ {
			dst[start+i] = 0.5
		}
	}
	return dst
}

func chanceOfOne(bit uint32, wrong float32) float32 {
	if bit == 1 {
		return 1 - wrong
	}
	return wrong
}

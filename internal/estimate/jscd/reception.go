package jscd

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/jscd/bcjr"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

// A Reception is a damaged picture, as error concealment has left it.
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

	field *Field
	// steep is set for LF in a stream, if the rows around say so little of a row that the net would
	// shift it into line with them. It then gets a wide prior, and keeps its concealed values.
	steep bool
	// parents is set for the finest bands of three levels, which the nets do not know. It has the
	// bands an octave lower, whose scales, in steps, stand in.
	parents []*Band
}

func (b *Band) isLF() bool { return b.X|b.Y == 0 }

// alphabet returns the symbols that can be sent, and the pmf that their code suits.
func (b *Band) alphabet() (symbols []int, pmf []float32) {
	if b.Words != nil {
		return b.Words.symbols, b.Words.pmf
	}
	return b.Code.Symbols, b.Code.PMF
}

// symbolBits is the mean cost of a symbol.
func (b *Band) symbolBits() (bits float64) {
	_, pmf := b.alphabet()
	for _, p := range pmf {
		bits -= float64(p) * math.Log2(float64(p))
	}
	return max(bits, 1)
}

// A Run is the coefficients [From, To) of a band, counted in raster order.
type Run struct {
	Band     *Band
	From, To int
}

// each visits a run's coefficients, with their places.
func (r Run) each(visit func(i, x, y int)) {
	x, y := r.From%r.Band.Width, r.From/r.Band.Width
	for i := r.From; i < r.To; i++ {
		visit(i, x, y)
		if x++; x == r.Band.Width {
			x, y = 0, y+1
		}
	}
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

	mixtures    []mixture // of each run
	firstPriors []student // for a [check]
}

// Work measures what a pass over the segment costs, in probabilities to compute. Those of its stream are all held at once.
func (s *Segment) Work() (work int64) {
	const netsWork, runStart = 256, 16 // for a place of a field; in symbols
	for _, r := range s.Runs {
		symbols, _ := r.Band.alphabet()
		bandsInField := min(Bands, 1<<(2*r.Band.Level))
		work += int64(runStart+r.To-r.From) * int64(netsWork/bandsInField+len(symbols))
	}
	return work
}

// Bits are a stretch of what was received.
type Bits struct {
	Data []byte
	// LLRs is nil, or has one for each bit of Data, in the units of [signal.Received]. Their signs do not count.
	LLRs []int8
	// Gaps are the bytes that a receiver filled in.
	Gaps []signal.Span
}

// leastBER is about the least that a float32 can tell from 1.
const leastBER = 1e-7

// errorRates has the probability that a bit is wrong, by the magnitude of its LLR.
var errorRates = func() (table [129]float32) {
	for size := range table {
		table[size] = float32(1 / (1 + math.Exp(float64(size)/signal.PerNat)))
	}
	return table
}()

func errorRateOf(llr int8) float32 { return errorRates[max(int(llr), -int(llr))] }

// ones returns, in the memory of dst, the probability that each bit was sent as 1.
func (b Bits) ones(dst []float32, ber float64) []float32 {
	unexplained := float32(ber)
	for _, llr := range b.LLRs {
		// Samples that were clipped, or hit by bursts, are surer than they should be.
		const allowance = 1.5
		unexplained -= allowance * errorRateOf(llr) / float32(len(b.LLRs))
	}
	unexplained = max(unexplained, leastBER)
	dst = dst[:0]
	for i := range 8 * len(b.Data) {
		wrong := unexplained
		if b.LLRs != nil {
			wrong += errorRateOf(b.LLRs[i]) * (1 - 2*unexplained)
		}
		dst = append(dst, probabilityOfOne(uint32(b.Data[i/8]>>(7-i%8)&1), wrong))
	}
	for _, gap := range b.Gaps {
		for i := max(0, 8*gap.From); i < 8*min(gap.To, len(b.Data)); i++ {
			dst[i] = 0.5
		}
	}
	return dst
}

func probabilityOfOne(bit uint32, wrong float32) float32 {
	if bit == 1 {
		return 1 - wrong
	}
	return wrong
}

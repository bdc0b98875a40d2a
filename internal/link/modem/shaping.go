package modem

import (
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// Shaped is QAM with probabilistic amplitude shaping (PAS; Böcherer, Steiner and Schulte, 2015). Small amplitudes
// are sent more often, which wins back most of the 1.5 dB that equally likely points lose. A word holds the
// labels of all amplitudes, which a distribution matcher made, and then all signs, which may be a systematic code's parity.
type Shaped struct {
	Constellation Constellation // at least QPSK
	Shaping       int           // from 0, for equally likely points, to MostShaping
}

// MostShaping is the strongest that any constellation needs.
const MostShaping = 15

// AmplitudeBits returns the length of an amplitude's label.
func (s Shaped) AmplitudeBits() int { return s.Constellation.axisBits() - 1 }

// label is that of the positive level with an amplitude, counted from the smallest.
func (s Shaped) label(amplitude int) int {
	i := 1<<s.AmplitudeBits() - 1 - amplitude
	return i ^ i>>1
}

// composition returns how many of so many dimensions have each amplitude. That
// is the Maxwell-Boltzmann distribution, in integers.
func (s Shaped) composition(dimensions int) []int {
	weights := make([]int64, 1<<s.AmplitudeBits())
	weight, total, square := int64(1)<<30, int64(0), int64(len(weights)*len(weights))
	for a := range weights {
		for range a {
			weight = weight * square / (square + 2*int64(s.Shaping))
		}
		weights[a], total = weight, total+weight
	}
	counts := make([]int, len(weights))
	counts[0] = dimensions
	for a := 1; a < len(counts); a++ {
		counts[a] = int(int64(dimensions) * weights[a] / total)
		counts[0] -= counts[a]
	}
	return counts
}

func (s Shaped) axis() axis {
	const many = 1 << 30
	a, power := s.Constellation.axis(), 0.0
	for amplitude, count := range s.composition(many) {
		label, p := s.label(amplitude), float64(count)/many
		a.priors[label], a.priors[label+len(a.priors)/2] = p/2, p/2
		power += 2 * p * a.levels[label] * a.levels[label]
	}
	for label := range a.levels {
		a.levels[label] /= math.Sqrt(power)
	}
	return a
}

// Modulate returns the symbols of a word. Each byte of signs gives four.
func (s Shaped) Modulate(word signal.Bits) signal.Symbols {
	levels, width := s.axis().levels, s.AmplitudeBits()
	signBytes := len(word) / (width + 1)
	amplitudes, signs := bitstream.NewReader(word), bitstream.NewReader(word[width*signBytes:])
	next := func() float32 { return float32(levels[signs.ReadBits(1)<<width|amplitudes.ReadBits(width)]) }
	symbols := make(signal.Symbols, 4*signBytes)
	for i := range symbols {
		symbols[i] = complex(next(), next())
	}
	return symbols
}

// Demodulate returns the exact LLR of each bit of the word, with the amplitudes' priors.
func (s Shaped) Demodulate(symbols []Estimate) signal.LLRs {
	a, width := s.axis(), s.AmplitudeBits()
	var llrs signal.LLRs
	amplitudes, signs := make(signal.LLRs, 0, 2*len(symbols)*(width+1)), make(signal.LLRs, 0, 2*len(symbols))
	for _, e := range symbols {
		for _, y := range [2]float32{real(e.Value), imag(e.Value)} {
			llrs = a.appendLLRs(llrs[:0], float64(y), float64(e.Precision))
			signs, amplitudes = append(signs, llrs[0]), append(amplitudes, llrs[1:][:width]...)
		}
	}
	return append(amplitudes, signs...)
}

// Equivocation returns the mean entropy of a bit given its LLR, at an Es/N0 that is not in dB.
// An ideal code would need that share of the word for its parity.
func (s Shaped) Equivocation(snr float64) float64 {
	const step, reach = 0.25, 5 // in standard deviations of the noise
	a, sigma := s.axis(), math.Sqrt(0.5/snr)
	var sum, total float64
	var llrs signal.LLRs
	for label, level := range a.levels[:len(a.levels)/2] { // the negative ones mirror these
		for x := -float64(reach); x <= reach; x += step {
			weight := a.priors[label] * math.Exp(-x*x/2)
			llrs = a.appendLLRs(llrs[:0], level+x*sigma, snr)
			for _, llr := range llrs {
				sum += weight * signal.Entropy(1/(1+math.Exp(math.Abs(float64(llr)))))
				total += weight
			}
		}
	}
	return sum / total
}

// MatchedBytes returns how much data the amplitudes of so many dimensions hold: their
// entropy, less a bound on what a constant composition loses by Stirling's formula.
func (s Shaped) MatchedBytes(dimensions int) int {
	const spareBits = 8
	counts, entropy := s.composition(dimensions), int64(0)
	for _, count := range counts {
		entropy += int64(count) * (log2(dimensions) - log2(count))
	}
	loss := (len(counts) - 1) * (bits.Len(uint(dimensions)) + 3) / 2
	return max(0, int(entropy>>logBits)-loss-spareBits) / 8
}

const logBits = 24

// log2 has logBits after the point, and finds one with each squaring.
func log2(n int) int64 {
	whole := bits.Len32(uint32(n|1)) - 1
	result, mantissa := int64(whole), uint64(n)<<(31-whole)
	for range logBits {
		mantissa = mantissa * mantissa >> 31
		carry := mantissa >> 32
		result, mantissa = result<<1|int64(carry), mantissa>>carry
	}
	return result
}

// Match is a constant-composition distribution matcher (CCDM): a range decoder reads the data as amplitudes. It returns their labels.
// The data has MatchedBytes, and must look random.
func (s Shaped) Match(data []byte, dimensions int) signal.Bits {
	// The last bit moves the code to the middle of all that start with the data.
	c, left := rangecoder.NewReader(slices.Concat(data, []byte{0x80})), s.composition(dimensions)
	var labels bitstream.Writer
	for total := dimensions; total > 0; total-- {
		labels.WriteBits(uint32(s.label(draw(&c, left, total, 0))), s.AmplitudeBits())
	}
	return labels.Bytes()
}

// Dematch undoes Match. Labels of another composition give some bytes too.
func (s Shaped) Dematch(labels signal.Bits, dimensions int) []byte {
	c, left, r := rangecoder.NewWriter(), s.composition(dimensions), bitstream.NewReader(labels)
	amplitudes := make([]int, len(left))
	for a := range amplitudes {
		amplitudes[s.label(a)] = a
	}
	for total := dimensions; total > 0; total-- {
		draw(&c, left, total, amplitudes[r.ReadBits(s.AmplitudeBits())])
	}
	data := make([]byte, s.MatchedBytes(dimensions))
	copy(data, c.Finish())
	return data
}

// draw codes an amplitude in unary, as if it were drawn from an urn, and takes it out.
func draw(c *rangecoder.Coder, left []int, total, wanted int) (amplitude int) {
	for ; left[amplitude] < total; amplitude++ {
		p := max(1, uint64(left[amplitude])*rangecoder.One/uint64(total))
		if left[amplitude] > 0 && !c.Code(uint32(p), wanted > amplitude) {
			break
		}
		total -= left[amplitude]
	}
	left[amplitude]--
	return amplitude
}

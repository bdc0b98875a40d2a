package ldpc

import "math"

// llr is log₂(P(0)/P(1)) in units of 1/perBit.
type llr = int16

const (
	perBit     = 32
	maxMessage = 22 * perBit // beyond it float32 cannot tell a tanh from 1
	certain    = 64 * perBit

	// The floors keep a check with erased bits away from 0/0 and from
	// denormal numbers, which are slow.
	minTanh    = 0x1p-20
	minProduct = 0x1p-60
)

// The top 16 bits of a float32, read as an integer, are nearly 128 times its
// base-2 logarithm plus a constant. These tables give the rest, by the top four
// bits of the fraction. Entry 0 is 0 because the assembly also reads it for the
// high byte of each lane.
var (
	expCorrection = [16]uint8{0, 3, 5, 7, 9, 10, 10, 11, 11, 11, 10, 9, 8, 6, 4, 2}
	logCorrection = [16]uint8{0, 5, 7, 9, 10, 11, 11, 11, 11, 10, 9, 8, 7, 5, 3, 1}
)

const topOfOne = 0x3f80 // the top 16 bits of float32(1)

// oddsOf returns about 2^(-magnitude/perBit), for a magnitude of 0 to certain.
func oddsOf(magnitude int) float32 {
	top := topOfOne - magnitude*(128/perBit)
	top -= int(expCorrection[top>>3&15])
	return math.Float32frombits(uint32(top) << 16)
}

// magnitudeOf is the inverse of oddsOf, limited to maxMessage.
func magnitudeOf(odds float32) llr {
	top := int(math.Float32bits(odds) >> 16)
	top += int(logCorrection[top>>3&15])
	return llr(min(max(topOfOne+2-top, 0)/(128/perBit), maxMessage))
}

// tanhOf holds P(right) - P(wrong) for each magnitude.
var tanhOf = func() (table [certain + 1]float32) {
	for magnitude := range table {
		odds := oddsOf(magnitude)
		table[magnitude] = max((1-odds)/(1+odds), minTanh)
	}
	return table
}()

// edgeInput is what a row's first pass over an edge leaves for the second.
type edgeInput struct {
	tanh  [lanes]float32
	value [lanes]llr
}

// sweepGo is one iteration of layered sum-product decoding: each row in
// turn replaces its messages, and the beliefs follow at once. It returns how
// many checks failed when their turn came. There are 16 beliefs a column, 16
// messages an edge, and a scratch entry for each edge of the longest row.
func sweepGo(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int) {
	for _, degree := range degrees {
		var row rowState
		for i := range row.product {
			row.product[i] = 1
		}
		for i, e := range edges[:degree] {
			row.absorb(&scratch[i], vector(beliefs, e.column()), vector(messages, i), e.rotation())
		}
		for i, e := range edges[:degree] {
			row.reply(&scratch[i], vector(beliefs, e.column()), vector(messages, i), e.rotation())
		}
		for _, parity := range row.beliefSigns {
			failed += int(uint16(parity) >> 15)
		}
		edges, messages = edges[degree:], messages[degree*lanes:]
	}
	return failed
}

func vector(values []llr, i int) *[lanes]llr { return (*[lanes]llr)(values[i*lanes:]) }

// rowState accumulates the inputs of 16 checks. Parities are in the sign bits.
type rowState struct {
	product                 [lanes]float32
	inputSigns, beliefSigns [lanes]llr
}

func (r *rowState) absorb(in *edgeInput, beliefs, messages *[lanes]llr, rotation int) {
	for i := range lanes {
		belief := beliefs[(i+rotation)&(lanes-1)]
		value := belief - messages[i]
		tanh := tanhOf[min(abs(int(value)), certain)]
		in.value[i], in.tanh[i] = value, tanh
		r.beliefSigns[i] ^= belief
		r.inputSigns[i] ^= value
		r.product[i] *= tanh
		if r.product[i] < minProduct {
			r.product[i] = minProduct
		}
	}
}

func (r *rowState) reply(in *edgeInput, beliefs, messages *[lanes]llr, rotation int) {
	for i := range lanes {
		// With t = product/tanh for the other inputs, this is (1-t)/(1+t).
		magnitude := magnitudeOf((in.tanh[i] - r.product[i]) / (in.tanh[i] + r.product[i]))
		negative := (r.inputSigns[i] ^ in.value[i]) >> 15
		message := magnitude ^ negative - negative
		beliefs[(i+rotation)&(lanes-1)] += message - messages[i]
		messages[i] = message
	}
}

// Package mlp runs a small perceptron in integers, whose last layer goes on learning.
//
// All arithmetic wraps around, as the vector instructions do, so that even an input
// far from any seen in training gives the same output on every machine.
package mlp

// The sizes of the layers.
const (
	// Early inputs are known before a row is coded. Late ones are the last few values of the row itself,
	// which change during quantisation. So an encoder runs the first layer on the early ones only once.
	Early   = 160
	Late    = 4
	Wide    = 128
	Narrow  = 32
	Outputs = 8
)

// Sums are the first layer's values, in 1,024ths.
type Sums [Wide]int16

// A Body is the two layers that stay as they were trained.
type Body struct {
	Bias Sums
	// Inputs has the weights of each input's magnitude: one set for when it is positive,
	// and one for when it is negative. Most inputs are zero and cost nothing.
	Inputs [Early + Late][2]Sums
	// SecondBias is in units of 2^−20. Second is in 1,024ths, by pairs of the first layer's values.
	SecondBias [Narrow]int32
	Second     [Wide / 2][Narrow][2]int16
}

// A Head is the last layer's weights, in units of 2^−20.
type Head [Narrow][Outputs]int32

// A Result is the values of the last two layers, in 256ths.
type Result struct {
	Hidden  [Narrow]int32
	Outputs [Outputs]int32
}

const (
	secondShift = 12
	maxHidden   = 4095
	// The low headShift bits of a Head's weights only accumulate small updates.
	headShift   = 10
	outputShift = 10
	learnShift  = 12
)

// Weigh sets sums from the early inputs.
func (b *Body) Weigh(sums *Sums, early *[Early]byte) { weigh(b, sums, early) }

// Finish adds the late inputs to a copy of sums, and runs the other layers. Inputs are signed bytes.
func (b *Body) Finish(r *Result, sums *Sums, late *[Late]byte, head *Head) {
	finish(b, r, sums, late, head)
}

// Learn is a step of gradient descent on the last layer: each weight gains hidden·error/2^12, rounded.
func (h *Head) Learn(r *Result, errors *[Outputs]int32) { learn(h, r, errors) }

func weighGo(b *Body, sums *Sums, early *[Early]byte) {
	*sums = b.Bias
	addInputs(sums, early[:], b.Inputs[:Early])
}

func addInputs(sums *Sums, inputs []byte, weights [][2]Sums) {
	for i, input := range inputs {
		if input == 0 {
			continue
		}
		size, w := max(int16(int8(input)), -int16(int8(input))), &weights[i][input>>7]
		for j := 0; j <= Wide-16; j += 16 {
			s, w := (*[16]int16)(sums[j:j+16]), (*[16]int16)(w[j:j+16])
			sum := func(k int) int16 { return s[k] + size*w[k] }
			s[0], s[1], s[2], s[3] = sum(0), sum(1), sum(2), sum(3)
			s[4], s[5], s[6], s[7] = sum(4), sum(5), sum(6), sum(7)
			s[8], s[9], s[10], s[11] = sum(8), sum(9), sum(10), sum(11)
			s[12], s[13], s[14], s[15] = sum(12), sum(13), sum(14), sum(15)
		}
	}
}

func finishGo(b *Body, r *Result, sums Sums, late *[Late]byte, head *Head) {
	addInputs(&sums, late[:], b.Inputs[Early:])
	second := b.SecondBias
	for i := range b.Second {
		u, v := max(0, int32(sums[2*i])), max(0, int32(sums[2*i+1]))
		for j := 0; j <= Narrow-8 && u|v != 0; j += 8 {
			s, w := (*[8]int32)(second[j:j+8]), (*[8][2]int16)(b.Second[i][j:j+8])
			sum := func(k int) int32 { return s[k] + u*int32(w[k][0]) + v*int32(w[k][1]) }
			s[0], s[1], s[2], s[3] = sum(0), sum(1), sum(2), sum(3)
			s[4], s[5], s[6], s[7] = sum(4), sum(5), sum(6), sum(7)
		}
	}
	var outputs [Outputs]int32
	for j, sum := range &second {
		if r.Hidden[j] = max(0, min(maxHidden, sum>>secondShift)); r.Hidden[j] > 0 {
			for k, w := range &head[j] {
				outputs[k] += r.Hidden[j] * (w >> headShift)
			}
		}
	}
	for k, sum := range outputs {
		r.Outputs[k] = sum >> outputShift
	}
}

func learnGo(h *Head, r *Result, errors *[Outputs]int32) {
	for k, e := range errors {
		if e != 0 {
			for j, v := range &r.Hidden {
				h[j][k] += (v*e + 1<<(learnShift-1)) >> learnShift
			}
		}
	}
}

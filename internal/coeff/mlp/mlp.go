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
		for j := 0; j < Wide; j += 4 {
			sums[j] += size * w[j]
			sums[j+1] += size * w[j+1]
			sums[j+2] += size * w[j+2]
			sums[j+3] += size * w[j+3]
		}
	}
}

func finishGo(b *Body, r *Result, sums Sums, late *[Late]byte, head *Head) {
	addInputs(&sums, late[:], b.Inputs[Early:])
	second := b.SecondBias
	for i, sum := range &sums {
		if sum <= 0 {
			continue
		}
		v, w, side := int32(sum), &b.Second[i/2], i&1
		for j := 0; j < Narrow; j += 4 {
			second[j] += v * int32(w[j][side])
			second[j+1] += v * int32(w[j+1][side])
			second[j+2] += v * int32(w[j+2][side])
			second[j+3] += v * int32(w[j+3][side])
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

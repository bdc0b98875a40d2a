// Package logreg is online logistic regression in integers. It predicts a coefficient's sign from its neighbours.
package logreg

// Inputs is the number of neighbours.
const Inputs = 16

// A Vector has a number for each input.
type Vector [Inputs]int32

// companded maps a signed byte to an input. It saturates early, since a large
// neighbour says little more about a sign than a middling one.
var companded = func() (table [256]int8) {
	for i := range table {
		m := min(i, 256-i)
		table[i] = int8(min(m, 2+m/2, 6+m/6, 11) * (1 - i>>7*2))
	}
	return table
}()

// Predict sets inputs to the companded bytes[at+offset], and returns their weighted sum.
// The caller keeps every such index within bytes.
func (weights *Vector) Predict(inputs *Vector, bytes []byte, at int, offsets *Vector) int32 {
	return predict(weights, inputs, bytes, at, offsets)
}

// Learn is a step of gradient descent: each weight gains input·residual/2^shift, rounded.
func (weights *Vector) Learn(inputs *Vector, residual, shift int32) {
	learn(weights, inputs, residual, shift)
}

func predictGo(weights, inputs *Vector, bytes []byte, at int, offsets *Vector) (sum int32) {
	for i, offset := range offsets {
		inputs[i] = int32(companded[bytes[at+int(offset)]])
		sum += weights[i] * inputs[i]
	}
	return sum
}

func learnGo(weights, inputs *Vector, residual, shift int32) {
	half := int32(1) << (shift & 31) >> 1
	for i, input := range inputs {
		weights[i] += (residual*input + half) >> (shift & 31)
	}
}

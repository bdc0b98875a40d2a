package logreg

// Dot returns the sum of inputs·(weights >> 8), and the sum of the inputs' magnitudes. Both wrap around.
// With Learn it makes a normalised LMS filter.
func (weights *Vector) Dot(inputs *Vector) (sum, norm int32) { return dot(weights, inputs) }

func dotGo(weights, inputs *Vector) (sum, norm int32) {
	for i, input := range inputs {
		sum += (weights[i] >> 8) * input
		norm += max(input, -input)
	}
	return sum, norm
}

//go:build !(amd64 || arm64) || purego

package logreg

func predict(weights, inputs *Vector, bytes []byte, at int, offsets *Vector) int32 {
	return predictGo(weights, inputs, bytes, at, offsets)
}

func dot(weights, inputs *Vector) (sum, norm int32) { return dotGo(weights, inputs) }

func learn(weights, inputs *Vector, residual, shift int32) { learnGo(weights, inputs, residual, shift) }

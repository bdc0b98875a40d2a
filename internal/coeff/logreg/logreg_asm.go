//go:build (amd64 || arm64) && !purego

package logreg

import "github.com/imgmux/imgmux/internal/sys/simd"

func predict(weights, inputs *Vector, bytes []byte, at int, offsets *Vector) int32 {
	if simd.Use(simd.Vector) {
		return predictVector(weights, inputs, &bytes[at], offsets, &shuffleTables)
	}
	return predictGo(weights, inputs, bytes, at, offsets)
}

//go:noescape
func predictVector(weights, inputs *Vector, center *byte, offsets *Vector, tables *[3][16]int8) int32

func dot(weights, inputs *Vector) (sum, norm int32) {
	if simd.Use(simd.Vector) {
		return dotVector(weights, inputs)
	}
	return dotGo(weights, inputs)
}

//go:noescape
func dotVector(weights, inputs *Vector) (sum, norm int32)

func learn(weights, inputs *Vector, residual, shift int32) {
	if simd.Use(simd.Vector) {
		learnVector(weights, inputs, residual, shift)
	} else {
		learnGo(weights, inputs, residual, shift)
	}
}

//go:noescape
func learnVector(weights, inputs *Vector, residual, shift int32)

// shuffleTables split companded into lookups of 16 entries, as byte shuffles need: the value
// of a magnitude up to 15, what up to 15 more add to it, and the number 15.
var shuffleTables = func() (tables [3][16]int8) {
	for i := range 16 {
		tables[0][i], tables[1][i], tables[2][i] = companded[i], companded[15+i]-companded[15], 15
	}
	return tables
}()

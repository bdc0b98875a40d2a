//go:build !purego

package vote

import "github.com/imgmux/imgmux/internal/sys/simd"

func count(weights, heard *Vector, bytes []byte, at int, offsets *Vector) int32 {
	if simd.Use(simd.AVX2) {
		return countAVX2(weights, heard, &bytes[at], offsets, &halves)
	}
	return countGo(weights, heard, bytes, at, offsets)
}

//go:noescape
func countAVX2(weights, heard *Vector, center *byte, offsets *Vector, tables *[3][16]int8) int32

func learn(weights, heard *Vector, surprise, shift int32) {
	if simd.Use(simd.AVX2) {
		learnAVX2(weights, heard, surprise, shift)
	} else {
		learnGo(weights, heard, surprise, shift)
	}
}

//go:noescape
func learnAVX2(weights, heard *Vector, surprise, shift int32)

// halves is voices for byte shuffles, whose tables have 16 entries: the voice of a
// magnitude up to 15, what up to 15 more add to it, and that number.
var halves = func() (tables [3][16]int8) {
	for i := range 16 {
		tables[0][i], tables[1][i], tables[2][i] = voices[i], voices[15+i]-voices[15], 15
	}
	return tables
}()

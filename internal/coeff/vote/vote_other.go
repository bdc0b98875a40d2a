//go:build !amd64 || purego

package vote

func count(weights, heard *Vector, bytes []byte, at int, offsets *Vector) int32 {
	return countGo(weights, heard, bytes, at, offsets)
}

func learn(weights, heard *Vector, surprise, shift int32) { learnGo(weights, heard, surprise, shift) }

//go:build !amd64 || purego

package vote

const vectors = false

func countAVX2(_, _ *Vector, _ *byte, _ *Vector, _ *[3][16]int8) int32 { panic("vote: no assembly") }

func learnAVX2(_, _ *Vector, _, _ int32) { panic("vote: no assembly") }

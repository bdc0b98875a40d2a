//go:build !purego

package vote

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2

//go:noescape
func countAVX2(weights, heard *Vector, center *byte, offsets *Vector, tables *[3][16]int8) int32

//go:noescape
func learnAVX2(weights, heard *Vector, surprise, shift int32)

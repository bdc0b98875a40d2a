//go:build (amd64 || arm64) && !purego

package ldpc

import "github.com/imgmux/imgmux/internal/sys/simd"

func sweep(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int) {
	switch {
	case simd.Use(simd.AVX512):
		return sweepAVX512(degrees, edges, beliefs, messages, scratch)
	case simd.Use(simd.Vector):
		return sweepVector(degrees, edges, beliefs, messages, scratch)
	}
	return sweepGo(degrees, edges, beliefs, messages, scratch)
}

// sweepVector gives the same bits as sweepGo. No row may be empty.
//
//go:noescape
func sweepVector(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int)

// sweepAVX512 is sweepVector with 16 floats a register and real word permutations.
//
//go:noescape
func sweepAVX512(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int)

// ramp, read from entry r on, is the permutation that rotates by r lanes.
//
//lint:ignore U1000 the assembly for amd64 reads it
var ramp = func() (indices [2 * lanes]uint16) {
	for i := range indices {
		indices[i] = uint16(i % lanes)
	}
	return indices
}()

// rotationMasks rotates 16 lanes with byte shuffles, which cannot cross the
// middle of a register: one mask takes from the same half and one from the
// other. Entry 16 repeats entry 0, so that 16-r always undoes r.
//
//lint:ignore U1000 the assembly for amd64 reads it
var rotationMasks = func() (masks [lanes + 1][2][32]byte) {
	const zero = 0x80
	for rotation := range masks {
		for to := range 32 {
			from := (to + 2*rotation) % 32
			crossed := from/16 ^ to/16
			masks[rotation][crossed][to] = byte(from % 16)
			masks[rotation][1-crossed][to] = zero
		}
	}
	return masks
}()

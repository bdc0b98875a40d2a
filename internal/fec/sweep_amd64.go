//go:build !purego

package fec

import "golang.org/x/sys/cpu"

var sweep = sweepPortable

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		sweep = sweepAVX2
	}
}

// sweepAVX2 gives the same bits as sweepPortable. No row may be empty.
//
//go:noescape
func sweepAVX2(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int)

// rotationMasks rotates 16 lanes with byte shuffles, which cannot cross the
// middle of a register: one mask takes from the same half and one from the
// other. Entry 16 repeats entry 0, so that 16-r always undoes r.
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

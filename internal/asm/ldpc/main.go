// Ldpc writes the kernels of internal/link/fec/ldpc, which give the same bits as its
// sweepGo. The names here are those of that function and its helpers.
package main

//go:generate go run . -out ../../link/fec/ldpc/sweep_amd64.s -neon ../../link/fec/ldpc/sweep_arm64.s

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// Package ldpc's test of its kernels fails if these fall out of step with it.
const (
	lanes      = 16
	perBit     = 32
	maxMessage = 22 * perBit
	certain    = 64 * perBit
	topOfOne   = 0x3f80
	minTanh    = 0x1p-20
	minProduct = 0x1p-60

	edgeBytes   = 4
	vectorBytes = 2 * lanes
	// An edgeInput is 16 tanh as floats, and then 16 values.
	inputValue = 4 * lanes
	inputBytes = inputValue + vectorBytes
)

// A machine does what depends on the instruction set. Its vectors hold 16 llr.
type machine interface {
	// constant returns an operand with value in each lane, for use as a first operand.
	constant(value uint16) Op
	rotated(beliefs Mem, rotation GPVirtual) VecVirtual
	unrotate(v VecVirtual, rotation GPVirtual)
	// correction returns the entries of a table for the top four bits of top's fractions.
	correction(table, top VecVirtual) VecVirtual
	loadTable(name string) VecVirtual
	// floats turns the top halves of floats into one or two vectors of whole ones, and tops undoes it.
	floats(top VecVirtual) []VecVirtual
	tops(floats []VecVirtual) VecVirtual
	// newFloats returns as many registers as floats does.
	newFloats() []VecVirtual
}

const signature = "func(degrees []int32, edges []uint32, beliefs, messages []int16, scratch []byte) (failed int)"

func main() {
	ConstraintExpr("!purego")
	kernel("sweepVector", newAVX2)
	kernel("sweepAVX512", newAVX512)
	Generate()
	writeNEON()
}

func global(name string) Mem { return NewDataAddr(Symbol{Name: "·" + name}, 0) }

func addressOf(name string) Register {
	address := GP64()
	LEAQ(global(name), address)
	return address
}

// fill sets each 32 bits of v to value.
func fill(v VecVirtual, value uint32) VecVirtual {
	scalar, lane := GP32(), XMM()
	MOVL(U32(value), scalar)
	VMOVD(scalar, lane)
	VPBROADCASTD(lane, v)
	return v
}

func fillLanes(v VecVirtual, value uint16) VecVirtual { return fill(v, uint32(value)*0x10001) }

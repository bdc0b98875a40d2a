// Mlp writes the AVX2 kernels of internal/coeff/mlp, whose Go code says what they compute.
package main

//go:generate go run . -out ../../coeff/mlp/mlp_amd64.s

import (
	"fmt"

	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The constants of package mlp, and the layout of its Body.
const (
	early, late, wide, narrow = 160, 4, 128, 32

	secondShift, hiddenBits, headShift, outputShift, learnShift = 12, 12, 10, 10, 12

	sumsShift    = 8
	sumsBytes    = 1 << sumsShift
	inputsAt     = sumsBytes
	secondBiasAt = inputsAt + (early+late)*2*sumsBytes
	secondAt     = secondBiasAt + 4*narrow
)

func main() {
	ConstraintExpr("!purego")
	weigh()
	finish()
	learn()
	Generate()
}

func load(m Mem, n int) []VecVirtual {
	vectors := make([]VecVirtual, n)
	for i := range vectors {
		vectors[i] = avx.Loaded(m.Offset(32 * i))
	}
	return vectors
}

func store(vectors []VecVirtual, m Mem) {
	for i, v := range vectors {
		VMOVDQU(v, m.Offset(32*i))
	}
}

// addInput adds the weights for the input's sign, times its magnitude.
func addInput(sums []VecVirtual, input, weights Mem) {
	side, size, term := GP64(), YMM(), YMM()
	MOVBQSX(input, side)
	ANDQ(U32(sumsBytes), side) // the sign has spread to this bit
	ADDQ(weights.Base, side)
	VPBROADCASTB(input, size.AsX())
	VPMOVSXBW(size.AsX(), size)
	VPABSW(size, size)
	for i, sum := range sums {
		VPMULLW(Mem{Base: side, Disp: weights.Disp + 32*i}, size, term)
		VPADDW(term, sum, sum)
	}
}

// weigh visits only the inputs that are not zero, by a mask of 64 at a time.
func weigh() {
	TEXT("weighAVX2", NOSPLIT, "func(b, sums, early *byte)")
	body, inputs := avx.Pointer("b"), avx.Pointer("early")
	sums := load(body, wide/16)
	for first := 0; first < early; first += 64 {
		mask, next, done := GP64(), fmt.Sprint("next", first), fmt.Sprint("done", first)
		XORQ(mask, mask)
		for at := first; at < min(early, first+64); at += 32 {
			zeros, half := avx.Zeros(), GP64()
			VPCMPEQB(inputs.Offset(at), zeros, zeros)
			VPMOVMSKB(zeros, half.As32())
			NOTL(half.As32())
			SHLQ(U8(at-first), half)
			ORQ(half, mask)
		}
		JEQ(LabelRef(done))
		Label(next)
		i, weights := GP64(), GP64()
		TZCNTQ(mask, i)
		IMUL3Q(U32(2*sumsBytes), i, weights)
		ADDQ(body.Base, weights)
		addInput(sums, inputs.Offset(first).Idx(i, 1), Mem{Base: weights, Disp: inputsAt + first*2*sumsBytes})
		BLSRQ(mask, mask)
		JNE(LabelRef(next))
		Label(done)
	}
	store(sums, avx.Pointer("sums"))
	VZEROUPPER()
	RET()
}

func finish() {
	TEXT("finishAVX2", NOSPLIT, "func(b, r, sums, late, head *byte)")
	body, result, inputs, first := avx.Pointer("b"), avx.Pointer("r"), avx.Pointer("late"), AllocLocal(sumsBytes)
	sums := load(avx.Pointer("sums"), wide/16)
	for i := range late {
		addInput(sums, inputs.Offset(i), body.Offset(inputsAt+(early+i)*2*sumsBytes))
	}
	floor := avx.Zeros()
	for _, sum := range sums {
		VPMAXSW(floor, sum, sum)
	}
	store(sums, first)

	hidden := secondLayer(body, first)
	ceiling := avx.LowBits(hiddenBits)
	for _, v := range hidden {
		VPSRAD(Imm(secondShift), v, v)
		VPMAXSD(floor, v, v)
		VPMINSD(ceiling, v, v)
	}
	store(hidden, result)

	head, outputs := avx.Pointer("head"), avx.Zeros()
	for j := range narrow {
		value, weights := YMM(), avx.Loaded(head.Offset(32*j))
		VPBROADCASTD(result.Offset(4*j), value)
		VPSRAD(Imm(headShift), weights, weights)
		VPMULLD(weights, value, value)
		VPADDD(value, outputs, outputs)
	}
	VPSRAD(Imm(outputShift), outputs, outputs)
	VMOVDQU(outputs, result.Offset(4*narrow))
	VZEROUPPER()
	RET()
}

func secondLayer(body, first Mem) []VecVirtual {
	const pairsAtOnce = 4
	hidden, weights, at := load(body.Offset(secondBiasAt), narrow/8), Mem{Base: GP64()}, GP64()
	LEAQ(body.Offset(secondAt), weights.Base)
	XORQ(at, at)
	Label("pairs")
	for p := range pairsAtOnce {
		pair, term := YMM(), YMM()
		VPBROADCASTD(first.Offset(4*p).Idx(at, 1), pair)
		for i, sum := range hidden {
			VPMADDWD(weights.Offset(4*narrow*p+32*i), pair, term)
			VPADDD(term, sum, sum)
		}
	}
	ADDQ(U32(4*narrow*pairsAtOnce), weights.Base)
	ADDQ(Imm(4*pairsAtOnce), at)
	CMPQ(at, U32(sumsBytes))
	JLT(LabelRef("pairs"))
	return hidden
}

func learn() {
	TEXT("learnAVX2", NOSPLIT, "func(h, r, errors *byte)")
	head, hidden := avx.Pointer("h"), avx.Pointer("r")
	errors, half := avx.Loaded(avx.Pointer("errors")), avx.LowBits(1)
	VPSLLD(Imm(learnShift-1), half, half)
	for j := range narrow {
		change := YMM()
		VPBROADCASTD(hidden.Offset(4*j), change)
		VPMULLD(errors, change, change)
		VPADDD(half, change, change)
		VPSRAD(Imm(learnShift), change, change)
		VPADDD(head.Offset(32*j), change, change)
		VMOVDQU(change, head.Offset(32*j))
	}
	VZEROUPPER()
	RET()
}

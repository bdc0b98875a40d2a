// Mlp writes the kernels of internal/coeff/mlp, whose Go code says what they compute.
package main

//go:generate go run . -out ../../coeff/mlp/mlp_amd64.s -neon ../../coeff/mlp/mlp_arm64.s

import (
	"fmt"

	"github.com/imgmux/imgmux/internal/asm/avx"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The constants of package mlp, and the layout of its Body.
const (
	early, late, wide, narrow, outputs = 160, 4, 128, 32, 8

	secondShift, hiddenBits, headShift, outputShift, learnShift = 12, 12, 10, 10, 12

	sumsShift    = 8
	sumsBytes    = 1 << sumsShift
	inputsAt     = sumsBytes
	secondBiasAt = inputsAt + (early+late)*2*sumsBytes
	secondAt     = secondBiasAt + 4*narrow
)

const (
	weighSignature  = "func(b, sums, early *byte)"
	finishSignature = "func(b, r, sums, late, head *byte)"
	learnSignature  = "func(h, r, errors *byte)"
)

// A kernels writes for one instruction set.
type kernels struct{ avx.Set }

func main() {
	ConstraintExpr("!purego")
	for _, k := range []kernels{{avx.AVX2}, {avx.AVX512}} {
		k.weigh()
		k.finish()
		k.learn()
	}
	Generate()
	writeNEON()
}

// addInput adds the weights for the input's sign, times its magnitude.
func (k kernels) addInput(sums []VecVirtual, input, weights Mem) {
	side, bytes, size, term := GP64(), YMM(), k.New(), k.New()
	MOVBQSX(input, side)
	ANDQ(U32(sumsBytes), side) // the sign has spread to this bit
	ADDQ(weights.Base, side)
	half := map[int]Register{32: bytes.AsX(), 64: bytes}[k.Bytes]
	VPBROADCASTB(input, half)
	VPMOVSXBW(half, size)
	VPABSW(size, size)
	for i, sum := range sums {
		VPMULLW(Mem{Base: side, Disp: weights.Disp + k.Bytes*i}, size, term)
		VPADDW(term, sum, sum)
	}
}

// weigh visits only the inputs that are not zero, by a mask of 64 at a time.
func (k kernels) weigh() {
	TEXT("weigh"+k.Suffix, NOSPLIT, weighSignature)
	body, inputs := avx.Pointer("b"), avx.Pointer("early")
	sums := k.Load(body, sumsBytes)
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
		k.addInput(sums, inputs.Offset(first).Idx(i, 1), Mem{Base: weights, Disp: inputsAt + first*2*sumsBytes})
		BLSRQ(mask, mask)
		JNE(LabelRef(next))
		Label(done)
	}
	k.Store(sums, avx.Pointer("sums"))
	VZEROUPPER()
	RET()
}

func (k kernels) finish() {
	TEXT("finish"+k.Suffix, NOSPLIT, finishSignature)
	body, result, inputs, first := avx.Pointer("b"), avx.Pointer("r"), avx.Pointer("late"), k.alignedLocal(sumsBytes)
	sums := k.Load(avx.Pointer("sums"), sumsBytes)
	for i := range late {
		k.addInput(sums, inputs.Offset(i), body.Offset(inputsAt+(early+i)*2*sumsBytes))
	}
	floor := k.Zeros()
	for _, sum := range sums {
		VPMAXSW(floor, sum, sum)
	}
	k.Store(sums, first)

	hidden := k.secondLayer(body, first)
	ceiling := k.Broadcast(constant(1<<hiddenBits - 1))
	for _, v := range hidden {
		VPSRAD(Imm(secondShift), v, v)
		VPMAXSD(floor, v, v)
		VPMINSD(ceiling, v, v)
	}
	k.Store(hidden, result)

	head, chains := avx.Pointer("head"), k.NewSums([]VecVirtual{floor}, 2)
	k.eachUnit(result, func(i int, value VecVirtual) {
		weights, sum := k.Load(head.Offset(k.Bytes*i), k.Bytes)[0], chains[i%2][0]
		VPSRAD(Imm(headShift), weights, weights)
		VPMULLD(weights, value, value)
		VPADDD(value, sum, sum)
	})
	total := chains.Total()[0]
	if k.Bytes == 64 {
		upper := YMM()
		VEXTRACTI64X4(Imm(1), total, upper)
		VPADDD(upper, total.AsY(), total.AsY())
	}
	VPSRAD(Imm(outputShift), total.AsY(), total.AsY())
	VMOVDQU(total.AsY(), result.Offset(4*narrow))
	VZEROUPPER()
	RET()
}

// alignedLocal keeps stores within cache lines, so that loads can take their values at once.
func (k kernels) alignedLocal(bytes int) Mem {
	at := GP64()
	LEAQ(AllocLocal(bytes+k.Bytes).Offset(k.Bytes-1), at)
	ANDQ(I8(-k.Bytes), at)
	return Mem{Base: at}
}

func constant(value uint32) Register {
	scalar, v := GP32(), XMM()
	MOVL(U32(value), scalar)
	VMOVD(scalar, v)
	return v
}

func (k kernels) secondLayer(body, first Mem) []VecVirtual {
	const pairsAtOnce, registers = 4, 8
	bias := k.Load(body.Offset(secondBiasAt), 4*narrow)
	hidden, weights, at := k.NewSums(bias, registers/len(bias)), Mem{Base: GP64()}, GP64()
	LEAQ(body.Offset(secondAt), weights.Base)
	XORQ(at, at)
	Label("pairs")
	for p := range pairsAtOnce {
		pair := k.Broadcast(first.Offset(4*p).Idx(at, 1))
		for i, sum := range hidden[p%len(hidden)] {
			k.AddPairs(weights.Offset(4*narrow*p+k.Bytes*i), pair, sum)
		}
	}
	ADDQ(U32(4*narrow*pairsAtOnce), weights.Base)
	ADDQ(Imm(4*pairsAtOnce), at)
	CMPQ(at, U32(sumsBytes))
	JLT(LabelRef("pairs"))
	return hidden.Total()
}

// eachUnit gives body the values of the hidden units that go with each register of a Head: one or two, in eight lanes each.
func (k kernels) eachUnit(hidden Mem, body func(i int, values VecVirtual)) {
	units, upperHalf := k.Bytes/(4*outputs), K()
	if units == 2 {
		bits := GP32()
		MOVL(U32(0xff00), bits)
		KMOVW(bits, upperHalf)
	}
	for j := 0; j < narrow; j += units {
		values := k.Broadcast(hidden.Offset(4 * j))
		if units == 2 {
			VPBROADCASTD(hidden.Offset(4*j+4), upperHalf, values)
		}
		body(j/units, values)
	}
}

func (k kernels) learn() {
	TEXT("learn"+k.Suffix, NOSPLIT, learnSignature)
	head, errors, half := avx.Pointer("h"), k.New(), k.Broadcast(constant(1<<(learnShift-1)))
	if k.Bytes == 64 {
		VBROADCASTI64X4(avx.Pointer("errors"), errors)
	} else {
		VMOVDQU(avx.Pointer("errors"), errors)
	}
	k.eachUnit(avx.Pointer("r"), func(i int, change VecVirtual) {
		VPMULLD(errors, change, change)
		VPADDD(half, change, change)
		VPSRAD(Imm(learnShift), change, change)
		VPADDD(head.Offset(k.Bytes*i), change, change)
		k.Move(change, head.Offset(k.Bytes*i))
	})
	VZEROUPPER()
	RET()
}

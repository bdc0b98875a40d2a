//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define DEGREES  R8
#define ROWS     R9
#define EDGES    SI
#define BELIEFS  DI
#define MESSAGES R10
#define INPUT    R11
#define RAMP     R12
#define FAILED   R13
#define LEFT     CX

#define PRODUCT      Z4
#define INPUT_SIGNS  Y6
#define BELIEF_SIGNS Y7
#define ROUNDED_ONE  Y8
#define ONE          Z9
#define TOP_OF_ONE   Y10
#define FIFTEEN      Y11
#define EXP_TABLE    Y12
#define LOG_TABLE    Y13
#define MIN_TANH     Z14
#define MIN_PRODUCT  Z15
#define CERTAIN      Y16
#define MAX_MESSAGE  Y17
#define TOPS         Z18

#define FILL32(value, z) \
	MOVL         $(value), AX \
	VPBROADCASTD AX, z

#define FILL16(value, y) FILL32((value)*0x10001, y)

// NEXT_EDGE sets AX to the index of the edge's beliefs and BX to its rotation.
#define NEXT_EDGE \
	MOVL (EDGES), AX \
	MOVL AX, BX      \
	ANDL $15, BX     \
	ANDL $-16, AX

#define ADVANCE \
	ADDQ $4, EDGES               \
	ADDQ $32, MESSAGES           \
	ADDQ $edgeInput__size, INPUT \
	DECL LEFT

// func sweepAVX512(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int)
TEXT ·sweepAVX512(SB), NOSPLIT, $0-128
	MOVQ degrees_base+0(FP), DEGREES
	MOVQ degrees_len+8(FP), ROWS
	MOVQ edges_base+24(FP), EDGES
	MOVQ beliefs_base+48(FP), BELIEFS
	MOVQ messages_base+72(FP), MESSAGES
	LEAQ ·ramp(SB), RAMP
	XORL FAILED, FAILED

	FILL16(const_certain, CERTAIN)
	FILL16(const_maxMessage, MAX_MESSAGE)
	FILL16(const_topOfOne+2, ROUNDED_ONE)
	FILL16(const_topOfOne, TOP_OF_ONE)
	FILL16(15, FIFTEEN)
	FILL32(127<<23, ONE)
	FILL32((127-20)<<23, MIN_TANH)
	FILL32((127-60)<<23, MIN_PRODUCT)
	VPMOVZXBW ·expCorrection(SB), EXP_TABLE
	VPMOVZXBW ·logCorrection(SB), LOG_TABLE

	// TOPS selects the odd words: the top halves of 16 floats.
	VMOVDQU64 (RAMP), TOPS
	VPADDW    TOPS, TOPS, TOPS
	FILL16(1, Z0)
	VPADDW    Z0, TOPS, TOPS

row:
	DECQ    ROWS
	JS      done
	VMOVAPS ONE, PRODUCT
	VPXOR   INPUT_SIGNS, INPUT_SIGNS, INPUT_SIGNS
	VPXOR   BELIEF_SIGNS, BELIEF_SIGNS, BELIEF_SIGNS
	MOVL    (DEGREES), LEFT
	MOVQ    scratch_base+96(FP), INPUT
	MOVQ    EDGES, DX
	MOVQ    MESSAGES, R14

absorb:
	NEXT_EDGE
	VMOVDQU (RAMP)(BX*2), Y1
	VPERMW  (BELIEFS)(AX*2), Y1, Y0
	VPXOR   Y0, BELIEF_SIGNS, BELIEF_SIGNS
	VPSUBW  (MESSAGES), Y0, Y0
	VMOVDQU Y0, edgeInput_value(INPUT)
	VPXOR   Y0, INPUT_SIGNS, INPUT_SIGNS

	// oddsOf
	VPABSW    Y0, Y0
	VPMINUW   CERTAIN, Y0, Y0
	VPSLLW    $2, Y0, Y0
	VPSUBW    Y0, TOP_OF_ONE, Y0
	VPSRLW    $3, Y0, Y1
	VPERMW    EXP_TABLE, Y1, Y1
	VPSUBW    Y1, Y0, Y0
	VPMOVZXWD Y0, Z0
	VPSLLD    $16, Z0, Z0

	VSUBPS  Z0, ONE, Z2
	VADDPS  Z0, ONE, Z3
	VDIVPS  Z3, Z2, Z2
	VMAXPS  MIN_TANH, Z2, Z2
	VMOVUPS Z2, (INPUT)
	VMULPS  Z2, PRODUCT, PRODUCT
	VMAXPS  MIN_PRODUCT, PRODUCT, PRODUCT
	ADVANCE
	JNZ     absorb

	VPMOVMSKB BELIEF_SIGNS, AX
	ANDL      $0xaaaaaaaa, AX
	POPCNTL   AX, AX
	ADDQ      AX, FAILED
	MOVL      (DEGREES), LEFT
	MOVQ      scratch_base+96(FP), INPUT
	MOVQ      DX, EDGES
	MOVQ      R14, MESSAGES

reply:
	VMOVUPS (INPUT), Z2
	VSUBPS  PRODUCT, Z2, Z0
	VADDPS  PRODUCT, Z2, Z2
	VDIVPS  Z2, Z0, Z0
	VPERMW  Z0, TOPS, Z0

	// magnitudeOf
	VPSRLW   $3, Y0, Y1
	VPERMW   LOG_TABLE, Y1, Y1
	VPADDW   Y1, Y0, Y0
	VPSUBUSW Y0, ROUNDED_ONE, Y0
	VPSRLW   $2, Y0, Y0
	VPMINUW  MAX_MESSAGE, Y0, Y0

	VPXOR   edgeInput_value(INPUT), INPUT_SIGNS, Y1
	VPOR    FIFTEEN, Y1, Y1 // VPSIGNW would take 0 for neither sign
	VPSIGNW Y1, Y0, Y2
	VPSUBW  (MESSAGES), Y2, Y0
	VMOVDQU Y2, (MESSAGES)

	NEXT_EDGE
	NEGQ    BX
	VMOVDQU 32(RAMP)(BX*2), Y1
	VPERMW  Y0, Y1, Y0
	VPADDW  (BELIEFS)(AX*2), Y0, Y0
	VMOVDQU Y0, (BELIEFS)(AX*2)
	ADVANCE
	JNZ     reply

	ADDQ $4, DEGREES
	JMP  row

done:
	VZEROUPPER
	MOVQ FAILED, failed+120(FP)
	RET

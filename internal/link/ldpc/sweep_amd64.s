//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define DEGREES  R8
#define ROWS     R9
#define EDGES    SI
#define BELIEFS  DI
#define MESSAGES R10
#define INPUT    R11
#define MASKS    R12
#define FAILED   R13
#define LEFT     CX

#define PRODUCT_LO   Y4
#define PRODUCT_HI   Y5
#define INPUT_SIGNS  Y6
#define BELIEF_SIGNS Y7
#define ZERO         Y8
#define ONE          Y9
#define TOP_OF_ONE   Y10
#define FIFTEEN      Y11
#define EXP_TABLE    Y12
#define LOG_TABLE    Y13
#define MIN_TANH     Y14
#define MIN_PRODUCT  Y15

// Constants that no register is left for.
#define CERTAIN     0(SP)
#define MAX_MESSAGE 32(SP)
#define ROUNDED_ONE 64(SP)

#define FILL32(value, y) \
	MOVL         $(value), AX \
	VMOVD        AX, X0       \
	VPBROADCASTD X0, y

#define FILL16(value, y) FILL32((value)*0x10001, y)

// NEXT_EDGE sets AX to the offset of the edge's beliefs and BX to its rotation.
#define NEXT_EDGE \
	MOVL (EDGES), AX \
	MOVL AX, BX      \
	ANDL $15, BX     \
	SUBL BX, AX      \
	ADDL AX, AX

// ROTATE turns Y0 by BX lanes.
#define ROTATE \
	SHLL    $6, BX                  \
	VPERMQ  $0x4e, Y0, Y1           \
	VPSHUFB (MASKS)(BX*1), Y0, Y0   \
	VPSHUFB 32(MASKS)(BX*1), Y1, Y1 \
	VPOR    Y1, Y0, Y0

// CORRECTION sets Y1 to the table's entries for the fractions in Y0.
#define CORRECTION(table) \
	VPSRLW  $3, Y0, Y1      \
	VPAND   FIFTEEN, Y1, Y1 \
	VPSHUFB Y1, table, Y1

// ABSORB turns eight odds into their tanh, stores it and multiplies it in.
#define ABSORB(odds, offset, product) \
	VSUBPS  odds, ONE, Y2             \
	VADDPS  odds, ONE, Y3             \
	VDIVPS  Y3, Y2, Y2                \
	VMAXPS  MIN_TANH, Y2, Y2          \
	VMOVUPS Y2, offset(INPUT)         \
	VMULPS  Y2, product, product      \
	VMAXPS  MIN_PRODUCT, product, product

// REPLY sets top to the top 16 bits of (tanh-product)/(tanh+product).
#define REPLY(offset, product, top) \
	VMOVUPS offset(INPUT), Y2 \
	VSUBPS  product, Y2, top  \
	VADDPS  product, Y2, Y2   \
	VDIVPS  Y2, top, top      \
	VPSRLD  $16, top, top

#define ADVANCE \
	ADDQ $4, EDGES               \
	ADDQ $32, MESSAGES           \
	ADDQ $edgeInput__size, INPUT \
	DECL LEFT

// func sweepAVX2(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int)
TEXT ·sweepAVX2(SB), NOSPLIT, $96-128
	MOVQ degrees_base+0(FP), DEGREES
	MOVQ degrees_len+8(FP), ROWS
	MOVQ edges_base+24(FP), EDGES
	MOVQ beliefs_base+48(FP), BELIEFS
	MOVQ messages_base+72(FP), MESSAGES
	LEAQ ·rotationMasks(SB), MASKS
	XORL FAILED, FAILED

	FILL16(const_certain, Y1)
	VMOVDQU Y1, CERTAIN
	FILL16(const_maxMessage, Y1)
	VMOVDQU Y1, MAX_MESSAGE
	FILL16(const_topOfOne+2, Y1)
	VMOVDQU Y1, ROUNDED_ONE
	FILL16(const_topOfOne, TOP_OF_ONE)
	FILL16(15, FIFTEEN)
	FILL32(127<<23, ONE)
	FILL32((127-20)<<23, MIN_TANH)
	FILL32((127-60)<<23, MIN_PRODUCT)
	VPXOR          ZERO, ZERO, ZERO
	VBROADCASTI128 ·expCorrection(SB), EXP_TABLE
	VBROADCASTI128 ·logCorrection(SB), LOG_TABLE

row:
	DECQ    ROWS
	JS      done
	VMOVAPS ONE, PRODUCT_LO
	VMOVAPS ONE, PRODUCT_HI
	VPXOR   INPUT_SIGNS, INPUT_SIGNS, INPUT_SIGNS
	VPXOR   BELIEF_SIGNS, BELIEF_SIGNS, BELIEF_SIGNS
	MOVL    (DEGREES), LEFT
	MOVQ    scratch_base+96(FP), INPUT
	MOVQ    EDGES, DX
	MOVQ    MESSAGES, R14

absorb:
	NEXT_EDGE
	VMOVDQU (BELIEFS)(AX*1), Y0
	ROTATE
	VPXOR   Y0, BELIEF_SIGNS, BELIEF_SIGNS
	VPSUBW  (MESSAGES), Y0, Y0
	VMOVDQU Y0, edgeInput_value(INPUT)
	VPXOR   Y0, INPUT_SIGNS, INPUT_SIGNS

	// oddsOf
	VPABSW     Y0, Y0
	VPMINUW    CERTAIN, Y0, Y0
	VPSLLW     $2, Y0, Y0
	VPSUBW     Y0, TOP_OF_ONE, Y0
	CORRECTION(EXP_TABLE)
	VPSUBW     Y1, Y0, Y0
	VPUNPCKHWD Y0, ZERO, Y1
	VPUNPCKLWD Y0, ZERO, Y0

	ABSORB(Y0, 0, PRODUCT_LO)
	ABSORB(Y1, 32, PRODUCT_HI)
	ADVANCE
	JNZ absorb

	VPMOVMSKB BELIEF_SIGNS, AX
	ANDL      $0xaaaaaaaa, AX
	POPCNTL   AX, AX
	ADDQ      AX, FAILED
	MOVL      (DEGREES), LEFT
	MOVQ      scratch_base+96(FP), INPUT
	MOVQ      DX, EDGES
	MOVQ      R14, MESSAGES

reply:
	REPLY(0, PRODUCT_LO, Y0)
	REPLY(32, PRODUCT_HI, Y1)
	VPACKUSDW Y1, Y0, Y0

	// magnitudeOf
	CORRECTION(LOG_TABLE)
	VPADDW   Y1, Y0, Y0
	VMOVDQU  ROUNDED_ONE, Y1
	VPSUBUSW Y0, Y1, Y0
	VPSRLW   $2, Y0, Y0
	VPMINUW  MAX_MESSAGE, Y0, Y0

	VPXOR   edgeInput_value(INPUT), INPUT_SIGNS, Y1
	VPOR    FIFTEEN, Y1, Y1 // VPSIGNW would take 0 for neither sign
	VPSIGNW Y1, Y0, Y2
	VPSUBW  (MESSAGES), Y2, Y0
	VMOVDQU Y2, (MESSAGES)

	NEXT_EDGE
	NEGL    BX
	ADDL    $const_lanes, BX
	ROTATE
	VPADDW  (BELIEFS)(AX*1), Y0, Y0
	VMOVDQU Y0, (BELIEFS)(AX*1)
	ADVANCE
	JNZ     reply

	ADDQ $4, DEGREES
	JMP  row

done:
	VZEROUPPER
	MOVQ FAILED, failed+120(FP)
	RET

//go:build !purego

#include "textflag.h"

// func weighMagnitudes(dst []uint16, src *byte, start uint16, taps []TapPair) bool
TEXT ·weighMagnitudes(SB), NOSPLIT, $0-65
	MOVB    ·hasAVX2(SB), AX
	MOVB    AX, ret+64(FP)
	TESTB   AX, AX
	JEQ     done
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    src+24(FP), SI
	MOVWLZX start+32(FP), AX
	VMOVD   AX, X7
	VPBROADCASTW X7, Y7

columns:
	SUBQ    $32, CX
	JLT     finish
	MOVQ    taps_base+40(FP), R8
	MOVQ    taps_len+48(FP), R9
	VMOVDQA Y7, Y0
	VMOVDQA Y7, Y1

pair:
	MOVLQSX      (R8), AX
	MOVLQSX      4(R8), BX
	VPBROADCASTW 8(R8), Y6
	VPABSB       (SI)(AX*1), Y2
	VPABSB       (SI)(BX*1), Y3
	VPUNPCKLBW   Y3, Y2, Y4
	VPUNPCKHBW   Y3, Y2, Y5
	VPMADDUBSW   Y6, Y4, Y4
	VPMADDUBSW   Y6, Y5, Y5
	VPADDUSW     Y4, Y0, Y0
	VPADDUSW     Y5, Y1, Y1
	ADDQ         $12, R8
	DECQ         R9
	JNE          pair

	// Unpacking works within each half of a register; put the halves back in order.
	VPERM2I128 $0x20, Y1, Y0, Y2
	VPERM2I128 $0x31, Y1, Y0, Y3
	VMOVDQU    Y2, (DI)
	VMOVDQU    Y3, 32(DI)
	ADDQ       $32, SI
	ADDQ       $64, DI
	JMP        columns

finish:
	VZEROUPPER

done:
	RET

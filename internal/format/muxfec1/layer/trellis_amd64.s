//go:build !purego

#include "textflag.h"

// func extendAVX2(costs *[8]int32, columns []column, table *costTable, w *ways)
// It is extendPaths with one state in each lane.
TEXT ·extendAVX2(SB), NOSPLIT, $0-48
	MOVQ     costs+0(FP), DI
	MOVQ     columns_base+8(FP), SI
	MOVQ     columns_len+16(FP), CX
	MOVQ     table+32(FP), DX
	MOVQ     w+40(FP), BX
	VMOVDQU  (DI), Y0
	VMOVDQU  (BX), Y8
	VMOVDQU  32(BX), Y9
	VMOVDQU  64(BX), Y10
	VMOVDQU  96(BX), Y11
	VPCMPEQD Y12, Y12, Y12
	VPSRLD   $26, Y12, Y13 // the fraction's mask
	VPSRLD   $31, Y12, Y12 // ones

column:
	DECQ         CX
	JLT          done
	MOVL         4(SI), AX
	SHLQ         $6, AX
	VPBROADCASTD (SI), Y1
	VPAND        Y13, Y1, Y1
	VPMULLD      32(DX)(AX*1), Y1, Y1
	VMOVDQU      (DX)(AX*1), Y2
	VPSUBD       Y1, Y2, Y1
	VPERMD       Y1, Y9, Y2
	VPERMD       Y1, Y11, Y3
	VPADDD       Y12, Y3, Y3
	VPERMD       Y0, Y8, Y4
	VPERMD       Y0, Y10, Y5
	VPBROADCASTD X0, Y6
	VPADDD       Y4, Y2, Y2
	VPADDD       Y5, Y3, Y3
	VPMINSD      Y2, Y3, Y2
	VPANDN       Y2, Y12, Y0
	VPSUBD       Y6, Y0, Y0
	VPSLLD       $31, Y2, Y2
	VMOVMSKPS    Y2, AX
	MOVL         AX, 4(SI)
	ADDQ         $8, SI
	JMP          column

done:
	VMOVDQU Y0, (DI)
	VZEROUPPER
	RET

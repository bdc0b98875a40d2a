//go:build !purego

#include "textflag.h"

// BEGIN takes a length in CX. It leaves the count of elements to do in CX and
// the index 0 in AX, and jumps to done if there are none.
#define BEGIN \
	XORQ AX, AX; \
	CMPB ·hasAVX2(SB), $0; \
	JEQ  done; \
	ANDQ $-8, CX; \
	JEQ  done

#define NEXT \
	ADDQ $8, AX; \
	CMPQ AX, CX; \
	JLT  loop

// MIX sets out to the row of the Matrix at offset(R8) applied to Y0, Y1 and Y2.
#define MIX(offset, out) \
	VBROADCASTSS (offset+0)(R8), out; \
	VMULPS       Y0, out, out; \
	VBROADCASTSS (offset+4)(R8), Y7; \
	VMULPS       Y1, Y7, Y7; \
	VADDPS       Y7, out, out; \
	VBROADCASTSS (offset+8)(R8), Y7; \
	VMULPS       Y2, Y7, Y7; \
	VADDPS       Y7, out, out; \
	VBROADCASTSS (offset+12)(R8), Y7; \
	VADDPS       Y7, out, out

// CLAMP turns v into integers from Y8 to Y9.
#define CLAMP(v) \
	VMAXPS     Y8, v, v; \
	VMINPS     Y9, v, v; \
	VCVTTPS2DQ v, v

TEXT ·lift(SB), NOSPLIT, $0-88
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	BEGIN
	VBROADCASTSS k+72(FP), Y1

loop:
	VMOVUPS (SI)(AX*4), Y0
	VADDPS  (DX)(AX*4), Y0, Y0
	VMULPS  Y1, Y0, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+80(FP)
	RET

TEXT ·scale(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	BEGIN
	VBROADCASTSS k+48(FP), Y1

loop:
	VMULPS  (SI)(AX*4), Y1, Y0
	VMOVUPS Y0, (DI)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+56(FP)
	RET

TEXT ·deinterleave(SB), NOSPLIT, $0-80
	MOVQ even_base+0(FP), DI
	MOVQ odd_base+24(FP), DX
	MOVQ odd_len+32(FP), CX
	MOVQ src_base+48(FP), SI
	BEGIN

loop:
	VMOVUPS (SI)(AX*8), Y0
	VMOVUPS 32(SI)(AX*8), Y1
	VSHUFPS $0x88, Y1, Y0, Y2
	VSHUFPS $0xdd, Y1, Y0, Y3
	VPERMPD $0xd8, Y2, Y2
	VPERMPD $0xd8, Y3, Y3
	VMOVUPS Y2, (DI)(AX*4)
	VMOVUPS Y3, (DX)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+72(FP)
	RET

TEXT ·interleave(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ even_base+24(FP), SI
	MOVQ odd_base+48(FP), DX
	MOVQ odd_len+56(FP), CX
	BEGIN

loop:
	VPERMPD   $0xd8, (SI)(AX*4), Y0
	VPERMPD   $0xd8, (DX)(AX*4), Y1
	VUNPCKLPS Y1, Y0, Y2
	VUNPCKHPS Y1, Y0, Y3
	VMOVUPS   Y2, (DI)(AX*8)
	VMOVUPS   Y3, 32(DI)(AX*8)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+72(FP)
	RET

TEXT ·peak(SB), NOSPLIT, $0-36
	MOVQ src_base+0(FP), SI
	MOVQ src_len+8(FP), CX
	XORL BX, BX
	BEGIN
	VPXOR    Y0, Y0, Y0
	VPCMPEQD Y2, Y2, Y2
	VPSRLD   $1, Y2, Y2

loop:
	VPAND   (SI)(AX*4), Y2, Y1
	VPMAXUD Y1, Y0, Y0
	NEXT
	VEXTRACTI128 $1, Y0, X1
	VPMAXUD      X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPMAXUD      X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPMAXUD      X1, X0, X0
	VMOVD        X0, BX
	VZEROUPPER

done:
	MOVQ AX, done+24(FP)
	MOVL BX, bits+32(FP)
	RET

TEXT ·quantize(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	BEGIN
	VBROADCASTSS k+48(FP), Y2
	VBROADCASTSS offset+52(FP), Y3
	VBROADCASTSS top+56(FP), Y9
	VXORPS       Y8, Y8, Y8

loop:
	VMULPS       (SI)(AX*4), Y2, Y0
	VADDPS       Y3, Y0, Y0
	CLAMP(Y0)
	VEXTRACTI128 $1, Y0, X1
	VPACKUSDW    X1, X0, X0
	VMOVDQU      X0, (DI)(AX*2)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+64(FP)
	RET

TEXT ·dequantize(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	BEGIN
	VBROADCASTSS k+48(FP), Y2
	VBROADCASTSS offset+52(FP), Y3

loop:
	VPMOVZXWD (SI)(AX*2), Y0
	VCVTDQ2PS Y0, Y0
	VMULPS    Y2, Y0, Y0
	VADDPS    Y3, Y0, Y0
	VMOVUPS   Y0, (DI)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+56(FP)
	RET

TEXT ·fromRGBA(SB), NOSPLIT, $0-112
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DX
	MOVQ z_base+48(FP), BX
	MOVQ pixels_base+72(FP), SI
	MOVQ m+96(FP), R8
	BEGIN
	VPCMPEQD Y8, Y8, Y8
	VPSRLD   $24, Y8, Y8

loop:
	VMOVDQU   (SI)(AX*4), Y0
	VPSRLD    $8, Y0, Y1
	VPSRLD    $16, Y0, Y2
	VPAND     Y8, Y0, Y0
	VPAND     Y8, Y1, Y1
	VPAND     Y8, Y2, Y2
	VCVTDQ2PS Y0, Y0
	VCVTDQ2PS Y1, Y1
	VCVTDQ2PS Y2, Y2
	MIX(0, Y3)
	MIX(16, Y4)
	MIX(32, Y5)
	VMOVUPS   Y3, (DI)(AX*4)
	VMOVUPS   Y4, (DX)(AX*4)
	VMOVUPS   Y5, (BX)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+104(FP)
	RET

TEXT ·toRGBA(SB), NOSPLIT, $0-112
	MOVQ pixels_base+0(FP), DI
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), CX
	MOVQ y_base+48(FP), DX
	MOVQ z_base+72(FP), BX
	MOVQ m+96(FP), R8
	BEGIN
	VXORPS    Y8, Y8, Y8
	VPCMPEQD  Y10, Y10, Y10
	VPSRLD    $24, Y10, Y9
	VCVTDQ2PS Y9, Y9        // 255.0
	VPSLLD    $24, Y10, Y10 // opaque

loop:
	VMOVUPS (SI)(AX*4), Y0
	VMOVUPS (DX)(AX*4), Y1
	VMOVUPS (BX)(AX*4), Y2
	MIX(0, Y3)
	MIX(16, Y4)
	MIX(32, Y5)
	CLAMP(Y3)
	CLAMP(Y4)
	CLAMP(Y5)
	VPSLLD  $8, Y4, Y4
	VPSLLD  $16, Y5, Y5
	VPOR    Y4, Y3, Y3
	VPOR    Y10, Y5, Y5
	VPOR    Y5, Y3, Y3
	VMOVDQU Y3, (DI)(AX*4)
	NEXT
	VZEROUPPER

done:
	MOVQ AX, ret+104(FP)
	RET

TEXT ·squaredError(SB), NOSPLIT, $0-64
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DX
	XORQ BX, BX
	BEGIN
	VPXOR Y0, Y0, Y0

loop:
	VPMOVZXBW (SI)(AX*1), X1
	VPMOVZXBW (DX)(AX*1), X2
	VPSUBW    X2, X1, X1
	VPMADDWD  X1, X1, X1
	VPMOVZXDQ X1, Y1
	VPADDQ    Y1, Y0, Y0
	NEXT
	VEXTRACTI128 $1, Y0, X1
	VPADDQ       X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPADDQ       X1, X0, X0
	VMOVQ        X0, BX
	VZEROUPPER

done:
	MOVQ AX, done+48(FP)
	MOVQ BX, sum+56(FP)
	RET

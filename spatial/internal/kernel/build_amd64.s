//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "avx2.h"

// COUNT_ABOVE adds one to each lane of count where v is above Y8.
#define COUNT_ABOVE(v, count) \
	VPCMPGTD Y8, v, Y9 \
	VPSUBD   Y9, count, count

// func Rank(ranks, values *[MaxRank]int32, n int)
TEXT ·Rank(SB), NOSPLIT, $0-24
	NEED_AVX2(·rankGo)
	MOVQ ranks+0(FP), DI
	MOVQ values+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX
	JMP  more

block:
	// Thirty-two values at a time meet every value in turn.
	VMOVDQU (SI)(AX*4), Y0
	VMOVDQU 32(SI)(AX*4), Y1
	VMOVDQU 64(SI)(AX*4), Y2
	VMOVDQU 96(SI)(AX*4), Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	MOVQ    CX, BX

value:
	VPBROADCASTD -4(SI)(BX*4), Y8
	COUNT_ABOVE(Y0, Y4)
	COUNT_ABOVE(Y1, Y5)
	COUNT_ABOVE(Y2, Y6)
	COUNT_ABOVE(Y3, Y7)
	DECQ         BX
	JNZ          value

	VMOVDQU Y4, (DI)(AX*4)
	VMOVDQU Y5, 32(DI)(AX*4)
	VMOVDQU Y6, 64(DI)(AX*4)
	VMOVDQU Y7, 96(DI)(AX*4)
	ADDQ    $32, AX

more:
	CMPQ AX, CX
	JLT  block
	VZEROUPPER
	RET

// func Classify(classes *uint8, atOrAbove *[Width]uint32, values *float32, stride, n int, pivots *Lanes)
TEXT ·Classify(SB), NOSPLIT, $0-48
	NEED_AVX2(·classifyGo)
	MOVQ    classes+0(FP), DI
	MOVQ    values+16(FP), SI
	MOVQ    stride+24(FP), DX
	MOVQ    n+32(FP), CX
	MOVQ    pivots+40(FP), AX
	VMOVUPS (AX), Y0
	VPXOR   Y1, Y1, Y1
	ADDQ    CX, DI
	NEGQ    CX

value:
	VBROADCASTSS (SI), Y2
	VCMPPS       $0x1d, Y0, Y2, Y2 // value >= pivot
	VPSUBD       Y2, Y1, Y1
	VMOVMSKPS    Y2, AX
	POPCNTL      AX, AX
	MOVB         AX, (DI)(CX*1)
	ADDQ         DX, SI
	INCQ         CX
	JNZ          value

	MOVQ    atOrAbove+8(FP), DI
	VMOVDQU Y1, (DI)
	VZEROUPPER
	RET

// func Extent(out *Vec, points *float32, stride, n, dim int)
TEXT ·Extent(SB), NOSPLIT, $0-40
	NEED_AVX2(·extentGo)
	MOVQ    out+0(FP), DI
	MOVQ    points+8(FP), SI
	MOVQ    stride+16(FP), DX
	MOVQ    n+24(FP), CX
	VMOVUPS (SI), X0
	VMOVUPS X0, X1

point:
	VMINPS (SI), X0, X0
	VMAXPS (SI), X1, X1
	ADDQ   DX, SI
	DECQ   CX
	JNZ    point

	VSUBPS  X0, X1, X0
	VMOVUPS X0, (DI)
	RET

// LOAD_USED loads eight floats of the row at SI, with Y4 in the unused lanes.
#define LOAD_USED(offset, v) \
	VMOVUPS   offset(SI), v  \
	VMOVUPS   offset(R8), Y5 \
	VBLENDVPS Y5, Y4, v, v

// FOLD_ROW combines the 32 lanes of Y0 to Y3 with op, into every lane of Y5.
#define FOLD_ROW(op) \
	op Y0, Y1, Y5 \
	op Y2, Y3, Y6 \
	op Y5, Y6, Y5 \
	FOLD(op, Y5, Y6)

// SPREAD adds to sum the squares of v's distance from Y5.
#define SPREAD(v, sum) \
	VSUBPS Y5, v, v \
	VMULPS v, v, v  \
	VADDPS v, sum, sum

// func EncloseLeaf(out *Bounds, leaf *Leaf, count, dim int)
TEXT ·EncloseLeaf(SB), NOSPLIT, $0-32
	NEED_AVX2(·encloseLeafGo)
	MOVQ         out+0(FP), DI
	MOVQ         leaf+8(FP), SI
	MOVQ         count+16(FP), DX
	MOVQ         dim+24(FP), CX
	VMOVD        DX, X7
	VPBROADCASTD X7, Y7
	VCVTDQ2PS    Y7, Y7
	UNUSED(DX, R8)
	VXORPS       Y8, Y8, Y8
	VXORPS       Y9, Y9, Y9
	VXORPS       Y10, Y10, Y10
	VXORPS       Y11, Y11, Y11
	MOVQ         DI, BX

axis:
	// Unused lanes repeat the first point, which changes no bound and adds nothing to
	// a sum taken about that point.
	ADDQ         $128, SI
	VBROADCASTSS (SI), Y4
	LOAD_USED(0, Y0)
	LOAD_USED(32, Y1)
	LOAD_USED(64, Y2)
	LOAD_USED(96, Y3)
	FOLD_ROW(VMINPS)
	VMOVSS       X5, Bounds_Min(BX)
	FOLD_ROW(VMAXPS)
	VMOVSS       X5, Bounds_Max(BX)

	VSUBPS Y4, Y0, Y5
	VSUBPS Y4, Y1, Y6
	VSUBPS Y4, Y2, Y12
	VSUBPS Y4, Y3, Y13
	VADDPS Y5, Y6, Y5
	VADDPS Y12, Y13, Y6
	VADDPS Y5, Y6, Y5
	FOLD(VADDPS, Y5, Y6)
	VDIVPS Y7, Y5, Y5
	VADDPS Y4, Y5, Y5
	VMOVSS X5, Bounds_Center(BX)

	SPREAD(Y0, Y8)
	SPREAD(Y1, Y9)
	SPREAD(Y2, Y10)
	SPREAD(Y3, Y11)
	ADDQ $4, BX
	DECQ CX
	JNZ  axis

	VMAXPS  Y8, Y9, Y8
	VMAXPS  Y10, Y11, Y10
	VMAXPS  Y8, Y10, Y8
	FOLD(VMAXPS, Y8, Y6)
	VSQRTSS X8, X8, X8
	VMOVSS  X8, Bounds_Radius(DI)
	VZEROUPPER
	RET

// func EncloseChildren(out *Bounds, boxes *Boxes, balls *Balls, sizes *[Width]uint32, dim int)
TEXT ·EncloseChildren(SB), NOSPLIT, $0-40
	NEED_AVX2(·encloseChildrenGo)
	MOVQ      out+0(FP), DI
	MOVQ      boxes+8(FP), SI
	MOVQ      balls+16(FP), DX
	MOVQ      sizes+24(FP), AX
	MOVQ      dim+32(FP), CX
	VMOVUPS   Balls_Radius(DX), Y10
	VXORPS    Y8, Y8, Y8
	VPCMPEQD  (AX), Y8, Y9          // unused lanes
	VCVTDQ2PS (AX), Y2
	VMOVUPS   Y2, Y7
	FOLD(VADDPS, Y7, Y6)
	MOVQ      DI, BX

axis:
	VMOVUPS (SI), Y0
	FOLD(VMINPS, Y0, Y6)
	VMOVSS  X0, Bounds_Min(BX)
	VMOVUPS 32(SI), Y0
	FOLD(VMAXPS, Y0, Y6)
	VMOVSS  X0, Bounds_Max(BX)

	VMOVUPS      Balls_Center(DX), Y0
	VBROADCASTSS Balls_Center(DX), Y4
	VSUBPS       Y4, Y0, Y5
	VANDNPS      Y5, Y9, Y5
	VMULPS       Y2, Y5, Y5
	FOLD(VADDPS, Y5, Y6)
	VDIVPS       Y7, Y5, Y5
	VADDPS       Y4, Y5, Y5
	VMOVSS       X5, Bounds_Center(BX)

	SPREAD(Y0, Y8)
	ADDQ $4, BX
	ADDQ $64, SI
	ADDQ $32, DX
	DECQ CX
	JNZ  axis

	VSQRTPS Y8, Y8
	VADDPS  Y10, Y8, Y8
	VANDNPS Y8, Y9, Y8
	FOLD(VMAXPS, Y8, Y6)
	VMOVSS  X8, Bounds_Radius(DI)
	VZEROUPPER
	RET

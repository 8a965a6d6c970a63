//go:build !purego

#include "textflag.h"

#define NEED_AVX2(twin) \
	CMPB ·hasAVX2(SB), $0; \
	JNE  2(PC);            \
	JMP  twin(SB)

#define BROADCAST(bits, x, y) \
	MOVL         $bits, AX; \
	VMOVD        AX, x;     \
	VPBROADCASTD x, y

// LOAD4 reads four floats, DX bytes apart, from SI on. BX is 3 * DX.
#define LOAD4(x) \
	VMOVD   (SI), x;              \
	VPINSRD $1, (SI)(DX*1), x, x; \
	VPINSRD $2, (SI)(DX*2), x, x; \
	VPINSRD $3, (SI)(BX*1), x, x; \
	LEAQ    (SI)(DX*4), SI

// MILLIMETRES reads eight depths into y. The minimum passes NaN on, and the conversion makes
// it negative, so that packing gives 0.
#define MILLIMETRES(x, y) \
	LOAD4(x);                    \
	LOAD4(X2);                   \
	VINSERTI128 $1, X2, y, y;    \
	VMULPS      Y15, y, y;       \
	VCMPPS      $1, Y12, y, Y2;  \
	VBLENDVPS   Y2, Y13, y, y;   \
	VMINPS      y, Y14, y;       \
	VCVTTPS2DQ  y, y

// func fromMetres(depths *uint16, data *byte, stride, n int)
TEXT ·fromMetres(SB), NOSPLIT, $0-32
	NEED_AVX2(·fromMetresGo)
	MOVQ depths+0(FP), DI
	MOVQ data+8(FP), SI
	MOVQ stride+16(FP), DX
	MOVQ n+24(FP), CX
	LEAQ (DX)(DX*2), BX
	BROADCAST(0x447a0000, X15, Y15) // 1000
	BROADCAST(0x477fff00, X14, Y14) // 65535
	BROADCAST(0x3f800000, X13, Y13) // 1
	VPXOR Y12, Y12, Y12

loop:
	MILLIMETRES(X0, Y0)
	MILLIMETRES(X1, Y1)
	VPACKUSDW Y1, Y0, Y0
	VPERMQ    $0xd8, Y0, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $32, DI
	SUBQ      $16, CX
	JG        loop
	VZEROUPPER
	RET

// PAIRS applies op to each pair of neighbouring words in Y0 and Y1, and leaves the 16 results
// in Y0. Y13 has the low word of each pair set.
#define PAIRS(op) \
	VPSRLD    $16, Y0, Y2; \
	VPSRLD    $16, Y1, Y3; \
	op        Y2, Y0, Y0;  \
	op        Y3, Y1, Y1;  \
	VPAND     Y13, Y0, Y0; \
	VPAND     Y13, Y1, Y1; \
	VPACKUSDW Y1, Y0, Y0;  \
	VPERMQ    $0xd8, Y0, Y0

// func joinColumns(nearest, farthest, nearestBelow, farthestBelow *uint16, n int)
TEXT ·joinColumns(SB), NOSPLIT, $0-40
	NEED_AVX2(·joinColumnsGo)
	MOVQ     nearest+0(FP), DI
	MOVQ     farthest+8(FP), DX
	MOVQ     nearestBelow+16(FP), SI
	MOVQ     farthestBelow+24(FP), BX
	MOVQ     n+32(FP), CX
	VPCMPEQW Y14, Y14, Y14 // -1
	VPSRLD   $16, Y14, Y13
	XORQ     AX, AX

loop:
	VPADDW  (SI)(AX*4), Y14, Y0
	VPADDW  32(SI)(AX*4), Y14, Y1
	PAIRS(VPMINUW)
	VPSUBW  Y14, Y0, Y0
	VMOVDQU Y0, (DI)(AX*2)
	VMOVDQU (BX)(AX*4), Y0
	VMOVDQU 32(BX)(AX*4), Y1
	PAIRS(VPMAXUW)
	VMOVDQU Y0, (DX)(AX*2)
	ADDQ    $16, AX
	CMPQ    AX, CX
	JL      loop
	VZEROUPPER
	RET

// func joinRows(nearest, farthest, nearestBelow, farthestBelow *uint16, n int)
TEXT ·joinRows(SB), NOSPLIT, $0-40
	NEED_AVX2(·joinRowsGo)
	MOVQ     nearest+0(FP), DI
	MOVQ     farthest+8(FP), DX
	MOVQ     nearestBelow+16(FP), SI
	MOVQ     farthestBelow+24(FP), BX
	MOVQ     n+32(FP), CX
	LEAQ     (SI)(CX*2), R8
	LEAQ     (BX)(CX*2), R9
	VPCMPEQW Y14, Y14, Y14 // -1
	XORQ     AX, AX

loop:
	VPADDW  (SI)(AX*2), Y14, Y0
	VPADDW  (R8)(AX*2), Y14, Y1
	VPMINUW Y1, Y0, Y0
	VPSUBW  Y14, Y0, Y0
	VMOVDQU Y0, (DI)(AX*2)
	VMOVDQU (BX)(AX*2), Y0
	VPMAXUW (R9)(AX*2), Y0, Y0
	VMOVDQU Y0, (DX)(AX*2)
	ADDQ    $16, AX
	CMPQ    AX, CX
	JL      loop
	VZEROUPPER
	RET

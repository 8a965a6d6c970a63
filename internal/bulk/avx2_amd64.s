//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define NEED_AVX2(twin) \
	CMPB ·hasAVX2(SB), $0; \
	JNE  2(PC);            \
	JMP  twin(SB)

#define CONSTANT(i, y) VBROADCASTSS ·constants+4*i(SB), y

// ROW applies the row of the matrix at BX + at to Y3, Y4 and Y5.
#define ROW(at, y) \
	VBROADCASTSS at(BX), y;     \
	VMULPS       Y3, y, y;      \
	VBROADCASTSS at+4(BX), Y6;  \
	VMULPS       Y4, Y6, Y6;    \
	VADDPS       Y6, y, y;      \
	VBROADCASTSS at+8(BX), Y6;  \
	VMULPS       Y5, Y6, Y6;    \
	VADDPS       Y6, y, y;      \
	VBROADCASTSS at+12(BX), Y6; \
	VADDPS       Y6, y, y

// NEXT8 reads eight points from SI on, and leaves their transformed x, y and z in Y0, Y1
// and Y2. Each half of a register takes four points, as xyzx yzxy zxyz.
#define NEXT8 \
	VMOVUPS     (SI), X0;           \
	VMOVUPS     16(SI), X1;         \
	VMOVUPS     32(SI), X2;         \
	VINSERTF128 $1, 48(SI), Y0, Y0; \
	VINSERTF128 $1, 64(SI), Y1, Y1; \
	VINSERTF128 $1, 80(SI), Y2, Y2; \
	ADDQ        $96, SI;            \
	VSHUFPS     $0x9e, Y2, Y1, Y6;  \
	VSHUFPS     $0x49, Y1, Y0, Y7;  \
	VSHUFPS     $0x8c, Y6, Y0, Y3;  \
	VSHUFPS     $0xd8, Y6, Y7, Y4;  \
	VSHUFPS     $0xcd, Y2, Y7, Y5;  \
	ROW(0, Y0);                     \
	ROW(16, Y1);                    \
	ROW(32, Y2)

// WITHIN clears the lanes of Y8 in which y lies outside an axis of the box at R8.
#define WITHIN(axis, y) \
	VBROADCASTSS Box_Min+4*axis(R8), Y6; \
	VBROADCASTSS Box_Max+4*axis(R8), Y7; \
	VCMPPS       $2, y, Y6, Y6;          \
	VCMPPS       $2, Y7, y, Y7;          \
	VANDPS       Y6, Y8, Y8;             \
	VANDPS       Y7, Y8, Y8

// func transform(dst *[3]float32, masks *uint8, points *[3]float32, n int, m *Matrix, box *Box)
TEXT ·transform(SB), NOSPLIT, $0-48
	NEED_AVX2(·transformGo)
	MOVQ     dst+0(FP), DI
	MOVQ     masks+8(FP), DX
	MOVQ     points+16(FP), SI
	MOVQ     n+24(FP), CX
	MOVQ     m+32(FP), BX
	MOVQ     box+40(FP), R8
	VPCMPEQD Y14, Y14, Y14
	VPSRLD   $1, Y14, Y13      // All but the sign.
	CONSTANT(7, Y12)

loop:
	NEXT8
	VMOVAPS   Y14, Y8
	WITHIN(0, Y0)
	WITHIN(1, Y1)
	WITHIN(2, Y2)
	VANDPS    Y13, Y0, Y3
	VANDPS    Y13, Y1, Y4
	VANDPS    Y13, Y2, Y5
	VADDPS    Y4, Y3, Y3
	VADDPS    Y5, Y3, Y3
	VCMPPS    $1, Y12, Y3, Y3
	VANDNPS   Y3, Y8, Y8
	VMOVMSKPS Y8, AX
	MOVB      AX, (DX)
	INCQ      DX

	VSHUFPS      $0x88, Y1, Y0, Y3
	VSHUFPS      $0xdd, Y2, Y1, Y4
	VSHUFPS      $0xd8, Y0, Y2, Y5
	VSHUFPS      $0x88, Y5, Y3, Y0
	VSHUFPS      $0xd8, Y3, Y4, Y1
	VSHUFPS      $0xdd, Y4, Y5, Y2
	VMOVUPS      X0, (DI)
	VMOVUPS      X1, 16(DI)
	VMOVUPS      X2, 32(DI)
	VEXTRACTF128 $1, Y0, 48(DI)
	VEXTRACTF128 $1, Y1, 64(DI)
	VEXTRACTF128 $1, Y2, 80(DI)
	ADDQ         $96, DI
	SUBQ         $8, CX
	JG           loop
	VZEROUPPER
	RET

// MIRROR takes the turn in Y3 from a constant where y is negative.
#define MIRROR(constant, y) \
	CONSTANT(constant, Y4);    \
	VSUBPS    Y3, Y4, Y4;      \
	VCMPPS    $1, Y14, y, Y5;  \
	VBLENDVPS Y5, Y4, Y3, Y3

// func polar(p *Polar, points *[3]float32, n int, m *Matrix)
TEXT ·polar(SB), NOSPLIT, $0-32
	NEED_AVX2(·polarGo)
	MOVQ     p+0(FP), DI
	MOVQ     points+8(FP), SI
	MOVQ     n+16(FP), CX
	MOVQ     m+24(FP), BX
	VPXOR    Y14, Y14, Y14
	VPCMPEQD Y13, Y13, Y13
	VPSRLD   $1, Y13, Y13     // All but the sign.
	CONSTANT(0, Y8)
	CONSTANT(1, Y9)
	CONSTANT(2, Y10)
	CONSTANT(3, Y11)
	CONSTANT(4, Y12)

loop:
	NEXT8
	VMULPS  Y0, Y0, Y3
	VMULPS  Y1, Y1, Y4
	VMULPS  Y2, Y2, Y5
	VADDPS  Y4, Y3, Y3
	VADDPS  Y5, Y3, Y4
	VSQRTPS Y3, Y3
	VSQRTPS Y4, Y4
	VDIVPS  Y4, Y2, Y5
	VMOVUPS Y3, Polar_Level(DI)
	VMOVUPS Y4, Polar_Range(DI)
	VMOVUPS Y5, Polar_Sine(DI)

	VANDPS  Y13, Y0, Y3
	VANDPS  Y13, Y1, Y4
	VSUBPS  Y3, Y4, Y5
	VADDPS  Y3, Y4, Y4
	VADDPS  Y11, Y4, Y4
	VDIVPS  Y4, Y5, Y5
	VMULPS  Y5, Y5, Y4
	VMULPS  Y10, Y4, Y3
	VADDPS  Y9, Y3, Y3
	VMULPS  Y4, Y3, Y3
	VADDPS  Y8, Y3, Y3
	VMULPS  Y5, Y3, Y3
	VADDPS  Y12, Y3, Y3
	MIRROR(5, Y0)
	MIRROR(6, Y1)
	VMOVUPS Y3, Polar_Turn(DI)
	ADDQ    $32, DI
	SUBQ    $8, CX
	JG      loop
	VZEROUPPER
	RET

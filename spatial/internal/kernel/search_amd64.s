//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "avx2.h"

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
GLOBL lanes<>(SB), RODATA|NOPTR, $32

DATA noLane<>+0(SB)/4, $0xfffffff8
GLOBL noLane<>(SB), RODATA|NOPTR, $4

DATA shrink<>+0(SB)/4, $0x3f7ffff0
GLOBL shrink<>(SB), RODATA|NOPTR, $4

// EXCHANGE is one layer of a sorting network on Y0, whose partners are in Y1.
// The lanes in upper take the larger of each pair.
#define EXCHANGE(upper) \
	VPMINUD  Y1, Y0, Y2 \
	VPMAXUD  Y1, Y0, Y0 \
	VPBLENDD $upper, Y0, Y2, Y0

// STORE_CHILD_DISTANCES writes the distances in Y0 to the ChildDistances at DI, with their order.
// It first makes Far the lanes of the mask in AX. The nearest child is written again by a
// shorter way than the sort, so that its visit can begin while the sort is still under way.
#define STORE_CHILD_DISTANCES \
	VMOVD        AX, X1                 \
	VPBROADCASTD X1, Y1                 \
	VPSRLVD      lanes<>(SB), Y1, Y1    \
	VPSLLD       $31, Y1, Y1            \
	VPSRAD       $31, Y1, Y1            \
	VPSRLD       $1, Y1, Y1             \
	VPOR         Y1, Y0, Y0             \
	VMOVDQU      Y0, ChildDistances_Distance(DI) \
	VPBROADCASTD noLane<>(SB), Y1       \
	VPAND        Y1, Y0, Y0             \
	VPOR         lanes<>(SB), Y0, Y0    \
	VMOVDQA      Y0, Y3                 \
	FOLD(VPMINUD, Y3, Y1)               \
	VPSHUFD      $0xb1, Y0, Y1          \
	EXCHANGE(0xaa)                      \
	VPSHUFD      $0x1b, Y0, Y1          \
	EXCHANGE(0xcc)                      \
	VPSHUFD      $0xb1, Y0, Y1          \
	EXCHANGE(0xaa)                      \
	VPSHUFD      $0x1b, Y0, Y1          \
	VPERM2I128   $1, Y1, Y1, Y1         \
	EXCHANGE(0xf0)                      \
	VPSHUFD      $0x4e, Y0, Y1          \
	EXCHANGE(0xcc)                      \
	VPSHUFD      $0xb1, Y0, Y1          \
	EXCHANGE(0xaa)                      \
	VMOVDQU      Y0, ChildDistances_Order(DI) \
	VMOVD        X3, ChildDistances_Order(DI)

// func BoxDistances(out *ChildDistances, boxes *Boxes, at *Vec, dim int, skip uint32)
TEXT ·BoxDistances(SB), NOSPLIT, $0-36
	NEED_AVX2(·boxDistancesGo)
	MOVQ   out+0(FP), DI
	MOVQ   boxes+8(FP), SI
	MOVQ   at+16(FP), BX
	MOVQ   dim+24(FP), CX
	VXORPS Y0, Y0, Y0

axis:
	// The nearest point of a box is the query, clamped to it.
	VBROADCASTSS (BX), Y4
	VMINPS       32(SI), Y4, Y1
	VMAXPS       (SI), Y1, Y1
	ADD_SQUARE(Y1, Y0)
	ADDQ         $4, BX
	ADDQ         $64, SI
	DECQ         CX
	JNZ          axis

	MOVL skip+32(FP), AX
	STORE_CHILD_DISTANCES
	VZEROUPPER
	RET

// func BallDistances(out *ChildDistances, balls *Balls, at *Vec, dim int, skip uint32)
TEXT ·BallDistances(SB), NOSPLIT, $0-36
	NEED_AVX2(·ballDistancesGo)
	MOVQ    out+0(FP), DI
	MOVQ    balls+8(FP), SI
	MOVQ    at+16(FP), BX
	MOVQ    dim+24(FP), CX
	VMOVUPS Balls_Radius(SI), Y3
	VXORPS  Y0, Y0, Y0

axis:
	VBROADCASTSS (BX), Y4
	ADD_SQUARE(Balls_Center(SI), Y0)
	ADDQ         $4, BX
	ADDQ         $32, SI
	DECQ         CX
	JNZ          axis

	VBROADCASTSS shrink<>(SB), Y2
	VSQRTPS      Y0, Y1
	VMULPS       Y2, Y1, Y1
	VSUBPS       Y3, Y1, Y1
	VXORPS       Y2, Y2, Y2
	VMAXPS       Y2, Y1, Y1
	VMULPS       Y1, Y1, Y1
	VPSRLD       $8, Y0, Y0
	VPMAXUD      Y1, Y0, Y0
	MOVL skip+32(FP), AX
	STORE_CHILD_DISTANCES
	VZEROUPPER
	RET

// FINISH_LANES turns the unused lanes of v into Far, stores v and compares it with Y4.
#define FINISH_LANES(offset, v) \
	VPOR     offset(R8), v, v \
	VPAND    Y6, v, v         \
	VMOVDQU  v, offset(DI)    \
	VPCMPGTD v, Y4, v

// func PointDistances(out *Distances, leaf *Leaf, count int, at *Vec, dim int, limit uint32) uint32
TEXT ·PointDistances(SB), NOSPLIT, $0-52
	NEED_AVX2(·pointDistancesGo)
	MOVQ   out+0(FP), DI
	MOVQ   leaf+8(FP), SI
	MOVQ   count+16(FP), DX
	MOVQ   at+24(FP), BX
	MOVQ   dim+32(FP), CX
	UNUSED(DX, R8)
	LEAF_DISTANCES

	VBROADCASTSS limit+40(FP), Y4
	VPCMPEQD     Y6, Y6, Y6
	VPSRLD       $1, Y6, Y6
	FINISH_LANES(0, Y0)
	FINISH_LANES(32, Y1)
	FINISH_LANES(64, Y2)
	FINISH_LANES(96, Y3)
	MASK32
	MOVL         AX, ret+48(FP)
	VZEROUPPER
	RET

// PREFETCH_LINES applies op to the CX bytes at SI.
#define PREFETCH_LINES(op) \
	op   (SI)     \
	op   64(SI)   \
	ADDQ $128, SI \
	SUBQ $128, CX \
	JG   -4(PC)

// func Prefetch(p unsafe.Pointer, size uintptr)
TEXT ·Prefetch(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), SI
	MOVQ size+8(FP), CX
	PREFETCH_LINES(PREFETCHT0)
	RET

// func PrefetchLater(p unsafe.Pointer, size uintptr)
TEXT ·PrefetchLater(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), SI
	MOVQ size+8(FP), CX
	PREFETCH_LINES(PREFETCHT1)
	RET

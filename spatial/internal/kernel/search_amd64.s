//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "avx2.h"

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// Each lane's lower neighbour.
DATA below<>+0(SB)/8, $0x0000000000000000
DATA below<>+8(SB)/8, $0x0000000200000001
DATA below<>+16(SB)/8, $0x0000000400000003
DATA below<>+24(SB)/8, $0x0000000600000005
GLOBL below<>(SB), RODATA|NOPTR, $32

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
#define STORE_CHILD_DISTANCES \
	VMOVDQU      Y0, ChildDistances_Distance(DI) \
	VPBROADCASTD noLane<>(SB), Y1       \
	VPAND        Y1, Y0, Y0             \
	VPOR         lanes<>(SB), Y0, Y0    \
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
	VMOVDQU      Y0, ChildDistances_Order(DI)

// MASK32 packs the 32 comparisons in Y0 to Y3 into the bits of AX.
#define MASK32 \
	VPACKSSDW Y1, Y0, Y0    \
	VPACKSSDW Y3, Y2, Y2    \
	VPERMQ    $0xd8, Y0, Y0 \
	VPERMQ    $0xd8, Y2, Y2 \
	VPACKSSWB Y2, Y0, Y0    \
	VPERMQ    $0xd8, Y0, Y0 \
	VPMOVMSKB Y0, AX

// ADD_SQUARE adds to sum the squared differences between Y4 and the floats at src.
#define ADD_SQUARE(src, sum) \
	VSUBPS src, Y4, Y5 \
	VMULPS Y5, Y5, Y5  \
	VADDPS Y5, sum, sum

// func BoxDistances(out *ChildDistances, boxes *Boxes, at *Vec, dim int)
TEXT ·BoxDistances(SB), NOSPLIT, $0-32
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

	STORE_CHILD_DISTANCES
	VZEROUPPER
	RET

// func BallDistances(out *ChildDistances, balls *Balls, at *Vec, dim int)
TEXT ·BallDistances(SB), NOSPLIT, $0-32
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
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3

axis:
	ADDQ         $128, SI
	VBROADCASTSS (BX), Y4
	ADD_SQUARE(0(SI), Y0)
	ADD_SQUARE(32(SI), Y1)
	ADD_SQUARE(64(SI), Y2)
	ADD_SQUARE(96(SI), Y3)
	ADDQ         $4, BX
	DECQ         CX
	JNZ          axis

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

// COUNT_SMALLER takes one from each lane of Y6 where the shuffled v is below Y4.
#define COUNT_SMALLER(shuffle, v) \
	VPSHUFD  $shuffle, v, Y7 \
	VPCMPGTD Y7, Y4, Y7      \
	VPADDD   Y7, Y6, Y6

// func Shortlist(d *Distances, k int) uint32
TEXT ·Shortlist(SB), NOSPLIT, $0-20
	NEED_AVX2(·shortlistGo)
	MOVQ    d+0(FP), SI
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU 64(SI), Y2
	VMOVDQU 96(SI), Y3
	VPMINUD Y0, Y1, Y4
	VPMINUD Y2, Y3, Y5
	VPMINUD Y4, Y5, Y4

	// The k-th of Y4 is the largest lane with fewer than k smaller ones.
	MOVQ         k+8(FP), AX
	VMOVD        AX, X6
	VPBROADCASTD X6, Y6
	VPERM2I128   $1, Y4, Y4, Y5
	COUNT_SMALLER(0x39, Y4)
	COUNT_SMALLER(0x4e, Y4)
	COUNT_SMALLER(0x93, Y4)
	COUNT_SMALLER(0xe4, Y5)
	COUNT_SMALLER(0x39, Y5)
	COUNT_SMALLER(0x4e, Y5)
	COUNT_SMALLER(0x93, Y5)
	VPSIGND      Y6, Y4, Y4     // zero or negative unless k exceeds the count
	FOLD(VPMAXSD, Y4, Y5)

	VPCMPGTD Y4, Y0, Y0
	VPCMPGTD Y4, Y1, Y1
	VPCMPGTD Y4, Y2, Y2
	VPCMPGTD Y4, Y3, Y3
	MASK32
	NOTL     AX
	MOVL     AX, ret+16(FP)
	VZEROUPPER
	RET

// func KeepBest(best *Best, d *Distances, mask, base uint32)
TEXT ·KeepBest(SB), NOSPLIT, $0-24
	NEED_AVX2(·keepBestGo)
	MOVQ    best+0(FP), DI
	MOVQ    d+8(FP), SI
	MOVL    mask+16(FP), AX
	MOVL    base+20(FP), DX
	VMOVDQU Best_Distance(DI), Y0
	VMOVDQU Best_Slot(DI), Y1
	VMOVDQU below<>(SB), Y8
	VPXOR   Y9, Y9, Y9

candidate:
	TZCNTL       AX, BX
	VPBROADCASTD (SI)(BX*4), Y2
	ADDL         DX, BX
	VMOVD        BX, X3
	VPBROADCASTD X3, Y3

	// A lane farther than the candidate takes its lower neighbour if that is farther
	// too, and the candidate if not.
	VPERMD    Y0, Y8, Y4
	VPERMD    Y1, Y8, Y5
	VPBLENDD  $1, Y9, Y4, Y4
	VPCMPGTD  Y2, Y0, Y6
	VPCMPGTD  Y2, Y4, Y7
	VPMAXSD   Y2, Y4, Y4
	VPMINSD   Y4, Y0, Y0
	VBLENDVPS Y7, Y5, Y3, Y3
	VBLENDVPS Y6, Y3, Y1, Y1
	BLSRL     AX, AX
	JNZ       candidate

	VMOVDQU Y0, Best_Distance(DI)
	VMOVDQU Y1, Best_Slot(DI)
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

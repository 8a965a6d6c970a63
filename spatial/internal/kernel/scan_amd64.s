//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "avx2.h"

// Each lane's lower neighbour.
DATA below<>+0(SB)/8, $0x0000000000000000
DATA below<>+8(SB)/8, $0x0000000200000001
DATA below<>+16(SB)/8, $0x0000000400000003
DATA below<>+24(SB)/8, $0x0000000600000005
GLOBL below<>(SB), RODATA|NOPTR, $32

// LEAF_ADDRESS points to at the leaf whose reference is in ref. It overwrites CX.
#define LEAF_ADDRESS(ref, to) \
	MOVL    ref, CX                            \
	SHRL    $5, CX                             \
	MOVBLZX CX, to                             \
	IMULQ   (Search_Leaves+Table_Stride)(DI), to \
	SHRL    $8, CX                             \
	ANDL    $(const_LeafFlag>>13-1), CX        \
	ADDQ    (R13)(CX*8), to

// OUT_OF_BAND fills with ones the lanes of v whose height at SI is outside Y6 to Y7.
#define OUT_OF_BAND(offset, v) \
	VCMPPS $0x19, offset(SI), Y7, Y4 \ // not (High >= height)
	VCMPPS $0x16, offset(SI), Y6, Y5 \ // not (Low <= height)
	VPOR   Y4, v, v                  \
	VPOR   Y5, v, v

// STORE_LANES turns the lanes of v that are all ones into Far, and stores v.
#define STORE_LANES(offset, v) \
	VPAND   Y14, v, v \
	VMOVDQU v, (Search_Distances+offset)(DI)

// COUNT_SMALLER takes one from each lane of Y6 where the shuffled v is below Y4.
#define COUNT_SMALLER(shuffle, v) \
	VPSHUFD  $shuffle, v, Y7 \
	VPCMPGTD Y7, Y4, Y7      \
	VPADDD   Y7, Y6, Y6

// func ScanLeaves(s *Search, children *[Width]uint32, d *ChildDistances, place int) int
//
// DI is s, R8 children, R9 d and R10 the place. R11 is the limit, R12 the child at hand and
// R13 the leaves' chunks. For a K above 1, Y10 and Y11 are Best, and Y12 is the limit.
TEXT ·ScanLeaves(SB), NOSPLIT, $0-40
	NEED_AVX2(·scanLeavesGo)
	MOVQ s+0(FP), DI
	MOVQ children+8(FP), R8
	MOVQ d+16(FP), R9
	MOVQ place+24(FP), R10
	MOVL Search_Limit(DI), R11
	MOVQ (Search_Leaves+Table_Chunks)(DI), R13
	CMPQ Search_K(DI), $1
	JEQ  child

	VMOVDQU      (Search_Best+Best_Distance)(DI), Y10
	VMOVDQU      (Search_Best+Best_Slot)(DI), Y11
	VPBROADCASTD Search_Limit(DI), Y12
	VPBROADCASTD Search_K(DI), Y13
	VPCMPEQD     Y14, Y14, Y14
	VPADDD       Y14, Y13, Y13                         // K - 1
	VPSRLD       $1, Y14, Y14                          // Far
	VMOVDQU      below<>(SB), Y8
	VPXOR        Y9, Y9, Y9

child:
	CMPQ    R10, $const_Width
	JGE     finished
	MOVL    Search_Floor(DI), DX
	CMPL    DX, R11
	CMOVLCS R11, DX
	MOVL    ChildDistances_Order(R9)(R10*4), AX
	MOVL    AX, BX
	ANDL    $7, BX
	XORL    BX, AX
	CMPL    AX, DX
	JCC     finished
	INCQ    R10
	CMPL    ChildDistances_Distance(R9)(BX*4), DX
	JCC     child
	MOVL    (R8)(BX*4), R12
	TESTL   R12, R12
	JPL     inner

	// Ask ahead for the next child, if it is a leaf that is near enough. No branch here could
	// be predicted, so otherwise ask for the leaf at hand.
	MOVL    R10, AX
	ANDL    $7, AX
	MOVL    ChildDistances_Order(R9)(AX*4), AX
	MOVL    AX, BX
	ANDL    $7, BX
	MOVL    (R8)(BX*4), BX
	SUBL    DX, AX
	TESTL   BX, AX
	CMOVLPL R12, BX
	LEAF_ADDRESS(R12, SI)
	LEAF_ADDRESS(BX, AX)
	PREFETCHT0 (SI)
	PREFETCHT0 64(SI)
	PREFETCHT0 (AX)
	PREFETCHT0 64(AX)
	PREFETCHT0 128(AX)
	PREFETCHT0 192(AX)
	PREFETCHT0 256(AX)
	PREFETCHT0 320(AX)
	PREFETCHT0 384(AX)
	PREFETCHT0 448(AX)

	MOVL    R12, DX
	ANDL    $31, DX
	XORL    DX, R12
	BTRL    $31, R12                 // the leaf's first slot
	INCL    DX
	UNUSED(DX, AX)
	MOVQ    SI, DX
	LEAQ    Search_At(DI), BX
	MOVQ    Search_Dim(DI), CX
	LEAF_DISTANCES
	VPOR    0(AX), Y0, Y0
	VPOR    32(AX), Y1, Y1
	VPOR    64(AX), Y2, Y2
	VPOR    96(AX), Y3, Y3
	MOVQ    Search_HeightAxis(DI), SI
	SHLQ    $7, SI
	JNZ     band

measured:
	CMPQ Search_K(DI), $1
	JNE  several

	// One point is wanted: take the first lane that holds the least distance, if that is better.
	VPMINUD  Y0, Y1, Y4
	VPMINUD  Y2, Y3, Y5
	VPMINUD  Y4, Y5, Y4
	FOLD(VPMINUD, Y4, Y5)
	VMOVD    X4, DX
	VPCMPEQD Y4, Y0, Y0
	VPCMPEQD Y4, Y1, Y1
	VPCMPEQD Y4, Y2, Y2
	VPCMPEQD Y4, Y3, Y3
	MASK32
	TZCNTL   AX, AX
	ADDL     R12, AX
	CMPL     DX, R11
	CMOVLCS  DX, R11
	CMOVLCC  (Search_Best+Best_Slot)(DI), AX
	MOVL     R11, (Search_Best+Best_Distance)(DI)
	MOVL     AX, (Search_Best+Best_Slot)(DI)
	JMP      child

band:
	LEAQ         Leaf_Axis(DX)(SI*1), SI
	VBROADCASTSS Search_Low(DI), Y6
	VBROADCASTSS Search_High(DI), Y7
	OUT_OF_BAND(0, Y0)
	OUT_OF_BAND(32, Y1)
	OUT_OF_BAND(64, Y2)
	OUT_OF_BAND(96, Y3)
	JMP          measured

several:
	STORE_LANES(0, Y0)
	STORE_LANES(32, Y1)
	STORE_LANES(64, Y2)
	STORE_LANES(96, Y3)

	// Narrow the leaf down before merging it. Take the least of every eighth lane: no point
	// beyond the K-th of those eight is among the leaf's K nearest. That one is the largest
	// lane with fewer than K smaller ones.
	VPMINUD      Y0, Y1, Y4
	VPMINUD      Y2, Y3, Y5
	VPMINUD      Y4, Y5, Y4
	VPCMPGTD     Y4, Y12, Y5
	VMOVMSKPS    Y5, AX
	POPCNTL      AX, AX
	JZ           child
	VMOVDQA      Y12, Y5
	CMPQ         AX, Search_K(DI)
	JLE          merge
	VPBROADCASTD Search_K(DI), Y6
	VPERM2I128   $1, Y4, Y4, Y5
	COUNT_SMALLER(0x39, Y4)
	COUNT_SMALLER(0x4e, Y4)
	COUNT_SMALLER(0x93, Y4)
	COUNT_SMALLER(0xe4, Y5)
	COUNT_SMALLER(0x39, Y5)
	COUNT_SMALLER(0x4e, Y5)
	COUNT_SMALLER(0x93, Y5)
	VPSIGND      Y6, Y4, Y4       // zero or negative unless K exceeds the count
	FOLD(VPMAXSD, Y4, Y5)
	VPCMPEQD     Y5, Y5, Y5
	VPSUBD       Y5, Y4, Y5

merge:
	VPCMPGTD Y0, Y5, Y0
	VPCMPGTD Y1, Y5, Y1
	VPCMPGTD Y2, Y5, Y2
	VPCMPGTD Y3, Y5, Y3
	MASK32

candidate:
	TZCNTL       AX, BX
	VPBROADCASTD Search_Distances(DI)(BX*4), Y2
	ADDL         R12, BX
	VMOVD        BX, X3
	VPBROADCASTD X3, Y3

	// A lane farther than the candidate takes its lower neighbour if that is farther
	// too, and the candidate if not.
	VPERMD    Y10, Y8, Y4
	VPERMD    Y11, Y8, Y5
	VPBLENDD  $1, Y9, Y4, Y4
	VPCMPGTD  Y2, Y10, Y6
	VPCMPGTD  Y2, Y4, Y7
	VPMINSD   Y2, Y10, Y10
	VPMAXSD   Y4, Y10, Y10
	VBLENDVPS Y7, Y5, Y3, Y3
	VBLENDVPS Y6, Y3, Y11, Y11
	BLSRL     AX, AX
	JNZ       candidate

	VPERMD  Y10, Y13, Y12
	VMOVD   X12, R11
	VMOVDQU Y10, (Search_Best+Best_Distance)(DI)
	VMOVDQU Y11, (Search_Best+Best_Slot)(DI)
	JMP     child

finished:
	MOVQ $(const_Width+1), R10

inner:
	DECQ R10
	MOVL R11, Search_Limit(DI)
	MOVQ R10, ret+32(FP)
	VZEROUPPER
	RET

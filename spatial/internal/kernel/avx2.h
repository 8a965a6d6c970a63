// What the AVX2 kernels share.

// NEED_AVX2 opens a kernel. Without AVX2 it hands the call to the plain twin.
#define NEED_AVX2(twin) \
	CMPB ·hasAVX2(SB), $0 \
	JNE  2(PC)            \
	JMP  twin(SB)

// FOLD combines the eight lanes of v with op, and leaves the result in every lane.
#define FOLD(op, v, tmp) \
	VPERM2F128 $1, v, v, tmp \
	op         tmp, v, v     \
	VPSHUFD    $0x4e, v, tmp \
	op         tmp, v, v     \
	VPSHUFD    $0xb1, v, tmp \
	op         tmp, v, v

// UNUSED points reg at 32 lanes that are 0 below count and all ones from there on.
#define UNUSED(count, reg) \
	LEAQ ·unusedLanes+128(SB), reg \
	NEGQ count                     \
	LEAQ (reg)(count*4), reg

// MASK32 packs the 32 comparisons in Y0 to Y3 into the bits of AX. It overwrites BX, CX and SI.
#define MASK32 \
	VMOVMSKPS Y0, AX  \
	VMOVMSKPS Y1, BX  \
	VMOVMSKPS Y2, CX  \
	VMOVMSKPS Y3, SI  \
	SHLL      $8, BX  \
	SHLL      $16, CX \
	SHLL      $24, SI \
	ORL       BX, AX  \
	ORL       SI, CX  \
	ORL       CX, AX

// ADD_SQUARE adds to sum the squared differences between Y4 and the floats at src.
#define ADD_SQUARE(src, sum) \
	VSUBPS src, Y4, Y5 \
	VMULPS Y5, Y5, Y5  \
	VADDPS Y5, sum, sum

// LEAF_DISTANCES leaves in Y0 to Y3 the squared distances, over CX axes, from the query at BX
// to the points of the leaf at SI. It overwrites those three registers, Y4 and Y5.
#define LEAF_DISTANCES \
	VXORPS       Y0, Y0, Y0   \
	VXORPS       Y1, Y1, Y1   \
	VXORPS       Y2, Y2, Y2   \
	VXORPS       Y3, Y3, Y3   \
axis:                         \
	ADDQ         $128, SI     \
	VBROADCASTSS (BX), Y4     \
	ADD_SQUARE(0(SI), Y0)     \
	ADD_SQUARE(32(SI), Y1)    \
	ADD_SQUARE(64(SI), Y2)    \
	ADD_SQUARE(96(SI), Y3)    \
	ADDQ         $4, BX       \
	DECQ         CX           \
	JNZ          axis

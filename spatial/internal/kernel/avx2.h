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

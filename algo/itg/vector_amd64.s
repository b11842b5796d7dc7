//go:build !purego

#include "textflag.h"

// ADD_PRODUCT implements semiring.addProduct, given the instructions for the semiring's two
// operations. Y7 must contain the semiring's zero. The other registers are:
//
//	R8   the stride, in bytes
//	R9   the target length of the current diagonal
//	R11  the number of bytes of that diagonal that are in use
//	BX   the current offset within the diagonal
//	CX   the number of target split points that remain
//	AX   a pointer into first, which moves to longer spans
//	R12  a pointer into second, which moves to shorter spans
//
// The loop computes two vectors at a time, or one if only one is left in the diagonal.
#define ADD_PRODUCT(PLUS, TIMES) \
	MOVQ         sum_base+0(FP), DI; \
	MOVQ         first_base+24(FP), SI; \
	MOVQ         second_base+48(FP), DX; \
	VBROADCASTSD w+72(FP), Y6; \
	MOVQ         stride+80(FP), R8; \
	MOVQ         shortest+88(FP), R9; \
	LEAQ         -3(R8), R11; \
	SUBQ         R9, R11; \
	SHLQ         $3, R11; \
	SHLQ         $3, R8; \
	LEAQ         -8(R8), R13; \
	MOVQ         R9, R10; \
	IMULQ        R8, R10; \
	ADDQ         R10, DI; \
	ADDQ         R10, DX; \
diagonal: \
	XORQ         BX, BX; \
block: \
	VMOVAPD      Y7, Y0; \
	VMOVAPD      Y7, Y1; \
	LEAQ         (SI)(BX*1), AX; \
	LEAQ         (DX)(BX*1), R12; \
	MOVQ         R9, CX; \
	LEAQ         32(BX), R10; \
	CMPQ         R10, R11; \
	JGE          one; \
two: \
	VMOVUPD      (AX), Y2; \
	VMOVUPD      32(AX), Y3; \
	TIMES        (R12), Y2, Y2; \
	TIMES        32(R12), Y3, Y3; \
	PLUS         Y2, Y0, Y0; \
	PLUS         Y3, Y1, Y1; \
	ADDQ         R8, AX; \
	SUBQ         R13, R12; \
	DECQ         CX; \
	JGE          two; \
	TIMES        Y6, Y1, Y1; \
	PLUS         32(DI)(BX*1), Y1, Y1; \
	VMOVUPD      Y1, 32(DI)(BX*1); \
	JMP          store; \
one: \
	VMOVUPD      (AX), Y2; \
	TIMES        (R12), Y2, Y2; \
	PLUS         Y2, Y0, Y0; \
	ADDQ         R8, AX; \
	SUBQ         R13, R12; \
	DECQ         CX; \
	JGE          one; \
store: \
	TIMES        Y6, Y0, Y0; \
	PLUS         (DI)(BX*1), Y0, Y0; \
	VMOVUPD      Y0, (DI)(BX*1); \
	ADDQ         $64, BX; \
	CMPQ         BX, R11; \
	JLT          block; \
	ADDQ         R8, DI; \
	ADDQ         R8, DX; \
	SUBQ         $8, R11; \
	INCQ         R9; \
	CMPQ         R9, longest+96(FP); \
	JLE          diagonal; \
	VZEROUPPER; \
	RET

// func avxMaxOfSums(sum, first, second []float64, w float64, stride, shortest, longest int)
TEXT ·avxMaxOfSums(SB), NOSPLIT, $0-104
	VBROADCASTSD ·logZero(SB), Y7
	ADD_PRODUCT(VMAXPD, VADDPD)

// func avxSumOfProducts(sum, first, second []float64, w float64, stride, shortest, longest int)
TEXT ·avxSumOfProducts(SB), NOSPLIT, $0-104
	VXORPD Y7, Y7, Y7
	ADD_PRODUCT(VADDPD, VMULPD)

// func hasAVX() bool
TEXT ·hasAVX(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	MOVL $1, AX
	CPUID
	ANDL $(3<<27), CX // OSXSAVE and AVX
	CMPL CX, $(3<<27)
	JNE  done
	XORL CX, CX
	XGETBV
	ANDL $6, AX       // the XMM and YMM states
	CMPL AX, $6
	SETEQ ret+0(FP)

done:
	RET

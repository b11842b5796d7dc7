//go:build !purego

#include "textflag.h"

// ADD_PRODUCT is addProduct, with the semiring's zero in Y7. For each block of eight
// columns from BX, it sums in Y0 and Y1 over the rows from DX up to R10, past which x has
// ended or the block is below the diagonal.
#define ADD_PRODUCT(PLUS, TIMES) \
	MOVQ         row_base+0(FP), DI; \
	MOVQ         row_len+8(FP), R8; \
	VBROADCASTSD w+24(FP), Y6; \
	MOVQ         x_base+32(FP), SI; \
	MOVQ         x_len+40(FP), R9; \
	MOVQ         from+56(FP), DX; \
	MOVQ         matrix_base+64(FP), R11; \
	CMPQ         DX, R9; \
	JGE          done; \
	MOVQ         DX, AX; \
	IMULQ        R8, AX; \
	LEAQ         (R11)(AX*8), R11; \
	MOVQ         DX, BX; \
	ANDQ         $-8, BX; \
block: \
	VMOVAPD      Y7, Y0; \
	VMOVAPD      Y7, Y1; \
	LEAQ         8(BX), R10; \
	CMPQ         R10, R9; \
	CMOVQGT      R9, R10; \
	MOVQ         DX, CX; \
	LEAQ         (R11)(BX*8), AX; \
term: \
	VBROADCASTSD (SI)(CX*8), Y2; \
	TIMES        (AX), Y2, Y3; \
	TIMES        32(AX), Y2, Y4; \
	PLUS         Y3, Y0, Y0; \
	PLUS         Y4, Y1, Y1; \
	LEAQ         (AX)(R8*8), AX; \
	INCQ         CX; \
	CMPQ         CX, R10; \
	JLT          term; \
	TIMES        Y6, Y0, Y0; \
	TIMES        Y6, Y1, Y1; \
	PLUS         (DI)(BX*8), Y0, Y0; \
	PLUS         32(DI)(BX*8), Y1, Y1; \
	VMOVUPD      Y0, (DI)(BX*8); \
	VMOVUPD      Y1, 32(DI)(BX*8); \
	ADDQ         $8, BX; \
	CMPQ         BX, R8; \
	JLT          block; \
done: \
	VZEROUPPER; \
	RET

// func avxMaxOfSums(row []float64, w float64, x []float64, from int, matrix []float64)
TEXT ·avxMaxOfSums(SB), NOSPLIT, $0-88
	VBROADCASTSD ·logZero(SB), Y7
	ADD_PRODUCT(VMAXPD, VADDPD)

// func avxSumOfProducts(row []float64, w float64, x []float64, from int, matrix []float64)
TEXT ·avxSumOfProducts(SB), NOSPLIT, $0-88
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

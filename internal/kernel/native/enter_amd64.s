#include "textflag.h"

// func enter(code unsafe.Pointer, call *ir.Call)
TEXT ·enter(SB), NOSPLIT|NOFRAME, $0-16
	MOVQ code+0(FP), AX
	MOVQ call+8(FP), DI
	JMP  AX

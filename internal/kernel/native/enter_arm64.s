#include "textflag.h"

// func enter(code unsafe.Pointer, call *ir.Call)
TEXT ·enter(SB), NOSPLIT|NOFRAME, $0-16
	MOVD code+0(FP), R1
	MOVD call+8(FP), R0
	JMP  (R1)

package repair

import (
	"fmt"
	"reflect"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/suggest"
)

// instruction is one of gopher-lua's: a 6-bit operation, and operands A, C and B of 8, 9 and 9 bits.
type instruction uint32

// constantBit marks an operand as the index of a constant, not a register.
const constantBit = 1 << 8

func (i instruction) op() int { return int(i >> 26) }
func (i instruction) a() int  { return int(i >> 18 & 0xff) }
func (i instruction) b() int  { return int(i & 0x1ff) }
func (i instruction) c() int  { return int(i >> 9 & 0x1ff) }
func (i instruction) bx() int { return int(i & 0x3ffff) }

// frame is a running Lua function.
type frame struct {
	L     *lua.LState
	debug *lua.Debug
	fn    *lua.LFunction
	pc    int
}

func frameAt(L *lua.LState, level int) (frame, bool) {
	debug, ok := L.GetStack(level)
	if !ok {
		return frame{}, false
	}
	fn, _ := L.GetInfo("f", debug, lua.LNil)
	// gopher-lua tells the line of a frame, but not its instruction.
	pc := int(reflect.ValueOf(debug).Elem().FieldByName("frame").Elem().FieldByName("Pc").Int()) - 1
	f := frame{L, debug, fn.(*lua.LFunction), pc}
	return f, !f.fn.IsG && pc >= 0
}

func (f frame) code(pc int) instruction { return instruction(f.fn.Proto.Code[pc]) }

func (f frame) value(operand int) lua.LValue {
	if operand&constantBit != 0 {
		return f.fn.Proto.Constants[operand&^constantBit]
	}
	if _, v := f.L.GetLocal(f.debug, operand+1); v != nil {
		return v
	}
	return lua.LNil
}

// Explain rewords an error that gopher-lua's machine has just raised as Lua 5.1 would, naming the variable at fault.
func Explain(L *lua.LState, message string) string {
	f, ok := frameAt(L, 0)
	if !ok {
		return message
	}
	position := L.Where(0) + " "
	text, i := strings.TrimPrefix(message, position), f.code(f.pc)
	attempt := func(action string, operand int) string {
		return position + "attempt to " + action + " " + f.describe(operand, f.value(operand), action != "perform arithmetic on")
	}
	switch {
	case strings.HasPrefix(text, "attempt to index"):
		if i.op() == lua.OP_SETTABLE || i.op() == lua.OP_SETTABLEKS {
			return attempt("index", i.a())
		} else if i.op() != lua.OP_GETGLOBAL && i.op() != lua.OP_SETGLOBAL {
			return attempt("index", i.b())
		}
	case strings.HasPrefix(text, "attempt to call") && i.op() == lua.OP_TFORLOOP:
		return fmt.Sprintf("%sattempt to call a %s value; to loop over a table, write ipairs(t) or pairs(t)",
			position, f.value(i.a()).Type())
	case strings.HasPrefix(text, "attempt to call"):
		return attempt("call", i.a())
	case strings.HasPrefix(text, "cannot perform") && f.value(i.b()).Type() == lua.LTNumber:
		return attempt("perform arithmetic on", i.c())
	case strings.HasPrefix(text, "cannot perform"), text == "__unm undefined":
		return attempt("perform arithmetic on", i.b())
	case text == "__len undefined":
		return attempt("get length of", i.b())
	case strings.HasPrefix(text, "attempt to compare") && f.value(i.b()).Type() == f.value(i.c()).Type():
		return fmt.Sprintf("%sattempt to compare two %s values", position, f.value(i.b()).Type())
	case text == "registry overflow":
		return position + "stack overflow"
	}
	return message
}

// describeArgument describes the n-th operand of the running helper or metamethod.
func describeArgument(L *lua.LState, n int, v lua.LValue) string {
	f, ok := frameAt(L, 1)
	if !ok {
		return fmt.Sprintf("a %s value", v.Type())
	}
	switch i := f.code(f.pc); {
	case i.op() == lua.OP_CALL || i.op() == lua.OP_TAILCALL:
		return f.describe(i.a()+n, v, false)
	case n == 1:
		return f.describe(i.b(), v, false)
	default:
		return f.describe(i.c(), v, false)
	}
}

// describe names an operand. For a nil it suggests a like name that holds an object, or else a number or string.
func (f frame) describe(operand int, v lua.LValue, wantsObject bool) string {
	source := f.trace(f.pc, operand)
	if source.kind == "" {
		return fmt.Sprintf("a %s value", v.Type())
	}
	text := fmt.Sprintf("%s '%s' (a %s value)", source.kind, source.name, v.Type())
	if v != lua.LNil || source.holder == nil {
		return text
	}
	var known []string
	for key, value := source.holder.Next(lua.LNil); key != lua.LNil; key, value = source.holder.Next(key) {
		if name, ok := key.(lua.LString); ok && lua.LVCanConvToString(value) != wantsObject {
			known = append(known, string(name))
		}
	}
	if nearest := suggest.Nearest(source.name, known); nearest != "" && len(source.name) > 2 {
		text += fmt.Sprintf("; did you mean '%s'?", nearest)
	}
	return text
}

// variable is where a value came from. Its kind is "" if that is unknown.
type variable struct {
	kind, name string
	holder     *lua.LTable // of a global, or of a global's field
}

// trace looks back from an instruction for the one that filled a register.
func (f frame) trace(pc, register int) variable {
	if register&constantBit != 0 {
		return variable{}
	}
	proto := f.fn.Proto
	local := localAt(proto, pc, register)
	hidden := local != nil && strings.HasPrefix(local.Name, "(")
	for pc--; pc >= 0 && (local == nil || hidden || pc >= local.StartPc); pc-- {
		i := f.code(pc)
		if !i.writes(register) {
			continue
		}
		switch i.op() {
		case lua.OP_MOVE, lua.OP_MOVEN:
			if i.b() < register {
				return f.trace(pc, i.b())
			}
			if local != nil && !hidden { // an assignment, or a closure's list of upvalues
				continue
			}
		case lua.OP_GETGLOBAL:
			return variable{"global", proto.Constants[i.bx()].String(), f.fn.Env}
		case lua.OP_GETUPVAL:
			return variable{kind: "upvalue", name: proto.DbgUpvalues[i.b()]}
		case lua.OP_GETTABLEKS, lua.OP_SELF:
			return f.traceField(pc)
		}
		return variable{}
	}
	if local == nil || hidden {
		return variable{}
	}
	return variable{kind: "local", name: local.Name}
}

func (f frame) traceField(pc int) variable {
	i := f.code(pc)
	field := variable{kind: "field"}
	if i.op() == lua.OP_SELF {
		field.kind = "method"
	}
	switch {
	case i.c()&constantBit != 0:
		field.name = f.value(i.c()).String()
	case f.code(pc-1).op() == lua.OP_LOADK: // only the first 256 constants fit in an operand
		field.name = f.fn.Proto.Constants[f.code(pc-1).bx()].String()
	default:
		return variable{}
	}
	if object := f.trace(pc, i.b()); object.holder != nil {
		field.holder, _ = object.holder.RawGetString(object.name).(*lua.LTable)
	}
	return field
}

func (i instruction) writes(register int) bool {
	switch i.op() {
	case lua.OP_SETGLOBAL, lua.OP_SETUPVAL, lua.OP_SETTABLE, lua.OP_SETTABLEKS, lua.OP_SETLIST, lua.OP_JMP, lua.OP_NOP,
		lua.OP_EQ, lua.OP_LT, lua.OP_LE, lua.OP_TEST, lua.OP_CLOSE, lua.OP_RETURN, lua.OP_TAILCALL:
		return false
	case lua.OP_CALL, lua.OP_VARARG:
		return register >= i.a()
	case lua.OP_LOADNIL:
		return i.a() <= register && register <= i.b()
	}
	return register == i.a()
}

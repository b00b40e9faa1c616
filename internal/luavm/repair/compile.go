// Package repair compiles Lua 5.1 with gopher-lua, steering round the faults of its scanner and compiler.
//
// There are three passes. The first checks the tokens and blanks the comments. The second rewrites the syntax tree
// into forms that lua.Compile gets right, some of which call helpers written in Go. It names a helper by a string
// constant that no script can guess. The third puts the helpers in the place of those constants, so a helper is
// neither a global nor an upvalue, and a script can neither see nor replace it.
package repair

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
	"github.com/yuin/gopher-lua/parse"
)

// Options holds what compiled code needs from its host.
type Options struct {
	// Reserve raises an error unless the script may allocate so many bytes.
	Reserve func(L *lua.LState, bytes int)
	// Origins, if not nil, learns which constructor made each table.
	Origins *Origins
}

// refusal is a mistake in the source. The passes panic with it, and Compile recovers.
type refusal struct {
	line    int
	message string
}

func refuse(line int, format string, args ...any) {
	panic(refusal{line, fmt.Sprintf(format, args...)})
}

// Compile compiles a chunk. An error begins "NAME:LINE: ".
func Compile(name, text string, o Options) (proto *lua.FunctionProto, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = fmt.Errorf("%s:%d: %s", name, max(r.line, 1), r.message)
		default:
			panic(r)
		}
	}()
	chunk := parseChunk(text)
	r := newRewriter(name, o)
	chunk = r.block(chunk)
	proto, err = lua.Compile(chunk, name)
	if failure, ok := errors.AsType[*lua.CompileError](err); ok {
		refuse(failure.Line, "%s", explainLimit(failure.Message))
	} else if err != nil {
		return nil, err
	}
	r.link(proto, function{registers: localRegisters(0, chunk)})
	return proto, nil
}

func parseChunk(text string) []ast.Stmt {
	s := &scanner{text: []byte(strings.NewReplacer("\r\n", "\n", "\n\r", "\n", "\r", "\n").Replace(text))}
	badToken := s.scan()
	// A mistake of grammar before the bad token is the likelier cause.
	chunk, err := parse.Parse(bytes.NewReader(s.text[:s.start]), "")
	failure, _ := errors.AsType[*parse.Error](err)
	switch {
	case failure != nil && failure.Pos.Line != parse.EOF:
		panic(s.explain(failure.Pos.Line, failure.Pos.Column))
	case badToken != nil:
		panic(*badToken)
	case err != nil:
		panic(s.explainEnd())
	}
	return chunk
}

func explainLimit(message string) string {
	switch {
	case strings.Contains(message, "register"), strings.Contains(message, "local variables"):
		return "a function needs more than 200 local variables and arguments at once; keep some in a table"
	case strings.Contains(message, "jump"), strings.Contains(message, "constants"):
		return "a function is too long; split it into several, or keep its data in a file"
	}
	return message
}

// function is what link needs to know of a function's source.
type function struct {
	lastLine  int
	registers []int // of its locals, in order of declaration
}

// link finishes a compiled function and those within it.
func (r *rewriter) link(proto *lua.FunctionProto, source function) {
	if len(proto.DbgUpvalues) > math.MaxUint8 {
		refuse(proto.LineDefined, "a function uses more than 255 outer local variables; keep some in a table")
	}
	for i, constant := range proto.Constants {
		if marker, ok := constant.(lua.LString); ok && r.values[marker] != nil {
			proto.Constants[i] = r.values[marker]
		}
	}
	proto.NumUsedRegisters++ // a tail call drops the callee's last register
	proto.LastLineDefined = source.lastLine
	mendLines(proto.DbgSourcePositions, source.lastLine)
	mendScopes(proto, source.registers)
	for _, inner := range proto.FunctionPrototypes {
		r.link(inner, r.functions[inner.LastLineDefined-1])
	}
}

// mendLines gives a line to the final return, and to the instructions that have none: an interruption can name any.
func mendLines(lines []int, lastLine int) {
	lines[len(lines)-1] = lastLine
	previous := 1
	for i := range lines {
		previous = cmp.Or(lines[i], previous)
		lines[i] = previous
	}
}

// rewriter holds the state of the second pass.
type rewriter struct {
	options   Options
	name      string
	secret    string
	values    map[lua.LString]lua.LValue // by marker
	functions []function                 // until link, a function's last line is its place here, from 1
	depth     int
	nodes     int // rewritten so far
	breaks    int // seen so far
}

func newRewriter(name string, o Options) *rewriter {
	if o.Origins != nil {
		o.Origins.forget(name)
	}
	return &rewriter{options: o, name: name, secret: rand.Text(), values: map[lua.LString]lua.LValue{}}
}

// constant returns an expression for a Go value. Uses of one label share a constant; "" is always new.
func (r *rewriter) constant(line int, label string, value lua.LValue) ast.Expr {
	if label == "" {
		label = fmt.Sprint(len(r.values))
	}
	marker := r.secret + label
	r.values[lua.LString(marker)] = value
	return at(line, &ast.StringExpr{Value: marker})
}

// helper returns a call of a Go function, cut to one result so that it is never a tail call.
func (r *rewriter) helper(line int, label string, fn lua.LGFunction, args ...ast.Expr) *ast.FuncCallExpr {
	return call(line, r.constant(line, label, &lua.LFunction{IsG: true, GFunction: fn}), args...)
}

func call(line int, fn ast.Expr, args ...ast.Expr) *ast.FuncCallExpr {
	return at(line, &ast.FuncCallExpr{Func: fn, Args: args, AdjustRet: true})
}

func at[T ast.PositionHolder](line int, node T) T {
	node.SetLine(line)
	return node
}

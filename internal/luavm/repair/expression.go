package repair

import (
	"strconv"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"github.com/fnsim/fnsim/internal/luavm/number"
)

// maxOperands bounds the arguments of one call to a helper, which each take a register.
const maxOperands = 16

func (r *rewriter) list(exprs []ast.Expr) []ast.Expr {
	for i, expr := range exprs {
		exprs[i] = r.expression(expr)
	}
	return exprs
}

func (r *rewriter) expression(expr ast.Expr) ast.Expr {
	r.enter(expr.Line())
	defer r.leave()
	switch e := expr.(type) {
	case *ast.NumberExpr: // gopher-lua reads 010 as octal, and 1e400 as NaN
		x, _ := number.Parse(e.Value)
		e.Value = strconv.FormatFloat(x, 'e', -1, 64)
	case *ast.AttrGetExpr:
		e.Object, e.Key = r.expression(e.Object), r.expression(e.Key)
	case *ast.FuncCallExpr:
		if e.Func != nil {
			e.Func = r.expression(e.Func)
		} else {
			e.Receiver = r.expression(e.Receiver)
		}
		r.list(e.Args)
	case *ast.FunctionExpr:
		r.function(e, false)
	case *ast.TableExpr:
		return r.table(e)
	case *ast.StringConcatOpExpr:
		return r.concatenation(e)
	case *ast.ArithmeticOpExpr:
		e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
		switch e.Operator { // gopher-lua rounds both differently
		case "%":
			return r.helper(e.Line(), "%", arithmetic("__mod", number.Mod), single(e.Lhs), single(e.Rhs))
		case "^":
			return r.helper(e.Line(), "^", arithmetic("__pow", number.Pow), single(e.Lhs), single(e.Rhs))
		}
	case *ast.LogicalOpExpr:
		e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
		if left := scalar(e.Lhs); left != nil { // it would compile to a bare jump: see condition
			if lua.LVAsBool(left) == (e.Operator == "or") {
				return e.Lhs
			}
			return single(e.Rhs)
		}
	case *ast.RelationalOpExpr:
		e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
	case *ast.UnaryMinusOpExpr:
		e.Expr = r.expression(e.Expr)
	case *ast.UnaryNotOpExpr:
		e.Expr = r.expression(e.Expr)
	case *ast.UnaryLenOpExpr:
		e.Expr = r.expression(e.Expr)
	}
	return expr
}

func (r *rewriter) function(e *ast.FunctionExpr, isMethod bool) {
	nodes := r.nodes
	r.block(e.Stmts)
	r.nodes = nodes // its code is not part of an enclosing loop
	parameters := len(e.ParList.Names)
	if isMethod {
		parameters++ // self
	}
	if e.ParList.HasVargs {
		parameters++ // arg
	}
	r.functions = append(r.functions, function{e.LastLine(), localRegisters(parameters, e.Stmts)})
	e.SetLastLine(len(r.functions))
}

// concatenation hands a chain a .. b .. c to a helper, which writes numbers as Lua does and checks the memory.
func (r *rewriter) concatenation(e *ast.StringConcatOpExpr) ast.Expr {
	operands := []ast.Expr{e.Lhs, e.Rhs}
	for len(operands) < maxOperands {
		rest, ok := operands[len(operands)-1].(*ast.StringConcatOpExpr)
		if !ok {
			break
		}
		operands = append(operands[:len(operands)-1], rest.Lhs, rest.Rhs)
	}
	single(r.list(operands)[len(operands)-1])
	return r.helper(e.Line(), "..", r.options.concatenate, operands...)
}

// single cuts a call or "..." to one value.
func single(expr ast.Expr) ast.Expr {
	switch e := expr.(type) {
	case *ast.FuncCallExpr:
		e.AdjustRet = true
	case *ast.Comma3Expr:
		e.AdjustRet = true
	}
	return expr
}

func isMultiple(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.FuncCallExpr:
		return !e.AdjustRet
	case *ast.Comma3Expr:
		return !e.AdjustRet
	}
	return false
}

package lang

import (
	"math"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/lang/internal/manual"
)

func spacingBindings() []binding {
	ends := []manual.Field{
		manual.Need("from", "number", "The first value."),
		manual.Need("to", "number", "The last value."),
		manual.Need("count", "integer", "How many values, with both ends."),
	}
	return []binding{
		{manual.Entry{
			Name: "fn.linspace", Summary: "Returns evenly spaced values.",
			Details: "Those between the ends are rounded to 15 significant figures, so that 0.15 is the 0.15 that one types.",
			Params:  ends, Type: "number[]", Example: `print(table.concat(fn.linspace(0, 0.4, 5), " "))`,
		}, func(c *call) lua.LValue {
			from, to := c.args[0].Finite(), c.args[1].Finite()
			return c.spaced(func(before, after float64) float64 { return (from*after + to*before) / (before + after) })
		}},
		{manual.Entry{
			Name: "fn.logspace", Summary: "Returns values in a constant ratio.",
			Details: "It takes the end values themselves, not their exponents as NumPy and MATLAB do. Both must be above zero. " +
				"Those between are rounded to 13 significant figures, so that 100 is a whole number.",
			Params: ends, Type: "number[]", Example: `print(table.concat(fn.logspace(0.001, 0.1, 5), " "))`,
		}, func(c *call) lua.LValue {
			for _, end := range c.args[:2] {
				if end.Finite() <= 0 {
					end.Fail("must be above zero, not %s: give the end values, not their exponents, as in fn.logspace(0.001, 0.1, 5)", end.Describe())
				}
			}
			from, to := math.Log2(c.args[0].Number()), math.Log2(c.args[1].Number())
			return c.spaced(func(before, after float64) float64 {
				return significant(math.Exp2((from*after+to*before)/(before+after)), 13)
			})
		}},
	}
}

// spaced returns the ends, and between them the values that lie so many steps after the first and before the last.
func (c *call) spaced(between func(before, after float64) float64) lua.LValue {
	n := c.args[2].Whole(1, maxPoints)
	values := make([]float64, n)
	for i := 1; i < n-1; i++ {
		values[i] = significant(between(float64(i), float64(n-1-i)), 15)
	}
	values[n-1] = c.args[1].Number()
	values[0] = c.args[0].Number()
	return list(c.L, values, luaNumber)
}

func significant(x float64, figures int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', figures, 64), 64)
	return rounded
}

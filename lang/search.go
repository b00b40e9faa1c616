package lang

import (
	"math"
	"strconv"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm"
	"github.com/fnsim/fnsim/lang/internal/manual"
)

func searchBindings() []binding {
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
			Details: "It takes the end values themselves, not their exponents as NumPy and MATLAB do. Both must be above zero.",
			Params:  ends, Type: "number[]", Example: `print(table.concat(fn.logspace(0.001, 0.1, 5), " "))`,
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
		{manual.Entry{
			Name:    "fn.bisect",
			Summary: "Finds the value at which a test changes its answer, by halving an interval.",
			Details: "The test must be true at one end and false at the other; as in Lua, nil is false.",
			Fields: []manual.Field{
				manual.Need("from", "number", "One end."),
				manual.Need("to", "number", "The other end."),
				manual.May("tolerance", "number", "a millionth of the interval", "The width at which the search stops."),
				manual.Need("test", "fun(x: number): any", "The question."),
			},
			Type: "number", Returns: "the middle of the last interval.",
			Example: `local threshold = fn.bisect{
  from = 0.01, to = 0.1, tolerance = 1e-5,
  test = function(amplitude)
    local pulse = fn.pulse{ amplitude = amplitude, start = 100, width = 10 }
    local net = fn.network{ clusters = { { size = 1, stimulus = pulse } } }
    return net:run{ method = "means", duration = 200 }:firing(1) ~= nil
  end,
}
print(threshold)`,
		}, bisect},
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

func bisect(c *call) lua.LValue {
	o := c.options
	from, to, test := o.Get("from").Finite(), o.Get("to").Finite(), o.Get("test").Function()
	if from == to {
		o.Get("to").Fail("must differ from the other end, %s", luavm.FormatNumber(from))
	}
	tolerance := o.Get("tolerance").Or(math.Abs(to/1e6 - from/1e6)).Positive()
	outer, started, tests := c.activity.point, time.Now(), 0
	outermost, end := c.activity.begin("bisect")
	defer end()
	expected := 2 + int(max(0, min(math.Ceil(math.Log2(math.Abs(to-from)/tolerance)), 64)))
	var answer lua.LValue
	ask := func(x float64) bool {
		if c.activity.point = joinPoints(outer, "the trial value "+luavm.FormatNumber(x)); outermost {
			c.activity.setStep(min(tests, expected-1), expected)
			c.activity.advance(0)
		}
		tests++
		answer = c.invoke(test, lua.LNumber(x))
		return lua.LVAsBool(answer)
	}
	atFrom := ask(from)
	if ask(to) == atFrom {
		advice := "widen the interval"
		if answer.Type() == lua.LTNumber {
			advice = "in Lua every number is true, so return a comparison"
		}
		c.fail("the test is %t at both ends, %s and %s, so there is no change to find: %s", atFrom, luavm.FormatNumber(from), luavm.FormatNumber(to), advice)
	}
	middle := from/2 + to/2
	for ; math.Abs(to-from) > tolerance && middle != from && middle != to; middle = from/2 + to/2 {
		if ask(middle) == atFrom {
			from = middle
		} else {
			to = middle
		}
	}
	if end(); outermost {
		c.summarise("bisect: %.8g, after %s, in %s", middle, count(tests, "test"), formatElapsed(time.Since(started)))
	}
	return lua.LNumber(middle)
}

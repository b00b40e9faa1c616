package lang

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/lang/internal/manual"
)

func expectBindings() []binding {
	return []binding{{manual.Entry{
		Name:    "fn.expect",
		Summary: "Fails the script unless a number is within a tolerance of what it should be.",
		Details: "A NaN or a nil is a miss.",
		Params: []manual.Field{
			manual.Need("name", "string", "What is checked, for the message."),
			manual.May("got", "number", "", "The number to check."),
			manual.Need("want", "number", "What it should be."),
			manual.Need("tolerance", "number", "The largest absolute difference allowed."),
		},
		Example: exampleTheory + `fn.expect("local jitter", r:firing("E").jitter_local, 0.39489, 1e-4)`,
	}, expect}}
}

func expect(c *call) lua.LValue {
	name, got, want, tolerance := c.args[0].Label(), c.args[1], c.args[2].Number(), c.args[3].NotNegative()
	if !got.Given() || math.IsNaN(got.Number()) {
		c.fail("%s is %s, but should be %.10g", name, got.Describe(), want)
	}
	if off := math.Abs(got.Number() - want); got.Number() != want && !(off <= tolerance) {
		c.fail("%s is %.10g, but should be %.10g: it is off by %.3g, and the tolerance is %.3g", name, got.Number(), want, off, tolerance)
	}
	return nil
}

-- Benchmark: a long quiet stretch. With rest = 0 the state decays through the denormal numbers.

local p = fn.args{ method = "langevin", rest = 0, steps = 400000 }

local model = fn.model{ equations = "dx/dt = 2*(rest - x)", params = { rest = p.rest }, init = { x = 2 } }
local r = fn.network{ clusters = { { size = 100, model = model } } }:run{
  method = p.method, duration = p.steps * 0.01, trials = 16, sample = 10,
}
fn.expect("the final state", r:at("1.mu.x", p.steps * 0.01), p.rest, 1e-12)

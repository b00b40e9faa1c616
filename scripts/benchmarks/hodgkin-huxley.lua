-- Benchmark: direct simulation of one coupled cluster of Hodgkin-Huxley neurons.

local p = fn.args{ size = 100, trials = 16, steps = 5000 }

local net = fn.network{
  clusters = { { size = p.size, model = fn.models.hodgkin_huxley, noise = 0.3,
                 stimulus = fn.pulse{ amplitude = 10, start = 20, width = 2 } } },
  coupling = 2,
}
local firing = net:run{ method = "langevin", duration = p.steps * 0.01, trials = p.trials }:firing(1)
print("jitter " .. firing.jitter_local .. ", its error " .. firing.stderr.jitter_local)

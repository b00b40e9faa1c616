-- Benchmark: one coupled cluster, whose model is typed here as a user would type it.

local p = fn.args{ method = "langevin", size = 100, trials = 16, steps = 20000, sample = 0.1, export = false }

local model = fn.model{
  equations = [[
    dx/dt = k*x*(x - a)*(1 - x) - c*y + input
    dy/dt = b*x - d*y + e
  ]],
  params = { k = 0.5, a = 0.1, b = 0.015, c = 1, d = 0.003, e = 0, theta = 0.5, alpha = 0.1 },
  output = "1/(1 + exp(-(x - theta)/alpha))",
  threshold = "theta", rearm = "theta/2", refractory = 10,
}
local net = fn.network{
  clusters = { { size = p.size, model = model, noise = 0.01,
                 stimulus = fn.pulse{ amplitude = 0.1, start = 100, width = 10 } } },
  coupling = 0.2,
}
local duration = p.steps * 0.01
if p.export then
  print(net:equations{ method = p.method, format = "xpp", duration = duration })
  return
end

local r = net:run{ method = p.method, duration = duration, trials = p.trials, sample = p.sample }
print("mean x at the end: " .. r:at("1.mu.x", duration))
local firing = r:firing(1)
if firing and firing.stderr then
  print("its error: " .. r:stderr("1.mu.x", duration))
  print("jitter " .. firing.jitter_local .. ", its error " .. firing.stderr.jitter_local)
end

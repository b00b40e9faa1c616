-- Benchmark: a sweep of the mean-field theory over the coupling, up to 0.2.

local p = fn.args{ points = 500 }

local rows = fn.sweep{
  over = { w = fn.linspace(0.01, 0.2, p.points) },
  network = function(point)
    return fn.network{
      clusters = { { size = 100, noise = 0.01, stimulus = fn.pulse{ amplitude = 0.1, start = 100, width = 10 } } },
      coupling = point.w,
    }
  end,
  run = { method = "dmf", duration = 200 },
  measure = function(r)
    return { x = r:at("1.mu.x", 200), jitter = r:firing(1).jitter_local, smax = r:max("1.sync") }
  end,
}
print("mean x at the end: " .. rows[#rows].x)

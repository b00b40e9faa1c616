-- Fig. 7: the peak of the synchronisation ratio against the coupling, with the fitted formula (74).
-- From Hasegawa (2003). The formula keeps the paper's coefficients, and is meant for w up to 0.2.
-- thresholds.lua finds where each curve reaches 0.3.

local p = fn.args{
  trials = 256, -- at each point of the direct simulation; the paper has 100
}

local sizes = { 10, 20, 50, 100 }
local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local function sweep(method, couplings)
  return fn.sweep{
    over = { size = sizes, w = couplings },
    network = function(q)
      return fn.network{ clusters = { { size = q.size, noise = 0.01, stimulus = pulse } }, coupling = q.w }
    end,
    run = { method = method, duration = 150, trials = p.trials, record = "1.sync" },
    measure = function(r)
      local peak, time = r:max("1.sync")
      return { peak = peak, time = time, stderr = r:stderr("1.sync", time) }
    end,
  }
end
local theory, direct = sweep("dmf", fn.linspace(0, 0.4, 41)), sweep("langevin", fn.linspace(0.05, 0.4, 8))
theory:save("fig07-theory.csv")
direct:save("fig07-simulation.csv")

local curves = {}
for i, N in ipairs(sizes) do
  local others, b1, b2 = 1 - 1 / N, 22, -290
  table.insert(curves, { rows = theory, where = { size = N }, x = "w", y = "peak", style = "line", colour = i, label = "" })
  table.insert(curves, { rows = direct, where = { size = N }, x = "w", y = "peak", error = "stderr", colour = i,
    marker = ({ "square", "triangle", "triangle-down", "circle" })[i], open = true, label = "N = " .. N })
  table.insert(curves, { x = fn.linspace(0, 0.2, 41), style = "dashed", colour = i, label = "",
    y = function(w) return others / N * (b1 * w + (b2 + others ^ 2 * b1 ^ 2) * w ^ 2) end })
end
fn.plot{
  file = "fig07.png", curves = curves, xlabel = "coupling w", ylabel = "S_{max}", yrange = { 0, 1 },
  title = "Lines: theory. Points: simulation. Dashes: formula (74)",
}

-- At w = 0.2, against SciPy, and against 4,096 trials or more of a C program.
local dmf = { [10] = 0.6293315, [20] = 0.4554281, [50] = 0.2488411, [100] = 0.1417014 }
local langevin = { [10] = { 0.6464, 0.0027 }, [100] = { 0.1520, 0.0032 } } -- and its standard error
for _, row in ipairs(theory) do
  if row.w == 0.2 then fn.expect("theory at N = " .. row.size, row.peak, dmf[row.size], 1e-5) end
end
for _, row in ipairs(direct) do
  local known = langevin[row.size]
  if row.w == 0.2 and known and p.trials >= 100 then
    fn.expect("simulation at N = " .. row.size, row.peak, known[1], 4.5 * math.sqrt(row.stderr ^ 2 + known[2] ^ 2))
  end
end

-- Fig. 2: the distribution of firing times, of single neurons (local) and of their average (global).
-- From Hasegawa (2003). W is the probability of being above the threshold θ, and Z = dW/dt while the mean rises:
-- the paper's (59), (60) and (67) drop θ from that derivative. It quotes a jitter of 0.37; its equations give 0.395.

local p = fn.args{
  trials = 2000, -- of the direct simulation; the paper has 100
}

local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local net = fn.network{ clusters = { { name = "E", size = 100, noise = 0.01, stimulus = pulse } } }
local record = { "E.stimulus", "E.above_*", "E.rate_*" }
local theory = net:run{ method = "dmf", duration = 130, dt = 0.002, sample = 0.004, record = record }
local direct = net:run{ method = "langevin", duration = 130, sample = 0.02, record = record, trials = p.trials }

local function beside_input(key, ylabel)
  local input = { x = theory.t, y = theory:series("E.stimulus"), style = "dotted", colour = 3, label = "input" }
  return { series = key, ylabel = ylabel, xrange = { 95, 130 }, curves = { input } }
end
fn.plot{
  file = "fig02.png", results = { theory, direct }, names = { "theory", "simulation" }, colour = { 1, 2 }, columns = 2,
  panels = {
    beside_input("E.above_local", "W, local"),
    { series = "E.rate_local", ylabel = "Z, local", xrange = { 102.5, 106.5 } },
    beside_input("E.above_global", "W, global"),
    { series = "E.rate_global", ylabel = "Z, global", xrange = { 104.3, 104.7 } },
  },
}

-- Against SciPy, and against 8,192 trials of a C program.
local dmf, langevin = theory:firing("E"), direct:firing("E")
for _, known in ipairs{
  { "time",          dmf = 104.522488, langevin = 104.538338, stderr = 0.000412 },
  { "jitter_local",  dmf = 0.3948943,  langevin = 0.4090992,  stderr = 0.000320 },
  { "jitter_global", dmf = 0.0394894,  langevin = 0.0403295,  stderr = 0.000298 },
} do
  local key = known[1]
  print(string.format("%-13s  theory %.4f, simulation %.4f ± %.4f", key, dmf[key], langevin[key], langevin.stderr[key]))
  fn.expect("theory " .. key, dmf[key], known.dmf, 1e-4 * known.dmf)
  if p.trials >= 100 then
    fn.expect("simulated " .. key, langevin[key], known.langevin, 4.5 * math.sqrt(langevin.stderr[key] ^ 2 + known.stderr ^ 2))
  end
end

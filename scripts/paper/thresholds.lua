-- The paper's thresholds, by bisection: the pulse A_c, the forward coupling w₂c and the coupling w_m(N).
-- From Hasegawa (2003). What it quotes is printed beside what its equations give; the checks come from another program.

local function pulse(amplitude) return fn.pulse{ amplitude = amplitude, start = 100, width = 10 } end

local rows = fn.rows({}, { "threshold", "paper", "fnsim" })
local function find(name, quoted, known, search)
  search.tolerance = 1e-6
  local value = fn.bisect(search)
  table.insert(rows, { threshold = name, paper = quoted, fnsim = value })
  fn.expect(name, value, known[1], known.within)
end

-- The weakest pulse that fires a neuron. Without noise the means are exact.
find("A_c", 0.0442, { 0.044399, within = 2e-6 }, { from = 0.01, to = 0.1, test = function(amplitude)
  local net = fn.network{ clusters = { { size = 1, stimulus = pulse(amplitude) } } }
  return net:run{ method = "means", duration = 200, record = {} }:firing(1)
end })

-- The weakest forward coupling that takes a spike to the tenth cluster, without noise.
for _, case in ipairs{
  { within = 0,   quoted = 0.064, known = 0.06453 },
  { within = 0.1, quoted = 0.028, known = 0.02827 },
  { within = 0.2, quoted = 0.020, known = 0.02013 },
} do
  local clusters = {}
  for m = 1, 10 do clusters[m] = { size = 100, stimulus = m == 1 and pulse(0.1) or 0 } end
  find("w₂c at w₁ = " .. case.within, case.quoted, { case.known, within = 1e-5 }, { from = 0.01, to = 0.1, test = function(w)
    local net = fn.network{ clusters = clusters, coupling = fn.chain(10, { within = case.within, forward = w }) }
    return net:run{ method = "means", duration = 400, record = {} }:firing(10)
  end })
end

-- The coupling at which the synchronisation ratio peaks at 0.3, for β = 0.01.
for _, case in ipairs{
  { size = 10,  quoted = 0.101, known = 0.0977 },
  { size = 20,  quoted = 0.147, known = 0.1427 },
  { size = 50,  quoted = 0.237, known = 0.2262 },
  { size = 100, quoted = 0.322, known = 0.3082 },
} do
  find("w_m at N = " .. case.size, case.quoted, { case.known, within = 1e-4 }, { from = 0.05, to = 0.4, test = function(w)
    local net = fn.network{ clusters = { { size = case.size, noise = 0.01, stimulus = pulse(0.1) } }, coupling = w }
    return net:run{ method = "dmf", duration = 150, record = "1.sync" }:max("1.sync") > 0.3
  end })
end

print(rows)
rows:save("thresholds.csv")

-- Judges r.trusted by direct simulation, on 480 networks of three models. It takes a few minutes.
-- Every run whose jitter is off by more than 25% must be untrusted, and 90% of those within 10% must be trusted.
-- The limits of the warnings were set on the calibration half alone.

local p = fn.args{
  networks = 480, -- a multiple of 48 fills both halves alike
  trials = 1000,  -- of each direct simulation
  draw = 1,       -- the seed of the networks; another gives a grid that no limit was set on
}

-- Each model's own scales. A pulse of amplitude `critical` just fires a neuron without noise, and a link of
-- `weight` carries a spike with some room to spare. `hop` is the time allowed for each further cluster.
local scales = {
  fitzhugh_nagumo = { critical = 0.0444, width = 10, start = 40, hop = 8, noise = 0.01, weight = 0.1, dt = 0.02 },
  hodgkin_huxley = { critical = 3.86, width = 2, start = 12, hop = 3, noise = 0.4, weight = 10, dt = 0.01 },
  morris_lecar = { critical = 85.3, width = 20, start = 80, hop = 16, noise = 0.8, weight = 130, dt = 0.05 },
}

local function uniform(from, to) return from + (to - from) * math.random() end
local function log_uniform(from, to) return from * (to / from) ^ math.random() end
local function one_of(list) return list[math.random(#list)] end

-- A family draws a network in units of the scales: each cluster's size and pulse, the coupling, and any common noise.
local function strong() return uniform(1.4, 3) end
local function lone(amplitude)
  local size = one_of{ 1, 3, 10, 30, 100 }
  return { sizes = { size }, pulses = { amplitude }, coupling = { { size > 1 and one_of{ 0, 1, 1 } * uniform(-0.3, 2) or 0 } } }
end
local function row_of(length, forward)
  local size, shape = one_of{ 2, 5, 10, 20 }, { sizes = {}, pulses = { strong() } }
  for m = 1, length do shape.sizes[m] = size end
  shape.coupling = fn.chain(length, { within = uniform(0, 1), forward = forward })
  return shape
end

local families = {
  { "one cluster", function() return lone(strong()) end },
  { "near threshold", function() return lone(uniform(0.6, 1.4)) end },
  { "chain", function() return row_of(math.random(2, 5), uniform(0.5, 2)) end },
  { "loop", function()
    local length, driven = math.random(2, 3), math.random() < 0.7
    local shape = row_of(length, driven and log_uniform(0.05, 1.5) or uniform(0.8, 2))
    shape.coupling[1][length] = shape.coupling[2][1]
    for m = 2, driven and length or 0 do shape.pulses[m] = strong() end
    return shape
  end },
  { "E-I pair", function()
    local size = one_of{ 2, 5, 10 }
    return {
      sizes = { 4 * size, size }, pulses = { strong(), one_of{ 0, 1 } * strong() },
      coupling = { { uniform(0, 2), -uniform(0, 1.5) }, { uniform(0.3, 2), -uniform(0, 0.5) } },
    }
  end },
  { "common noise", function()
    local shape = lone(strong())
    if math.random() < 0.5 then
      shape = row_of(2, log_uniform(0.1, 2))
      shape.pulses[2] = strong()
    end
    shape[one_of{ "cluster_noise", "network_noise" }] = log_uniform(0.1, 1.5)
    return shape
  end },
}

-- Families and models take turns, and so do the halves, in blocks that hold every pairing of the two.
local function draw_case(index)
  local family = families[(index - 1) % #families + 1]
  local turn = math.floor((index - 1) / #families)
  local model = ({ "fitzhugh_nagumo", "hodgkin_huxley", "fitzhugh_nagumo", "morris_lecar" })[turn % 4 + 1]
  return {
    index = index, family = family[1], model = model, shape = family[2](), noise = log_uniform(0.15, 5) * scales[model].noise,
    half = math.floor(turn / 4) % 2 == 0 and "calibration" or "held out",
  }
end

local function run(case, method, loudness)
  local scale, shape, noise = scales[case.model], case.shape, case.noise * (loudness or 1)
  local clusters, coupling = {}, {}
  for m, size in ipairs(shape.sizes) do
    clusters[m] = {
      size = size, model = fn.models[case.model], noise = noise,
      common_noise = shape.cluster_noise and shape.cluster_noise * noise,
      stimulus = fn.pulse{ amplitude = (shape.pulses[m] or 0) * scale.critical, start = scale.start, width = scale.width },
    }
    coupling[m] = {}
    for n, weight in ipairs(shape.coupling[m]) do coupling[m][n] = weight * scale.weight end
  end
  local net = fn.network{
    clusters = clusters, coupling = coupling, common_noise = shape.network_noise and shape.network_noise * noise,
  }
  return net:run{
    method = method, duration = 2 * scale.start + (#clusters - 1) * scale.hop, dt = scale.dt,
    trials = p.trials, seed = case.index, record = {},
  }
end

-- Returns nil for a theory that blows up. That is an error, so it gives no number to trust.
local function try(case, method, loudness)
  local ran, result = pcall(run, case, method, loudness)
  if not ran and not tostring(result):find("blew up") then error(result, 0) end
  return ran and result or nil
end

math.randomseed(p.draw)
local cases = {}
for index = 1, p.networks do cases[index] = draw_case(index) end

-- Compares a theory with the simulation in every cluster. A run is
--   "off"       if a jitter is off by over 25%, or the share of neurons that fire by over 0.05, even with the
--               simulation moved two standard errors towards the theory;
--   "maybe off" if that is so only without the allowance;
--   "close"     if, with no allowance, every jitter is within 10% and every share within 0.02;
--   "between"   otherwise.
local function classify(theory, direct)
  local jitter, sure_jitter, share, sure_share = 0, 0, 0, 0
  local silent = { fraction = 0, stderr = { fraction = 0 } }
  for m = 1, #theory.clusters do
    local said, seen = theory:firing(m) or silent, direct:firing(m) or silent
    local gap = math.abs(said.fraction - seen.fraction)
    if gap ~= gap then gap = 1 end
    share, sure_share = math.max(share, gap), math.max(sure_share, gap - 2 * seen.stderr.fraction)
    for _, key in ipairs(said ~= silent and { "jitter_local", "jitter_global" } or {}) do
      local miss = seen[key] and said[key] and math.abs(said[key] / seen[key] - 1) or math.huge
      local allowance = seen.stderr[key] and 2 * seen.stderr[key] / seen[key] or 0
      if miss ~= miss then miss = math.huge end
      if allowance ~= allowance then allowance = 0 end
      jitter, sure_jitter = math.max(jitter, miss), math.max(sure_jitter, miss - allowance)
    end
  end
  local class = (sure_jitter > 0.25 or sure_share > 0.05) and "off" or (jitter > 0.25 or share > 0.05) and "maybe off"
    or (jitter <= 0.1 and share <= 0.02) and "close" or "between"
  return class, jitter, share
end

-- The distance from the next lower order, which is the same theory with the noise scaled down and the jitters scaled
-- up. It is an estimate of the closure's error that the warnings do not use, and is here for comparison.
local function lower_order_distance(case, method, theory)
  local loudness, distance = 1e-3, 0
  local linear = try(case, method, loudness)
  if not linear then return math.huge end
  for m = 1, #theory.clusters do
    local high, low = theory:firing(m), linear:firing(m)
    if (high == nil) ~= (low == nil) then return math.huge end
    for _, key in ipairs(high and { "jitter_local", "jitter_global" } or {}) do
      local gap = math.abs(high[key] * loudness / low[key] - 1)
      distance = math.max(distance, gap == gap and gap or math.huge)
    end
  end
  return distance
end

local runs = fn.rows({}, { "network", "half", "family", "model", "method", "class", "trusted", "jitter_error", "share_error" })
for _, case in ipairs(cases) do
  local direct = run(case, "langevin")
  assert(direct.trusted, "the step of a direct simulation is too large")
  local several = #case.shape.sizes > 1
  for _, method in ipairs(several and { "dmf", "dmf-full" } or { "dmf" }) do
    local theory = try(case, method)
    local r = { network = case.index, half = case.half, family = case.family, model = case.model, method = method }
    r.class, r.trusted = "blew up", false
    if theory then
      r.trusted, r.class, r.jitter_error, r.share_error = theory.trusted, classify(theory, direct)
      r.lower_order = (method == "dmf-full" or not several) and lower_order_distance(case, method, theory) or nil
    end
    runs[#runs + 1] = r
  end
end
runs:save("runs.csv")

local function count(half, class, test)
  local total = 0
  for _, r in ipairs(runs) do
    if r.half == half and r.class == class and (not test or test(r)) then total = total + 1 end
  end
  return total
end
local function is_trusted(r) return r.trusted end

local halves, summary = { "calibration", "held out" }, fn.rows({}, { "half", "class", "runs", "trusted" })
for _, half in ipairs(halves) do
  for _, class in ipairs{ "close", "between", "maybe off", "off", "blew up" } do
    summary[#summary + 1] = { half = half, class = class, runs = count(half, class), trusted = count(half, class, is_trusted) }
  end
end
print(summary)
summary:save("summary.csv")

-- The lower order gets the tightest limit that still trusts 90% of the close runs in the calibration half.
local distances = {}
for _, r in ipairs(runs) do
  if r.half == "calibration" and r.class == "close" then distances[#distances + 1] = r.lower_order end
end
table.sort(distances)
local limit = distances[math.ceil(0.9 * #distances)] or 0
print("\nWhere only the closure can be at fault (one cluster, or dmf-full),")
print(("a limit of %.3f on the distance from the lower order would trust"):format(limit))
for _, half in ipairs(halves) do
  print(("  %s: %d of the %d runs that are off"):format(half,
    count(half, "off", function(r) return r.lower_order and r.lower_order <= limit end),
    count(half, "off", function(r) return r.lower_order end)))
end

for _, half in ipairs(halves) do
  local close, off = count(half, "close"), count(half, "off")
  assert(math.min(close, off) >= p.networks / 10, half .. ": too few runs are close, or too few are off, to judge by")
  fn.expect(half .. ": runs that are off but trusted", count(half, "off", is_trusted), 0, 0)
  fn.expect(half .. ": share of the close runs that are trusted", count(half, "close", is_trusted) / close, 1, 0.1)
end

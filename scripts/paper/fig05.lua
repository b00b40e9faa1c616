-- Fig. 5: the local and global jitter against the coupling, with the fitted formula (73).
-- From Hasegawa (2003). The 2.71 that it gives for δt(0, 1), the jitter of one neuron, is the reciprocal of its own
-- 0.37; here the formula takes the theory's value.

local p = fn.args{
  trials = 400, -- at each point of the direct simulation; the paper has 100
}

local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local rows = fn.sweep{
  over = { w = fn.linspace(0, 0.4, 9), size = { 100, 10 }, method = { "dmf", "langevin" } },
  network = function(q)
    return fn.network{ clusters = { { size = q.size, noise = 0.01, stimulus = pulse } }, coupling = q.w }
  end,
  run = function(q) return { method = q.method, duration = 115, trials = p.trials, record = {} } end,
  measure = function(r) return r:firing(1) end,
}
rows:save("fig05.csv")

local single = rows[1].jitter_local -- δt(0, 1): without coupling the size does not matter
local function panel(N)
  local y, marker, colour = { "jitter_local", "jitter_global" }, { "square", "circle" }, { 1, 2 }
  return { title = "N = " .. N, curves = {
    { x = "w", y = y, where = { size = N, method = "dmf" }, style = "line", colour = colour,
      label = { "local, theory", "global, theory" } },
    { x = "w", y = y, where = { size = N, method = "langevin" }, marker = marker, open = true, colour = colour,
      error = { "stderr.jitter_local", "stderr.jitter_global" }, label = { "local, simulation", "global, simulation" } },
    { x = fn.linspace(0, 0.2, 41), style = "dashed", colour = 3, label = "formula (73)",
      y = function(w) return single * (1 - (1 - 1 / N) * (7.0 * w - 11.0 * w ^ 2) / 2) end },
  } }
end
fn.plot{
  file = "fig05.png", rows = rows, panels = { panel(100), panel(10) }, columns = 2,
  xlabel = "coupling w", ylabel = "jitter δt", yrange = { 0, 0.45 },
}

-- Against SciPy, and against 8,192 trials or more of a C program.
for _, known in ipairs{
  { "jitter_local",  size = 100, w = 0.1, dmf = 0.2716641, langevin = 0.279648, stderr = 0.000211 },
  { "jitter_local",  size = 100, w = 0.2, dmf = 0.2063442, langevin = 0.213707, stderr = 0.000165 },
  { "jitter_global", size = 100, w = 0.2, dmf = 0.0405110, langevin = 0.042141, stderr = 0.000384 },
  { "jitter_local",  size = 10,  w = 0.2, dmf = 0.2287796, langevin = 0.237706, stderr = 0.000553 },
  { "jitter_global", size = 10,  w = 0.2, dmf = 0.1271353, langevin = 0.132764, stderr = 0.000704 },
} do
  for _, row in ipairs(rows) do
    if row.size == known.size and row.w == known.w and (row.method == "dmf" or p.trials >= 100) then
      local key, stderr = known[1], row["stderr." .. known[1]]
      local tolerance = stderr and 4.5 * math.sqrt(stderr ^ 2 + known.stderr ^ 2) or 1e-4 * known.dmf
      fn.expect(row.method .. " " .. key .. " at N = " .. row.size .. ", w = " .. row.w, row[key], known[row.method], tolerance)
    end
  end
end

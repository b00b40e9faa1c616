-- Fig. 4: the local and global jitter against the number of neurons, with the fitted formula (73).
-- From Hasegawa (2003). The 2.71 that it gives for δt(0, 1), the jitter of one neuron, is the reciprocal of its own
-- 0.37; here the formula takes the theory's value. The paper lifts the formula clear of (b); here it has panel (c).

local p = fn.args{
  trials = 128, -- at each point of the direct simulation, and ten times as many up to N = 20
}

local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local rows = fn.sweep{
  over = { w = { 0, 0.2 }, size = { 1, 2, 3, 5, 10, 20, 50, 100, 300, 1000 }, method = { "dmf", "langevin" } },
  network = function(q) -- a lone neuron has no other to couple to
    return fn.network{ clusters = { { size = q.size, noise = 0.01, stimulus = pulse } }, coupling = q.size > 1 and q.w or 0 }
  end,
  run = function(q)
    return { method = q.method, duration = 115, trials = p.trials * (q.size <= 20 and 10 or 1), record = {} }
  end,
  measure = function(r) return r:firing(1) end,
}
rows:save("fig04.csv")

local function jitter(kind, w, colour, marker)
  local y = "jitter_" .. kind
  return { x = "size", y = y, where = { w = w, method = "dmf" }, style = "line", colour = colour, label = kind .. ", theory" },
    { x = "size", y = y, where = { w = w, method = "langevin" }, error = "stderr." .. y,
      marker = marker, open = true, colour = colour, label = kind .. ", simulation" }
end
local function panel(w)
  local curves = { jitter("local", w, 1, "square") }
  curves[3], curves[4] = jitter("global", w, 2, "circle")
  return { title = "w = " .. w, curves = curves, ylog = true, yrange = { 0.005, 0.6 }, legend = w == 0 }
end

local single = rows[1].jitter_local -- δt(0, 1)
local fitted = { jitter("local", 0.2, 1, "square") }
for n, style in ipairs{ "dashed", "dotted" } do
  table.insert(fitted, {
    x = fn.logspace(1, 1000, 100), style = style, colour = 2 + n, label = "(73), n = " .. n,
    y = function(N) return single * (1 - (1 - 1 / N) ^ n * (7.0 * 0.2 - 11.0 * 0.2 ^ 2) / 2) end,
  })
end
fn.plot{
  file = "fig04.png", rows = rows, xlog = true, xlabel = "neurons N", ylabel = "jitter δt", columns = 3, width = 9, height = 3.4,
  panels = { panel(0), panel(0.2), { title = "w = 0.2, local", curves = fitted } },
}

-- Without coupling the local jitter is that of one neuron (SciPy; 8,192 trials of a C program),
-- and in the theory the global jitter is 1/√N of it, as (70) says.
local coupled = { [10] = 0.2287796, [100] = 0.2063442, [1000] = 0.2039404 }
for _, row in ipairs(rows) do
  local name = row.method .. " at w = " .. row.w .. ", N = " .. row.size
  if row.method == "dmf" and row.w == 0 then
    fn.expect(name .. ", local", row.jitter_local, 0.3948943, 4e-5)
    fn.expect(name .. ", global", row.jitter_global, row.jitter_local / math.sqrt(row.size), 1e-9)
  elseif row.method == "dmf" and coupled[row.size] then
    fn.expect(name, row.jitter_local, coupled[row.size], 2e-5)
  elseif row.w == 0 and p.trials >= 100 then
    fn.expect(name, row.jitter_local, 0.409099, 4.5 * math.sqrt(row["stderr.jitter_local"] ^ 2 + 0.00032 ^ 2))
  end
end

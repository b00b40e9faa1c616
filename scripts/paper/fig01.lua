-- Fig. 1: the means, variances and covariances of 100 uncoupled neurons, by theory and by simulation.
-- From Hasegawa (2003), whose indices 1 and 2 are x and y here. Without coupling ρ = γ/N, as its (52) says:
-- the γ/√N of its Appendix D is a misprint, as is −cμ₁ for −cμ₂ in (B1).

local p = fn.args{
  trials = 1000, -- of the direct simulation; the paper has 100
}

local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local net = fn.network{ clusters = { { name = "E", size = 100, noise = 0.01, stimulus = pulse } } }
local theory = net:run{ method = "dmf", duration = 200 }
local direct = net:run{ method = "langevin", duration = 200, trials = p.trials }

local panels = {
  { series = "E.mu.x", ylabel = "μ_{x}", legend = true,
    curves = { { x = theory.t, y = theory:series("E.stimulus"), style = "dotted", colour = 3, label = "input" } } },
  { series = "E.mu.y", ylabel = "μ_{y}" },
}
for _, pair in ipairs{ "x.x", "y.y", "x.y" } do
  local index = "_{" .. pair:gsub("%.", "") .. "}"
  table.insert(panels, { series = "E.gamma." .. pair, ylabel = "γ" .. index })
  table.insert(panels, { series = "E.rho." .. pair, scale = 100, ylabel = "100 ρ" .. index })
end
fn.plot{
  file = "fig01.png", results = { theory, direct }, names = { "theory", "simulation" }, colour = { 1, 2 },
  panels = panels, columns = 2, xrange = { 50, 200 }, legend = false,
}

-- The peaks of the theory, against SciPy's solution of (20)-(27).
for _, known in ipairs{
  { "mu.x", 1.002854 }, { "mu.y", 0.1689600 },
  { "gamma.x.x", 4.075758e-3 }, { "gamma.y.y", 2.836447e-5 }, { "gamma.x.y", 1.160552e-4 },
} do
  local peak, time = theory:max("E." .. known[1])
  print(string.format("peak of %-9s  theory %.4g at t = %.1f, simulation %.4g at t = %.1f",
    known[1], peak, time, direct:max("E." .. known[1])))
  fn.expect("peak of " .. known[1], peak, known[2], 1e-4 * known[2])
end

-- ρ = γ/N: exactly in the theory, and within 4.5 standard errors in the simulation.
for _, pair in ipairs{ "x.x", "y.y", "x.y" } do
  local gamma, rho, row = "E.gamma." .. pair, "E.rho." .. pair, 1051 -- t = 105
  fn.expect("theory " .. rho, theory:series(rho)[row], theory:series(gamma)[row] / 100, 1e-14)
  if p.trials >= 100 then
    fn.expect("simulated " .. rho, direct:series(rho)[row], direct:series(gamma)[row] / 100, 4.5 * direct:stderr(rho)[row])
  end
end

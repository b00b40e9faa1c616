-- Fig. 6: the synchronisation ratio S of 100 coupled neurons as they answer a pulse.
-- From Hasegawa (2003), which quotes peaks of 0.041 and 0.132. Its equations give 0.0426 and 0.1417.

local p = fn.args{ trials = 1000 } -- of each direct simulation
local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }

local panels = {}
for i, case in ipairs{ -- S at its peak, from SciPy and from 4,096 trials of a C program
  { w = 0.1, t = 122.9, dmf = 0.0426393, langevin = 0.0453, stderr = 0.0011 },
  { w = 0.2, t = 127.2, dmf = 0.1417014, langevin = 0.1520, stderr = 0.0032 },
} do
  local net = fn.network{ clusters = { { name = "E", size = 100, noise = 0.01, stimulus = pulse } }, coupling = case.w }
  local theory = net:run{ method = "dmf", duration = 160 }
  local direct = net:run{ method = "langevin", duration = 160, trials = p.trials }
  panels[i] = { title = "w = " .. case.w, results = { theory, direct } }

  local S, stderr = direct:at("E.sync", case.t), direct:stderr("E.sync", case.t)
  print(string.format("w = %g: theory %.4f, simulation %.4f ± %.4f", case.w, theory:max("E.sync"), S, stderr))
  fn.expect("theory", theory:max("E.sync"), case.dmf, 1e-5)
  if p.trials >= 100 then fn.expect("simulation", S, case.langevin, 4.5 * math.sqrt(stderr ^ 2 + case.stderr ^ 2)) end
end

fn.plot{
  file = "fig06.png", panels = panels, columns = 2, series = "E.sync", bands = true, ylabel = "synchronisation S",
  names = { "theory", "simulation" }, colour = { 1, 2 }, xrange = { 90, 160 }, yrange = { -0.01, 0.16 },
}

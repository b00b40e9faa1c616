-- A few seconds of work, as a sweep or as one run of many trials.
local p = fn.args{ kind = "sweep", points = 12, trials = 4200, noise = 0.01 }

local function cluster(amplitude)
  local pulse = fn.pulse{ amplitude = amplitude, start = 10, width = 10 }
  return fn.network{ clusters = { { size = 100, noise = p.noise, stimulus = pulse } }, coupling = 0.1 }
end

if p.kind == "trials" then
  local r = cluster(0.1):run{ method = "langevin", duration = 100, sample = 1, trials = p.trials }
  r:save("data.csv", { stderr = true })
  print(r)
  return
end

local amplitudes = {}
for i = 1, p.points do amplitudes[i] = 0.1 + i / 100 end
fn.sweep{
  over = { amplitude = amplitudes, method = { "dmf", "langevin" } },
  network = function(q) return cluster(q.amplitude) end,
  run = function(q) return { method = q.method, duration = 100, sample = 1, trials = p.trials / 12 } end,
  measure = function(r)
    local firing = r:firing(1)
    return { firing = firing, smax = r:max("1.sync"), spread = r:at("1.gamma.x.x", firing.time) }
  end,
}:save("data.csv")

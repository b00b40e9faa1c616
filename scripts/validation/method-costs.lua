-- Times the five methods on one cluster and on a chain of ten. Run it with --threads 1.

local pulse = fn.pulse{ amplitude = 0.1, start = 100, width = 10 }
local repeats = { means = 10, dmf = 10, ["dmf-full"] = 10, moments = 1, langevin = 2 }
local rows = fn.rows({}, { "clusters", "method", "equations", "milliseconds" })

for _, length in ipairs{ 1, 10 } do
  local clusters = {}
  for m = 1, length do
    clusters[m] = { size = 100, noise = 0.01, stimulus = m == 1 and pulse or nil }
  end
  local net = fn.network{ clusters = clusters, coupling = fn.chain(length, { within = 0.1, forward = 0.1 }) }
  for _, method in ipairs{ "means", "dmf", "dmf-full", "moments", "langevin" } do
    if method ~= "moments" or length == 1 then -- for 1,000 neurons it has two million equations
      local row = { clusters = length, method = method, milliseconds = math.huge }
      for _ = 1, repeats[method] do
        local start = os.clock()
        row.equations = net:run{ method = method, duration = 200, record = {} }.dimension
        row.milliseconds = math.min(row.milliseconds, 1000 * (os.clock() - start))
      end
      rows[#rows + 1] = row
    end
  end
end
print(rows)

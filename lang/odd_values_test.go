package lang

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// Each call is given a good table in which one field at a time is replaced by each of these.
const oddValues = `{ 0, -1, 0.5, 0/0, 1/0, "", "x", "*", true, false, {}, { {} }, { 1 }, { "x" }, { 1, "x" }, { { 1 } }, { x = 1 }, { x = {} },
  { [0] = 1 }, { [true] = 1 }, print, function() end, net, r, pulse, fn.models, fn.normal(0, 1), rows, wide, wide[1] }`

const oddPrelude = `local pulse = fn.pulse{ amplitude = 0.1, start = 1, width = 1 }
local net = fn.network{ clusters = { { size = 2, noise = 0.01, stimulus = pulse } } }
local r = net:run{ method = "langevin", duration = 1, trials = 3, spikes = true }
local theory = net:run{ duration = 1 }
local rows, wide = fn.rows{ { a = 1, b = 2, c = 3 } }, fn.chain(101, { forward = 1 })
`

// No value in any field may reach a Go panic, or an error without a place.
func TestOddValuesGetAnErrorWithAPlace(t *testing.T) {
	const fail = `, width = 1e9` // so that a valid plot is refused before it is drawn
	fieldsOf := map[string][]string{}
	for _, section := range documentation() {
		for _, e := range section.Entries {
			for _, f := range e.Fields {
				fieldsOf[e.Name] = append(fieldsOf[e.Name], f.Name)
			}
		}
	}
	placed := regexp.MustCompile(`^\S*s\.lua:\d+: `)
	for _, c := range []struct{ entry, call, good string }{
		{"fn.network", "fn.network(t)", "clusters = { { size = 2 } }, coupling = 1"},
		{"cluster", "fn.network{ clusters = { t } }", "size = 1"},
		{"connection", "fn.network{ clusters = { { size = 2 } }, connections = { t } }", "from = 1, to = 1, weight = 1"},
		{"fn.model", "print(fn.model(t))", `equations = "x' = 1", threshold = 1`},
		{"fn.train", "fn.train(t)", "amplitude = 1, width = 1, period = 2"},
		{"fn.samples", "fn.samples(t)", "t = { 0, 1 }, values = { 0, 1 }"},
		{"fn.ring", "fn.ring(3, t)", ""},
		{"fn.small_world", "fn.small_world(5, t)", "rewire = 0.5, weight = 1"},
		{"net:run", "print(net:run(t))", `method = "langevin", duration = 0.1, trials = 2`},
		{"net:equations", "net:equations(t)", ""},
		{"fn.sweep", "print(fn.sweep(t))", "over = { a = { 1 } }, network = net, run = { duration = 0.1 }"},
		{"fn.bisect", "fn.bisect(t)", "from = 0.1, to = 1, test = function(x) return x > 0.3 end"},
		{"fn.compare", "fn.compare(r, theory, t)", ""},
		{"fn.read_table", `fn.read_table("s.lua", t)`, ""},
		{"fn.plot", "fn.plot(t)", "results = { r, theory }, raster = r" + fail},
		{"fn.plot", "fn.plot(t)", `rows = rows, x = "a", y = "b"` + fail},
		{"fn.plot", "fn.plot(t)", `rows = rows, x = "a", y = "b", z = "c"` + fail},
		{"fn.plot", "fn.plot(t)", "z = { { 1 } }" + fail},
		{"curve", "fn.plot{ curves = { t }" + fail + " }", "x = { 1 }, y = { 1 }"},
	} {
		t.Run(c.entry, func(t *testing.T) {
			t.Parallel()
			script := oddPrelude + fmt.Sprintf(`for field in (%q):gmatch("%%S+") do
  for _, value in ipairs(%s) do
    local t = { %s }
    t[field] = value
    local ok, message = pcall(function() %s end)
    if not ok then print("failed: " .. message) end
  end
end`, strings.Join(fieldsOf[c.entry], " "), oddValues, c.good, c.call)
			stdout, stderr, err := runText(t, script, Config{Quiet: true})
			if err != nil && !strings.Contains(err.Error(), "1 of 1 point failed") {
				t.Fatal(err)
			}
			if !strings.Contains(stdout, "failed: ") {
				t.Error("nothing was refused")
			}
			for line := range strings.Lines(stdout + stderr) {
				message, failed := strings.CutPrefix(line, "failed: ")
				if failed && !placed.MatchString(message) || strings.Contains(line, "internal error") || strings.Contains(line, "%!") {
					t.Error(line)
				}
			}
		})
	}
}

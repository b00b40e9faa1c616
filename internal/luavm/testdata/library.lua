-- Prints what the library makes of many arguments, for comparison with Lua 5.1.

local state = 1
local function pick(list)
  state = state * 16807 % 2147483647
  return list[state % #list + 1]
end

local function join(list, most)
  local text = ""
  for _ = 1, state % most + 1 do text = text .. pick(list) end
  return text
end

local function show(ok, ...)
  if not ok then return "error" end
  local parts = {}
  for i = 1, select("#", ...) do
    local v = select(i, ...)
    parts[i] = type(v) == "string" and ("%q"):format(v):gsub("\n", "n") or tostring(v)
  end
  return table.concat(parts, " ")
end

local function check(name, f, ...) print(name, show(true, ...), "->", show(pcall(f, ...))) end

local items = { "a", "b", ".", "%a", "%d", "%s", "%W", "%p", "%x", "%u", "%c", "[ab]", "[^a]", "[a-c%d]", "[]]", "[a-]", "*", "+",
  "-", "?", "*", "+", "(", ")", "()", "(a*)", "(.)", "(%w+)", "%1", "%2", "%b()", "%f[%w]", "^", "$", "%.", "[", "]", "%%", "%" }
local letters = { "a", "a", "b", "ab", "C", "1", " ", "(", ")", ".", "]", "-", "\200", "\t", "^" }
local indices = { -9, -2, -1, 0, 1, 1, 2, 3, 9 }
local function matches(s, pattern)
  local all = {}
  for a, b in s:gmatch(pattern) do all[#all + 1] = a .. "/" .. (b or "") end
  return table.concat(all, "|")
end
for _ = 1, 4000 do
  local s, pattern = join(letters, 9), join(items, 4)
  check("find", string.find, s, pattern, pick(indices), pick{ false, false, true })
  check("match", string.match, s, pattern)
  check("gmatch", matches, s, pattern)
  check("gsub", string.gsub, s, pattern, pick{ "", "<%0>", "%1%%", "%2", 0.5 }, pick{ 0, 1, 2, 99, 99 })
  check("gsub", function(text, p) return text:gsub(p, { a = "A", b = false, 7 }) end, s, pattern)
  check("gsub", function(text, p) return text:gsub(p, function(_, b) return b end) end, s, pattern)
end
for _ = 1, 200 do
  for _, name in ipairs{ "sub", "byte", "upper", "lower", "reverse", "len" } do
    check(name, string[name], join(letters, 5), pick(indices), pick(indices))
  end
  check("rep", string.rep, pick(letters), pick(indices))
  check("char", string.char, pick(indices), 255)
  check("select", select, pick(indices), "a", "b", "c")
  check("unpack", function(...) return unpack({ 1, 2, 3, [0] = 0 }, ...) end, pick(indices), pick(indices))
  check("concat", function(...) return table.concat({ 1, 2.5, "c" }, ",", ...) end, pick(indices), pick(indices))
  check("insert", function(i) local t = { 1, 2, 3 }; table.insert(t, i, "x"); return unpack(t, -2, 9) end, pick(indices))
  check("remove", function(i) local t = { 1, 2, 3 }; return table.remove(t, i), unpack(t) end, pick(indices))
  check("sort", function(...) local t = { ... }; table.sort(t); return unpack(t) end, pick(letters), pick(letters), pick(letters))
end

local numbers = { 0, 1, -1, 7, 255, 0.5, 2.5, -1.5, 1 / 3, 1e-5, 0.0001, 123456.789, 100000, 1e6,
  1e14, 1e15, 2 ^ 53, 1e-310, "12" }
for _ = 1, 4000 do
  local layout = "%" .. pick{ "", "", "-", "+", " ", "#", "0", "+0", "-0" } .. pick{ "", "", "3", "12" }
    .. pick{ "", "", ".", ".1", ".3", ".17" }
  check("format", string.format, layout .. pick{ "d", "i", "x", "X", "o", "e", "E", "f", "g", "G", "s" }, pick(numbers))
end
for _, x in ipairs(numbers) do
  check("tostring", tostring, x)
  for _, name in ipairs{ "abs", "floor", "ceil", "sqrt", "modf", "frexp", "deg", "rad", "atan", "tanh" } do
    check(name, math[name], x)
  end
  for _, name in ipairs{ "fmod", "max", "min", "atan2" } do check(name, math[name], x, pick(numbers)) end
end
check("format", string.format, "%5s|%-5s|%c|%10f|%+e|%G|%q", "é", "é", 65, 1 / 0, -1 / 0, 1 / 0, "\0\r\"\\")
for _, text in ipairs{ "", " ", "1e", "1e+", ".", "5.", ".5", "-.5e1", "+3", "0x", "0x1F", "-0x10", "0x1p4",
  "0b1", "0o7", "1_0", "010",
  " 1 ", "\t1\r\n", "1 2", "1,5", "1e999", "inf", "-Infinity", "nan", "--1", "z", "1d3" } do
  check("tonumber", tonumber, text)
  check("add", function(s) return s + 0, -s end, text)
end
for _, base in ipairs{ 2, 8, 16, 36, 99 } do check("base", tonumber, pick{ "101", "ff", "Zz", " 17 " }, base) end
for day = 0, 400, 13 do
  check("date", os.date, "!%a %A %b %B %c %d %D %e %F %H %I %j %m %M %p %S %T %u %U %V %w %W %x %X %y %Y %%", 1e9 + day * 90000)
  check("time", function(t) return os.time(os.date("*t", t)) end, 1e9 + day * 90000)
end

-- Lua 5.1, and what fnsim adds to it.
std = "lua51"
read_globals = { "fn", table = { fields = { "pack", "unpack" } } }
max_line_length = 130
include_files = { "scripts/**/*.lua" }

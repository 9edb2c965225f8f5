assert(select("#", assert(1, 2, 3)) == 3 and select(2, pcall(assert, false, 7)) == 7 and select(-1, 1, 2, 3) == 3)
assert(tonumber(" 0x10 ") == 16 and tonumber("1e1") == 10 and tonumber("z", 36) == 35 and tonumber("1 2") == nil and tonumber({}) == nil)
assert(tostring(nil) == "nil" and tostring(true) == "true" and tostring(12) == "12" and _VERSION == "Lua 5.4")
assert(rawlen({ 1, 2 }) == 2 and rawlen("abc") == 3 and rawequal(1, 1.0) and not rawequal({}, {}))
local total, t = 0, { 1, 2, nil, 4, x = 8 }
for _, value in ipairs(t) do total = total + value end
for key, value in pairs(t) do total, t[key] = total + value, nil end
assert(total == 18 and next(t) == nil and collectgarbage() == 0)
assert(load("return 1 + ...")(2) == 3 and load("return x", "own", "t", { x = 5 })() == 5)
local pieces = { "return ", "4" }
assert(load(function () return table.remove(pieces, 1) end)() == 4)
assert(select(2, load("x =", "=chunk")):find("^chunk:1: ") and not load("break") and not load("local x <const> = 1; x = 2"))
assert(select(2, pcall(load("\nerror('late')", "=chunk"))) == "chunk:2: late")

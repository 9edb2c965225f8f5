local events = {}
for _, name in ipairs { "add", "sub", "mul", "div", "mod", "pow", "idiv", "band", "bor", "bxor", "shl", "shr", "concat", "unm", "bnot", "len" } do
  events["__" .. name] = function () return name end
end
local v = setmetatable({}, events)
assert(table.concat({ v + 1, 1 - v, v * v, v / 1, v % 1, v ^ 1, v // 1, v & 1, 1 | v, v ~ 1, v << 1, v >> 1, "a" .. v, -v, ~v, #v }, " ")
  == "add sub mul div mod pow idiv band bor bxor shl shr concat unm bnot len")
local order = { __eq = function (a, b) return a.n == b.n and 1 end, __lt = function (a, b) return a.n < b.n end, __le = function () return nil end }
local one, also, two = setmetatable({ n = 1 }, order), setmetatable({ n = 1 }, order), setmetatable({ n = 2 }, order)
assert((one == also) == true and one ~= two and one < two and two > one and (one <= two) == false and one ~= 1)
local base = { shared = 1 }
local derived = setmetatable({}, { __index = setmetatable({}, { __index = base }) })
assert(derived.shared == 1 and rawget(derived, "shared") == nil)
assert(setmetatable({}, { __index = function (_, key) return key .. key, 2 end }).ab == "abab")
local log = {}
local watched = setmetatable({ there = 1 }, { __newindex = log })
watched.there, watched.new = 2, 3
assert(watched.there == 2 and watched.new == nil and log.new == 3)
local doubled = setmetatable({}, { __newindex = function (own, key, value) rawset(own, key, 2 * value) end })
doubled.x = 4
assert(doubled.x == 8)
local callable = setmetatable({}, { __call = function (own, a, b) return own, a + b end })
assert(select(2, callable(1, 2)) == 3)
assert(tostring(setmetatable({}, { __tostring = function () return "shown" end })) == "shown")
assert(tostring(setmetatable({}, { __name = "Thing" })):find("^Thing: "))
local locked = setmetatable({}, { __metatable = "mine" })
assert(getmetatable(locked) == "mine" and not pcall(setmetatable, locked, {}))
for key in pairs(setmetatable({}, { __pairs = function () return next, { only = 1 } end })) do assert(key == "only") end
assert(getmetatable("").__index == string)

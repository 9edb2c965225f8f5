local a, b, c = (function () return 1, 2 end)()
assert(a == 1 and b == 2 and c == nil)
local i, list = 1, {}
i, list[i], a, b = i + 1, "first", b, a
assert(list[1] == "first" and i == 2 and a == 2 and b == 1)
local function sign(n) if n < 0 then return -1 elseif n == 0 then return 0 elseif n > 0 then return 1 else return "nan" end end
assert(sign(-5) == -1 and sign(0) == 0 and sign(5) == 1 and sign(0/0) == "nan")
repeat local done = i > 3; i = i + 1 until done
while true do i = i + 1; if i > 6 then break end end
assert(i == 7)
local seen = ""
for n = 1, 5 do
  if n % 2 == 0 then goto continue end
  local shown = n
  seen = seen .. shown
  ::continue::
end
do ::again:: seen = seen .. "."; if #seen < 5 then goto again end end
for n = 2, 1, -0.5 do seen = seen .. " " .. n end
for n = math.maxinteger - 1, math.maxinteger do seen = seen .. "!" end
for _ = 1, 0 do error("never") end
assert(seen == "135.. 2.0 1.5 1.0!!" and not pcall(function () for _ = 1, 2, 0 do end end))
local order <const> = {}
local function closer(name) return setmetatable({}, { __close = function (_, problem) order[#order + 1] = name .. (problem or "") end }) end
do local _ <close> = closer("a"); local _ <close> = closer("b"); local _ <close> = nil end
assert((function () local _ <close> = closer("c") return "kept" end)() == "kept")
pcall(function () local _ <close> = closer("d") error("!", 0) end)
for _ in next, { 1 }, nil, closer("e") do break end
assert(table.concat(order, " ") == "b a c d! e" and not pcall(function () local _ <close> = 1 end))

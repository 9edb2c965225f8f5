local x = 10
do local x = x + 1; assert(x == 11) end
local counters = {}
for i = 1, 2 do
  local own = i
  counters[i] = function () own, x = own + 1, x + 1 return own end
end
assert(counters[1]() == 2 and counters[1]() == 3 and counters[2]() == 3 and x == 13)
local same, same = 1, 2
assert(same == 2)

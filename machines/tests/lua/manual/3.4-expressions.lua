assert(7 // 2 == 3 and -7 // 2 == -4 and 7 % -2 == -1 and 7 / 2 == 3.5 and 2 ^ 10 == 1024 and 7.5 // 2 == 3 and -1 % math.huge == math.huge)
assert(tostring(4 / 2) == "2.0" and tostring(1e15) == "1e+15" and tostring(-0.0) == "-0.0" and tostring(2^63) == "9.2233720368548e+18")
assert(5 & 3 == 1 and 5 | 3 == 7 and 5 ~ 3 == 6 and ~0 == -1 and 1 << 64 == 0 and -1 >> 63 == 1 and 2.0 | 1 == 3)
assert("10" + 1 == 11 and "0x10" * "2" == 32 and 1 .. 2 == "12" and "1" ~= 1)
assert(1 == 1.0 and math.maxinteger < 2^63 and math.maxinteger + 0.0 ~= math.maxinteger and "a" < "ab" and "Z" < "a")
assert((nil or false) == false and (false and 1) == false and (1 and nil) == nil and (0 or 1) == 0 and not nil)
assert(-2 ^ 2 == -4 and 2 ^ 3 ^ 2 == 512 and 1 + 2 * 3 == 7 and (not 1 == 2) == false and 1 .. 2 + 3 == "15")
local function three() return 1, 2, 3 end
assert(#{ three(), three() } == 4 and #{ (three()) } == 1 and #{ three(), x = 1 } == 1 and ({ [1 + 1] = "b"; "a", })[2] == "b")
local function count(first, ...) return first, select("#", ...) end
assert(select(2, count(1, nil, nil)) == 2 and select(2, count()) == 0 and count "text" == "text" and type(count {}) == "table")
local account = { inner = { total = 1 } }
function account.inner:add(amount) self.total = self.total + amount return self end
assert(account.inner:add(2):add(3).total == 6)
local function down(n) if n == 0 then return "bottom" end return down(n - 1) end
assert(down(50) == "bottom")

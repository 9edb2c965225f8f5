local function message(...) return select(2, pcall(...)) end
local function ends(text, tail) assert(text:sub(-#tail) == tail, text) end
local object = {}
assert(message(error, object) == object and message(error) == nil)
ends(message(function () error("here") end), ":5: here")
assert(message(function () error("bare", 0) end) == "bare")
local function blames() error("caller", 2) end
ends(message(function ()
  blames()
end), ":9: caller")
assert(select(2, xpcall(error, function (text) return text .. "!" end, "x")) == "x!")
local t = {}
ends(message(function () return t.a.b end), "attempt to index a nil value (field 'a')")
ends(message(function () missing() end), "attempt to call a nil value (global 'missing')")
ends(message(function () t:go() end), "attempt to call a nil value (method 'go')")
ends(message(function () return t + 1 end), "attempt to perform arithmetic on a table value (upvalue 't')")
ends(message(function () local b = true return "a" .. b end), "attempt to concatenate a boolean value (local 'b')")
ends(message(function () return 1 < "2" end), "attempt to compare number with string")
ends(message(function () return t < t end), "attempt to compare two table values")
ends(message(function () return #missing end), "attempt to get length of a nil value (global 'missing')")
ends(message(function () return 1 // 0 end), "attempt to divide by zero")
ends(message(function () return 1.5 | 1 end), "number has no integer representation")
ends(message(function () for _ = 1, {} do end end), "bad 'for' limit (number expected, got table)")
ends(message(function () table.insert(1, 2) end), "bad argument #1 to 'insert' (table expected, got number)")
ends(message(function () ("x"):rep({}) end), "bad argument #1 to 'rep' (number expected, got table)")

assert(type(nil) == "nil" and type(true) == "boolean" and type(1) == "number" and type("") == "string")
assert(type(print) == "function" and type({}) == "table" and type(io.stdout) == "userdata")
assert(type(coroutine.create(print)) == "thread")
assert(math.type(1) == "integer" and math.type(1.0) == "float" and math.type("1") == nil)
assert(math.maxinteger + 1 == math.mininteger)
assert(#"\0\255" == 2)
local t = {}
t[1.0], t[2^53] = "one", "large"
assert(t[1] == "one" and t[9007199254740992] == "large" and math.type(next(t)) == "integer")
assert(select(2, pcall(function () t[nil] = 1 end)):find("index is nil"))
assert(select(2, pcall(function () t[0/0] = 1 end)):find("index is NaN"))
assert(t[nil] == nil and t[0/0] == nil)
local function make() local own = {} return function () return own end end
assert({} ~= {} and make() ~= make() and make == make)

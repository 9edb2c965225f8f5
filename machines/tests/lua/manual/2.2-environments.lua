answer = 42
assert(_ENV.answer == 42 and _G.answer == 42 and _G._G == _G)
local function inner()
  local _ENV = { answer = 7 }
  other = answer + 1
  return _ENV
end
assert(inner().other == 8 and other == nil)
local function given(_ENV) return answer end
assert(given({ answer = "own" }) == "own")

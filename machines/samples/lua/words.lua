-- Counts words that a coroutine hands over one at a time.
local function words(text)
  return coroutine.wrap(function ()
    for word in text:gmatch("%a+") do coroutine.yield(word:lower()) end
  end)
end

local counts = {}
for word in words("The more the merrier") do counts[word] = (counts[word] or 0) + 1 end
print(counts.the)

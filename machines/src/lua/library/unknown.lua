-- What unknown code may do: it keeps each value that it meets, and may read, change, call, raise or return any of them.
-- To an analysis `$any` gives any plain value, so it makes every choice. It leaves the globals and the library alone.

local $seen = {}
local $act

local function $keep(value) $seen[$any(nil) .. ""] = value end
local function $some() if $any(nil) then return $any(nil) end return $seen[$any(nil) .. ""] end
local function $several() if $any(nil) then return $some(), $several() end end

local function $answer(...)
  $each($keep, 1, ...)
  if $any(nil) then $error($some(), 0) end
  return $act()
end

-- What an extern is: it can be called, and it has every field.
local $foreign = {}
$setmetatable($foreign, { __call = $answer, __newindex = $answer, __index = function () return $foreign end })

function $act()
  while $any(nil) do
    if $any(nil) then $keep({})
    elseif $any(nil) then $keep($answer)
    elseif $any(nil) then $each($keep, 1, $next($some(), $some()))
    elseif $any(nil) then $keep($some()[$some()])
    elseif $any(nil) then $table($some(), 1)[$some()] = $some()
    elseif $any(nil) then $keep($setmetatable({}, $some()))
    else $each($keep, 1, $some()($several())) end
  end
  return $several()
end

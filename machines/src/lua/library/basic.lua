-- The basic functions and coroutines (the manual's 6.1 and 6.2). A name that starts with `$` is a primitive. The
-- library calls no global, since a program may change those.

local globals = _ENV
_G, _VERSION = globals, "Lua 5.4"
assert = $assert
error = $error
next = $next
pcall = $pcall
xpcall = $xpcall
rawequal = $rawequal
rawget = $rawget
rawlen = $rawlen
rawset = $rawset
select = $select
setmetatable = $setmetatable
type = $type

local stdout = $standard(1)

local function event(value, name)
  local metatable = $metatable(value)
  return metatable and $rawget(metatable, name)
end

local function unsupported(name)
  return function () $error("'" .. name .. "' is not supported", 2) end
end

-- The collector moves objects, so one gets a number when it is first shown.
local numbers, shown = {}, 0

local function address(value)
  local number = numbers[value]
  if not number then
    shown = shown + 1
    number = shown
    numbers[value] = number
  end
  return $format("%014x", 1, number * 16)
end

local function tostring(value)
  local method, kind = event(value, "__tostring"), $type(value)
  if method ~= nil then
    value = method(value)
    kind = $type(value)
    if kind ~= "string" and kind ~= "number" then $refuse("'__tostring' must return a string") end
  end
  if kind == "string" or kind == "number" then return $string(value, 1) end
  if kind == "nil" then return "nil" end
  if kind == "boolean" then return value and "true" or "false" end
  local name = event(value, "__name")
  return ($type(name) == "string" and name or kind) .. ": 0x" .. address(value)
end

function _ENV.tostring(...)
  if $count(...) == 0 then $bad(1, "value expected") end
  return tostring((...))
end

function print(...)
  $each(function (value, number)
    local text = tostring(value)
    $write(stdout, number == 1 and text or "\t" .. text)
  end, 1, ...)
  $write(stdout, "\n")
end

function tonumber(...)
  local value, base = ...
  if base == nil then
    if $count(...) == 0 then $bad(1, "value expected") end
    return $tonumber(value)
  end
  base = $integer(base, 2)
  if $type(value) ~= "string" then $bad(1, "string expected") end
  if base < 2 or base > 36 then $bad(2, "base out of range") end
  return $in_base(value, base)
end

function getmetatable(value)
  local shield = event(value, "__metatable")
  if shield ~= nil then return shield end
  return $metatable(value)
end

function pairs(value)
  local method = event(value, "__pairs")
  if method == nil then return $next, $table(value, 1), nil end
  local iterator, state, first = method(value)
  return iterator, state, first
end

local function following(list, index)
  index = index + 1
  local value = list[index]
  if value == nil then return nil end
  return index, value
end

function ipairs(list)
  if $metatable(list) == nil then $table(list, 1) end
  return following, list, 0
end

-- The collector runs when it needs to, and no program can tell.
function collectgarbage(option)
  if option == "count" then return 0.0 end
  if option == "step" or option == "isrunning" then return true end
  if option == "incremental" or option == "generational" then return "incremental" end
  return 0
end

local warns = false

function warn(first, ...)
  local text = $string(first, 1)
  $each(function (piece, number) text = text .. $string(piece, number) end, 2, ...)
  if $count(...) == 0 and $sub(text, 1, 1) == "@" then
    warns = text == "@on" or warns and text ~= "@off"
  elseif warns then
    $write($standard(2), "Lua warning: " .. text .. "\n")
  end
end

local function status(thread)
  if thread == $running() then return "running" end
  local own = $status(thread)
  return own == "outermost" and "normal" or own
end

local coroutine = { yield = $yield }

function coroutine.create(body) return $create($function(body, 1)) end
function coroutine.status(thread) return status($thread(thread, 1)) end
function coroutine.running() return $running(), $status($running()) == "outermost" end
function coroutine.isyieldable(thread) return $status($thread(thread or $running(), 1)) ~= "outermost" end

function coroutine.resume(thread, ...)
  local own = $status($thread(thread, 1))
  if own ~= "suspended" and own ~= "dead" then return false, "cannot resume non-suspended coroutine" end
  return $pcall($resume, thread, ...)
end

function coroutine.wrap(body)
  local thread = $create($function(body, 1))
  return function (...) return $resume(thread, ...) end
end

function coroutine.close(thread)
  local own = status($thread(thread, 1))
  if own == "running" or own == "normal" then $error("cannot close a " .. own .. " coroutine", 2) end
  return $pcall($close, thread)
end

-- Of `debug`, only `traceback` is here.
local debug = $setmetatable({}, { __index = function (_, name) return unsupported("debug." .. tostring(name)) end })

function debug.traceback(...)
  local message, other = ...
  if $type(message) == "thread" then message = other end
  if message == nil then return $traceback() end
  if $type(message) ~= "string" and $type(message) ~= "number" then return message end
  return message .. "\n" .. $traceback()
end


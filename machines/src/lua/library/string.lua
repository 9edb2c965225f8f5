-- Strings (6.4).

local string = { dump = unsupported("string.dump") }

local function optional(value, number, usual)
  if value == nil then return usual end
  return $integer(value, number)
end

-- A position from which to start, which is at least 1.
local function start(position, length)
  if position > 0 then return position end
  if position == 0 or position < -length then return 1 end
  return length + position + 1
end

function string.len(text) return #$string(text, 1) end
function string.lower(text) return $lower($string(text, 1)) end
function string.upper(text) return $upper($string(text, 1)) end
function string.reverse(text) return $reverse($string(text, 1)) end

function string.sub(text, first, last)
  return $sub($string(text, 1), $integer(first, 2), last == nil and -1 or $integer(last, 3))
end

function string.rep(text, count, separator)
  text, count = $string(text, 1), $integer(count, 2)
  separator = separator == nil and "" or $string(separator, 3)
  if (#text + #separator + 0.0) * count > 0x7fffffff then $error("resulting string too large", 2) end
  return $rep(text, count, separator)
end

function string.byte(text, first, last)
  first = first == nil and 1 or $integer(first, 2)
  if last == nil then
    text = $sub($string(text, 1), first, first)
    if text == "" then return end
    return $byte(text, 1)
  end
  text = $sub($string(text, 1), first, $integer(last, 3))
  local bytes = {}
  for index = 1, #text do bytes[index] = $byte(text, index) end
  return $unpack(bytes, 1, #text)
end

function string.char(...)
  local text = ""
  $each(function (code, number)
    code = $integer(code, number)
    if code < 0 or code > 255 then $bad(number, "value out of range") end
    text = text .. $char(code)
  end, 1, ...)
  return text
end

local function capture(found, pattern, number)
  if $is_position(pattern, number) then return $integer_at(found, number + 3) end
  return $string_at(found, number + 3)
end

local function captures_from(found, pattern, number)
  if number > $captures(pattern) then return end
  return capture(found, pattern, number), captures_from(found, pattern, number + 1)
end

-- Those of a match, or else its text.
local function captures(found, pattern)
  local count = $captures(pattern)
  if count == 0 then return $string_at(found, 3) end
  local first = capture(found, pattern, 1)
  if count == 1 then return first end
  local second = capture(found, pattern, 2)
  if count == 2 then return first, second end
  local third = capture(found, pattern, 3)
  if count == 3 then return first, second, third end
  return first, second, third, capture(found, pattern, 4), captures_from(found, pattern, 5)
end

-- In place of a match, a primitive gives `true` if it has come to a mistake in the pattern.
local function checked(found, pattern)
  if found ~= true then return found end
  $pattern_error(pattern)
  return false
end

function string.find(text, pattern, first, plain)
  text, pattern = $string(text, 1), $string(pattern, 2)
  first = start(optional(first, 3, 1), #text)
  if plain or $is_plain(pattern) then
    first = $find(text, pattern, first)
    if not first then return nil end
    return first, first + #pattern - 1
  end
  local found = checked($match(text, pattern, first), pattern)
  if not found then return nil end
  if $captures(pattern) == 0 then return $integer_at(found, 1), $integer_at(found, 2) - 1 end
  return $integer_at(found, 1), $integer_at(found, 2) - 1, captures(found, pattern)
end

function string.match(text, pattern, first)
  text, pattern = $string(text, 1), $string(pattern, 2)
  local found = checked($match(text, pattern, start(optional(first, 3, 1), #text)), pattern)
  if not found then return nil end
  return captures(found, pattern)
end

-- The first match from a position on that does not end where the last one did.
local function next_match(text, pattern, position, last)
  local found = checked($match(text, pattern, position), pattern)
  if found and $integer_at(found, 2) == last then return checked($match(text, pattern, position + 1), pattern) end
  return found
end

function string.gmatch(text, pattern, first)
  local text, pattern = $string(text, 1), $string(pattern, 2)
  local position, last = start(optional(first, 3, 1), #text), 0
  local unanchored = $sub(pattern, 1, 1) == "^" and "%" .. pattern or pattern
  return function ()
    local found = next_match(text, unanchored, position, last)
    if not found then return nil end
    position = $integer_at(found, 2)
    last = position
    return captures(found, pattern)
  end
end

local function replaced(found, pattern, replacement)
  local kind, value = $type(replacement), nil
  if kind == "string" then return $expand(found, replacement) or $template_error(replacement, pattern) or "" end
  if kind == "table" then value = replacement[(captures(found, pattern))] else value = replacement(captures(found, pattern)) end
  if not value then return $string_at(found, 3) end
  kind = $type(value)
  if kind ~= "string" and kind ~= "number" then $refuse("invalid replacement value (a " .. kind .. ") in 'gsub'") end
  return $string(value, 3)
end

function string.gsub(text, pattern, replacement, most)
  local text, pattern, kind = $string(text, 1), $string(pattern, 2), $type(replacement)
  if kind ~= "table" and kind ~= "function" then replacement = $string(replacement, 3) end
  most = optional(most, 4, #text + 1)
  if most > 1 and $sub(pattern, 1, 1) == "^" then most = 1 end
  local pieces, count, position, last = {}, 0, 1, 0
  while count < most do
    local found = next_match(text, pattern, position, last)
    if not found then break end
    count = count + 1
    pieces[count] = $sub(text, position, $integer_at(found, 1) - 1) .. replaced(found, pattern, replacement)
    position = $integer_at(found, 2)
    last = position
  end
  pieces[count + 1] = $sub(text, position, -1)
  return $concat(pieces, ""), count
end

function string.format(format, ...)
  local format, given = $string(format, 1), $count(...)
  local count = $directives(format)
  -- One directive, with the text after it.
  local function item(number, value)
    if number > given then $bad(number + 1, "no value") end
    local conversion, kind = $conversion(format, number), $type(value)
    if conversion == "d" then value = $integer(value, number + 1)
    elseif conversion == "f" then value = $number(value, number + 1)
    elseif conversion == "s" then value = tostring(value)
    elseif conversion == "p" then
      value = (kind == "nil" or kind == "boolean" or kind == "number") and "(null)" or "0x" .. address(value)
    elseif kind == "string" or kind == "number" then value = $quote(value)
    elseif kind == "nil" or kind == "boolean" then value = tostring(value)
    else $bad(number + 1, "value has no literal form") end
    return $format(format, number, value) .. $before(format, number + 1)
  end
  local text, first, second, third, fourth = $before(format, 1), ...
  if count > 0 then text = text .. item(1, first) end
  if count > 1 then text = text .. item(2, second) end
  if count > 2 then text = text .. item(3, third) end
  if count > 3 then text = text .. item(4, fourth) end
  for number = 5, count do text = text .. item(number, ($select(number, ...))) end
  return text
end

function string.pack(layout, ...) return $pack($string(layout, 1), { ... }) end
function string.packsize(layout) return $packsize($string(layout, 1)) end

local function values_from(found, number)
  local value = $value_at(found, number)
  if value then return value, values_from(found, number + 1) end
end

function string.unpack(layout, data, first)
  data = $string(data, 2)
  first = start(optional(first, 3, 1), #data)
  if first > #data + 1 then $bad(3, "initial position out of string") end
  return values_from($unpacked($string(layout, 1), data, first), 1)
end

-- Arithmetic converts strings to numbers (3.4.3).
local function converted(verb, left, right, operate)
  local first, second = $tonumber(left), $tonumber(right)
  if first and second then return operate(first, second) end
  local method = $type(right) ~= "string" and event(right, "__" .. verb)
  if method then return method(left, right) end
  $refuse("attempt to " .. verb .. " a '" .. $type(left) .. "' with a '" .. $type(right) .. "'")
end

$strings({
  __index = string,
  __add = function (a, b) return converted("add", a, b, function (a, b) return a + b end) end,
  __sub = function (a, b) return converted("sub", a, b, function (a, b) return a - b end) end,
  __mul = function (a, b) return converted("mul", a, b, function (a, b) return a * b end) end,
  __div = function (a, b) return converted("div", a, b, function (a, b) return a / b end) end,
  __mod = function (a, b) return converted("mod", a, b, function (a, b) return a % b end) end,
  __pow = function (a, b) return converted("pow", a, b, function (a, b) return a ^ b end) end,
  __idiv = function (a, b) return converted("idiv", a, b, function (a, b) return a // b end) end,
  __unm = function (a, b) return converted("unm", a, b, function (a) return -a end) end,
})


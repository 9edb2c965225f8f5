-- UTF-8 (6.5).

local utf8 = { charpattern = "[\0-\x7F\xC2-\xFD][\x80-\xBF]*" }

local function absolute(position, text)
  if position >= 0 then return position end
  return position < -#text and 0 or #text + position + 1
end

local function continues(text, position)
  return $byte(text, position) & 0xC0 == 0x80
end

function utf8.char(...)
  local text = ""
  $each(function (code, number)
    code = $integer(code, number)
    if code < 0 or code > 0x7fffffff then $bad(number, "value out of range") end
    text = text .. $utf8_char(code)
  end, 1, ...)
  return text
end

function utf8.codepoint(text, first, last, lax)
  text = $string(text, 1)
  first = absolute(optional(first, 2, 1), text)
  last = absolute(optional(last, 3, first), text)
  if first < 1 then $bad(2, "out of bounds") end
  if last > #text then $bad(3, "out of bounds") end
  local codes, count = {}, 0
  while first <= last do
    local code = $utf8_code(text, first, not not lax) or $refuse("invalid UTF-8 code")
    count, first = count + 1, first + #$utf8_char(code)
    codes[count] = code
  end
  return $unpack(codes, 1, count)
end

function utf8.len(text, first, last, lax)
  text = $string(text, 1)
  first, last = absolute(optional(first, 2, 1), text), absolute(optional(last, 3, -1), text)
  if first < 1 or first > #text + 1 then $bad(2, "initial position out of bounds") end
  if last > #text then $bad(3, "final position out of bounds") end
  local count = 0
  while first <= last do
    local code = $utf8_code(text, first, not not lax)
    if not code then return nil, first end
    count, first = count + 1, first + #$utf8_char(code)
  end
  return count
end

function utf8.offset(text, count, position)
  text, count = $string(text, 1), $integer(count, 2)
  position = absolute(optional(position, 3, count >= 0 and 1 or #text + 1), text)
  if position < 1 or position > #text + 1 then $bad(3, "position out of bounds") end
  if count == 0 then
    while position > 1 and continues(text, position) do position = position - 1 end
    return position
  end
  if continues(text, position) then $refuse("initial position is a continuation byte") end
  while count < 0 and position > 1 do
    repeat position = position - 1 until position == 1 or not continues(text, position)
    count = count + 1
  end
  while count > 1 and position <= #text do
    repeat position = position + 1 until not continues(text, position)
    count = count - 1
  end
  return (count == 0 or count == 1) and position or nil
end

function utf8.codes(text, lax)
  return function (text, position)
    text, position = $string(text, 1), $integer(position, 2) + 1
    while continues(text, position) do position = position + 1 end
    if position < 1 or position > #text then return nil end
    return position, $utf8_code(text, position, not not lax) or $refuse("invalid UTF-8 code")
  end, $string(text, 1), 0
end


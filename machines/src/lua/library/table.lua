-- Tables as lists (6.6).

local table = {}

-- What is no table may pass for one by its metatable.
local function length(list)
  if $metatable(list) == nil or $type(list) == "string" then return #$table(list, 1) end
  return $tointeger($tonumber(#list)) or $refuse("object length is not an integer")
end

function table.insert(list, ...)
  local count, last = $count(...), length(list) + 1
  if count == 1 then
    list[last] = ...
    return
  end
  if count ~= 2 then $refuse("wrong number of arguments to 'insert'") end
  local position, value = ...
  position = $integer(position, 2)
  if position ~= 1 and (position < 1 or position > last) then $bad(2, "position out of bounds") end
  for index = last, position + 1, -1 do list[index] = list[index - 1] end
  list[position] = value
end

function table.remove(list, position)
  local last = length(list)
  if position == nil then
    local value = list[last]
    list[last] = nil
    return value
  end
  position = $integer(position, 2)
  if position ~= 1 and position ~= last and (position < 1 or position > last + 1) then $bad(2, "position out of bounds") end
  local value = list[position]
  while position < last do
    list[position] = list[position + 1]
    position = position + 1
  end
  list[position] = nil
  return value
end

function table.concat(list, separator, first, last)
  local size, pieces = length(list), {}
  separator = separator == nil and "" or $string(separator, 2)
  first = optional(first, 3, 1)
  for index = first, optional(last, 4, size) do
    local piece = list[index]
    local kind = $type(piece)
    if kind ~= "string" and kind ~= "number" then
      $refuse("invalid value (" .. kind .. ") at index " .. index .. " in table for 'concat'")
    end
    pieces[index - first + 1] = $string(piece, 1)
  end
  return $concat(pieces, separator)
end

function table.pack(...) return { n = $count(...), ... } end

function table.unpack(list, first, last)
  first = optional(first, 2, 1)
  last = last == nil and $integer(#list, 3) or $integer(last, 3)
  if first > last then return end
  if last - first >= 1000000 or last - first < 0 then $error("too many results to unpack", 2) end
  if $metatable(list) == nil and $type(list) == "table" then return $unpack(list, first, last) end
  local values = {}
  for index = 0, last - first do values[index + 1] = list[first + index] end
  return $unpack(values, 1, last - first + 1)
end

function table.move(from, first, last, position, to)
  first, last, position = $integer(first, 2), $integer(last, 3), $integer(position, 4)
  if $metatable(from) == nil then $table(from, 1) end
  if to == nil then to = from elseif $metatable(to) == nil then $table(to, 5) end
  if last < first then return to end
  if first <= 0 and last >= 0x7fffffffffffffff + first then $bad(3, "too many elements to move") end
  if position > 0x7fffffffffffffff - (last - first) then $bad(4, "destination wrap around") end
  if position > last or position <= first or to ~= from then
    for offset = 0, last - first do to[position + offset] = from[first + offset] end
  else
    for offset = last - first, 0, -1 do to[position + offset] = from[first + offset] end
  end
  return to
end

-- Merges runs of doubling length in a copy, so an order that is no order cannot make it fail.
function table.sort(list, before)
  local size, from, to, width = length(list), {}, {}, 1
  if size < 2 then return end
  if size >= 0x7fffffff then $error("bad argument #1 to 'sort' (array too big)", 2) end
  if before ~= nil then $function(before, 2) end
  for index = 1, size do from[index] = list[index] end
  while width < size do
    local low = 1
    while low <= size do
      local left, middle = low, low + width
      local right, high = middle, middle + width
      if high > size then high = size + 1 end
      for index = low, high - 1 do
        local takes_right = left >= middle
        if not takes_right and right < high then
          if before then takes_right = before(from[right], from[left]) else takes_right = from[right] < from[left] end
        end
        if takes_right then
          to[index] = from[right]
          right = right + 1
        else
          to[index] = from[left]
          left = left + 1
        end
      end
      low = high
    end
    from, to, width = to, from, 2 * width
  end
  for index = 1, size do list[index] = from[index] end
end


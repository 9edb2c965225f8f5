-- Mathematical functions (6.7).

local math = { huge = 1e9999, pi = 3.141592653589793, maxinteger = 0x7fffffffffffffff, mininteger = 0x8000000000000000 }

function math.floor(number) return $floor($number(number, 1)) end
function math.sqrt(number) return $real("sqrt", $number(number, 1)) end
function math.exp(number) return $real("exp", $number(number, 1)) end
function math.sin(number) return $real("sin", $number(number, 1)) end
function math.cos(number) return $real("cos", $number(number, 1)) end
function math.tan(number) return $real("tan", $number(number, 1)) end
function math.asin(number) return $real("asin", $number(number, 1)) end
function math.acos(number) return $real("acos", $number(number, 1)) end
function math.atan(rise, run) return $atan($number(rise, 1), run == nil and 1 or $number(run, 2)) end
function math.deg(number) return $number(number, 1) * (180 / 3.141592653589793) end
function math.rad(number) return $number(number, 1) * (3.141592653589793 / 180) end
function math.ult(left, right) return $integer(left, 1) + 0x8000000000000000 < $integer(right, 2) + 0x8000000000000000 end
function math.tointeger(value) return $tointeger($tonumber(value)) end

function math.ceil(number)
  number = $number(number, 1)
  if $is_integer(number) then return number end
  return $floor(-(-number // 1))
end

function math.abs(number)
  number = $number(number, 1)
  if not $is_integer(number) then return $real("abs", number) end
  return number < 0 and -number or number
end

function math.log(number, base)
  number = $number(number, 1)
  if base == nil then return $real("log", number) end
  base = $number(base, 2)
  if base == 2 then return $real("log2", number) end
  if base == 10 then return $real("log10", number) end
  return $real("log", number) / $real("log", base)
end

function math.fmod(left, right)
  left, right = $number(left, 1), $number(right, 2)
  if $is_integer(left) and $is_integer(right) and right == 0 then $bad(2, "zero") end
  return $fmod(left, right)
end

function math.modf(number)
  number = $number(number, 1)
  if $is_integer(number) then return number, 0.0 end
  local whole = $real("trunc", number)
  return whole, number == whole and 0.0 or number - whole
end

function math.type(...)
  if $count(...) == 0 then $bad(1, "value expected") end
  if $type(...) ~= "number" then return nil end
  return $is_integer(...) and "integer" or "float"
end

function math.max(first, ...)
  if first == nil then $bad(1, "value expected") end
  local most = $number(first, 1)
  $each(function (other, number) other = $number(other, number) if most < other then most = other end end, 2, ...)
  return most
end

function math.min(first, ...)
  if first == nil then $bad(1, "value expected") end
  local least = $number(first, 1)
  $each(function (other, number) other = $number(other, number) if other < least then least = other end end, 2, ...)
  return least
end

function math.random(...)
  local count, low, high = $count(...), ...
  if count == 0 then return $random(0, 0x1fffffffffffff) / 0x20000000000000 end
  if count > 2 then $refuse("wrong number of arguments") end
  if count == 1 then low, high = 1, $integer(low, 1) else low, high = $integer(low, 1), $integer(high, 2) end
  if count == 1 and high == 0 then return $random(0x8000000000000000, 0x7fffffffffffffff) end
  if low > high then $bad(2, "interval is empty") end
  return $random(low, high)
end

function math.randomseed(first, second)
  first = first == nil and $now(nil) or $tointeger($floor($number(first, 1))) or 0
  second = optional(second, 2, 0)
  $seed(first, second)
  return first, second
end


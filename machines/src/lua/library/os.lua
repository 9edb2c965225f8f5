-- The operating system (6.9).

local os = { execute = unsupported("os.execute") }

function os.clock() return $clock(nil) end
function os.difftime(later, earlier) return $integer(later, 1) - $integer(earlier, 2) + 0.0 end
function os.getenv(name) return $getenv($string(name, 1)) end
function os.remove(name) return outcome($remove($string(name, 1)), true, name) end
function os.rename(from, to) return outcome($rename($string(from, 1), $string(to, 2)), true, from) end
function os.tmpname() return $tmpname(nil) end
function os.setlocale(locale) return (locale == nil or locale == "" or locale == "C") and "C" or nil end

function os.exit(status)
  if status == nil or status == true or status == 0 then $exit() end
  $exit("the program exits with the status " .. tostring(status or 1))
end

function os.date(format, time)
  format, time = format == nil and "%c" or $string(format, 1), optional(time, 2, $now(nil))
  local function shown(own)
    return $date(own, time) or $error("bad argument #1 to 'date' (invalid conversion specifier, or time out of range)", 3)
  end
  if format ~= "*t" and format ~= "!*t" then return (shown(format)) end
  local function field(own) return $in_base(shown(format == "*t" and own or "!" .. own), 10) or 0 end
  return {
    year = field("%Y"), month = field("%m"), day = field("%d"), hour = field("%H"), min = field("%M"), sec = field("%S"),
    wday = field("%w") + 1, yday = field("%j"), isdst = false,
  }
end

function os.time(date)
  if date == nil then return $now(nil) end
  $table(date, 1)
  local function field(name, usual)
    local value = date[name] or usual or $refuse("field '" .. name .. "' missing in date table")
    return $tointeger($tonumber(value)) or $refuse("field '" .. name .. "' is not an integer")
  end
  return $time({ field("year"), field("month"), field("day"), field("hour", 12), field("min", 0), field("sec", 0) })
    or $error("time result cannot be represented in this installation", 2)
end


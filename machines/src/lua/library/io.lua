-- Input and output (6.8).

local file = {}
local files = { __name = "FILE*", __index = file }
local io = {
  stdin = $userdata($standard(0), files), stdout = $userdata(stdout, files), stderr = $userdata($standard(2), files),
  popen = unsupported("io.popen"),
}
local standard_input, standard_output, standard_error = io.stdin, io.stdout, io.stderr
local input, output = standard_input, standard_output

-- What a function returns, given the number of its error or nil.
local function outcome(number, result, name)
  if number == nil then return result end
  return nil, (name and name .. ": " or "") .. $reason(number), number
end

local function open(name, mode)
  local opened = $open(name, mode)
  if $is_integer(opened) then return outcome(opened, nil, name) end
  return $userdata(opened, files)
end

local function opened(name, mode)
  local result, problem = open($string(name, 1), mode)
  return result or $error(problem, 3)
end

local function close(own)
  local handle = $file(own, 1)
  if own == standard_input or own == standard_output or own == standard_error then return nil, "cannot close standard file" end
  $release(own)
  return outcome($flush(handle, true), true)
end

local function read_one(handle, format)
  if $type(format) == "number" then
    format = $integer(format, 1)
  else
    format = $string(format, 1)
    format = $sub(format, 1, 1) == "*" and $sub(format, 2, 2) or $sub(format, 1, 1)
    if format ~= "l" and format ~= "L" and format ~= "a" and format ~= "n" then $bad(1, "invalid format") end
  end
  local result = $read(handle, format)
  if $is_integer(result) then return outcome(result) end
  if format == "n" then return $tonumber(result) end
  return result
end

local function read(handle, format, ...)
  if $count(...) == 0 then return read_one(handle, format or "l") end
  local result = read_one(handle, format)
  if result == nil then return nil end
  return result, read(handle, ...)
end

local function written(value, number)
  if $type(value) == "number" and not $is_integer(value) then return $format("%.14g", 1, value) end
  return $string(value, number)
end

local function write(own, first, ...)
  local handle, problem = $file(own, 1), nil
  $each(function (value, number) problem = $write(handle, written(value, number)) or problem end, first, ...)
  return outcome(problem, own)
end

local function lines(own, closes, ...)
  local first, others = ..., { ... }
  local count = $count(...)
  local function passed(result, ...)
    if result ~= nil then return result, ... end
    if $count(...) > 0 then $error((...), 2) end
    if closes then close(own) end
    return nil
  end
  return function ()
    if not $is_open(own) then $error("file is already closed", 2) end
    if count < 2 then return passed(read_one($file(own, 1), first or "l")) end
    return passed(read($file(own, 1), $unpack(others, 1, count)))
  end
end

function file.close(own) return close(own) end
function file.flush(own) return outcome($flush($file(own, 1), false), own) end
function file.read(own, ...) return read($file(own, 1), ...) end
function file.write(own, ...) return write(own, 1, ...) end
function file.lines(own, ...) return $file(own, 1) and lines(own, false, ...) end
function file.setvbuf(own) return $file(own, 1) and true end

function file.seek(own, whence, offset)
  whence = whence or "cur"
  if whence ~= "set" and whence ~= "cur" and whence ~= "end" then $bad(1, "invalid option") end
  local position = $seek($file(own, 1), whence, optional(offset, 2, 0))
  if position < 0 then return outcome(-position) end
  return position
end

function files.__close(own) if $is_open(own) then close(own) end end
function files.__tostring(own) return $is_open(own) and "file (0x" .. address(own) .. ")" or "file (closed)" end

function io.close(own) return close(own or output) end
function io.flush() return outcome($flush($file(output, 1), false), output) end
function io.read(...) return read($file(input, 1), ...) end
function io.write(...) return write(output, 1, ...) end
function io.tmpfile() local name = $tmpname(nil) local own = opened(name, "w+") $remove(name) return own end

function io.type(value)
  if $type(value) ~= "userdata" then return nil end
  return $is_open(value) and "file" or "closed file"
end

function io.open(name, mode)
  mode = mode == nil and "r" or $string(mode, 2)
  local kind, rest = $sub(mode, 1, 1), $sub(mode, 2, -1)
  if kind ~= "r" and kind ~= "w" and kind ~= "a" or rest ~= "" and rest ~= "+" and rest ~= "b" and rest ~= "+b" then
    $bad(2, "invalid mode")
  end
  return open($string(name, 1), mode)
end

function io.input(own)
  if own ~= nil then input = $type(own) == "userdata" and own or opened(own, "r") end
  return input
end

function io.output(own)
  if own ~= nil then output = $type(own) == "userdata" and own or opened(own, "w") end
  return output
end

function io.lines(name, ...)
  if name == nil then return lines(input, false, ...) end
  local own = opened(name, "r")
  return lines(own, true, ...), nil, nil, own
end


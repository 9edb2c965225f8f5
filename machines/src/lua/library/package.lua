-- Chunks and modules (6.1 and 6.3).

-- How messages name a chunk.
local function chunk_name(name)
  local mark = $sub(name, 1, 1)
  if mark == "=" then return $sub(name, 2, 60) end
  if mark == "@" then return #name <= 60 and $sub(name, 2, -1) or "..." .. $sub(name, -56, -1) end
  local line_end = $find(name, "\n", 1)
  if not line_end and #name < 45 then return '[string "' .. name .. '"]' end
  return '[string "' .. $sub($sub(name, 1, (line_end or 0) - 1), 1, 45) .. '..."]'
end

local function compile(text, name, mode, ...)
  if $sub(text, 1, 1) == "\27" then return nil, "attempt to load a binary chunk: those are not supported" end
  if mode ~= nil and not $find($string(mode, 3), "t", 1) then
    return nil, "attempt to load a text chunk (mode is '" .. mode .. "')"
  end
  if $count(...) == 0 then return $load(text, chunk_name(name), globals) end
  return $load(text, chunk_name(name), (...))
end

function load(chunk, name, mode, ...)
  local name = name ~= nil and $string(name, 2)
  if $type(chunk) == "string" or $type(chunk) == "number" then
    return compile($string(chunk, 1), name or $string(chunk, 1), mode, ...)
  end
  local pieces, reader = {}, $function(chunk, 1)
  while true do
    local is_read, piece = $pcall(reader)
    if not is_read then return nil, piece end
    if piece == nil or piece == "" then return compile($concat(pieces, ""), name or "=(load)", mode, ...) end
    if $type(piece) ~= "string" then return nil, "reader function must return a string" end
    pieces[#pieces + 1] = piece
  end
end

local function compile_file(name, mode, ...)
  local handle = name == nil and $standard(0) or $open($string(name, 1), "r")
  local text = $is_integer(handle) and handle or $read(handle, "a")
  if $type(text) ~= "string" then return nil, "cannot open " .. (name or "stdin") end
  return compile(text, name == nil and "=stdin" or "@" .. name, mode, ...)
end

function loadfile(...) return compile_file(...) end

function dofile(name)
  local chunk, problem = compile_file(name)
  return (chunk or $error(problem, 0))()
end

local usual_path, preload = "./?.lua;./?/init.lua", {}
local package = { path = usual_path, cpath = "", config = "/\n;\n?\n!\n-\n", preload = preload, loadlib = unsupported("package.loadlib") }
local loaded = {
  _G = globals, coroutine = coroutine, debug = debug, io = io, math = math, os = os, package = package, string = string,
  table = table, utf8 = utf8,
}
package.loaded = loaded

local function substituted(text, old, new)
  local found = old ~= "" and $find(text, old, 1)
  if not found then return text end
  return $sub(text, 1, found - 1) .. new .. substituted($sub(text, found + #old, -1), old, new)
end

local function search(name, path, separator, replacement)
  local rest, tried = substituted(path, "?", substituted(name, separator, replacement)) .. ";", {}
  while rest ~= "" do
    local stop = $find(rest, ";", 1) or #rest
    local candidate = $sub(rest, 1, stop - 1)
    if not $is_integer($open(candidate, "r")) then return candidate end
    tried[#tried + 1], rest = "no file '" .. candidate .. "'", $sub(rest, stop + 1, -1)
  end
  return nil, $concat(tried, "\n\t")
end

function package.searchpath(name, path, separator, replacement)
  return search($string(name, 1), $string(path, 2), $string(separator or ".", 3), $string(replacement or "/", 4))
end

package.searchers = {
  function (name)
    if preload[name] == nil then return "no field package.preload['" .. name .. "']" end
    return preload[name], ":preload:"
  end,
  function (name)
    if $type(package.path) ~= "string" then $refuse("'package.path' must be a string") end
    local found, tried = search(name, package.path, ".", "/")
    if not found then return tried end
    local chunk, problem = compile_file(found)
    return chunk or $error("error loading module '" .. name .. "' from file '" .. found .. "':\n\t" .. tostring(problem), 0), found
  end,
}

local function searched(name)
  local searchers, tried = package.searchers, ""
  if $type(searchers) ~= "table" then $refuse("'package.searchers' must be a table") end
  for _, searcher in following, searchers, 0 do
    local loader, origin = searcher(name)
    if $type(loader) == "function" then return loader, origin end
    if $type(loader) == "string" then tried = tried .. "\n\t" .. loader end
  end
  $error("module '" .. name .. "' not found:" .. tried, 3)
end

-- A file that a `require` names by a literal has been read with the program, and an analysis follows it.
local function found(name)
  local loader = preload[name]
  if loader then return loader, ":preload:" end
  local chunk = (package.path or usual_path) == usual_path and $module(name, globals)
  if chunk then return chunk, $origin(chunk) end
  return searched(name)
end

function require(name)
  local name = $string(name, 1)
  local known = loaded[name]
  if known then return known end
  local loader, origin = found(name)
  local module = loader(name, origin)
  if module == nil then module = loaded[name] end
  if module == nil then module = true end
  loaded[name] = module
  return module, origin
end

globals.coroutine = coroutine
globals.debug = debug
globals.io = io
globals.math = math
globals.os = os
globals.package = package
globals.string = string
globals.table = table
globals.utf8 = utf8

arg = { [0] = $argument(0) or "" }
while $argument(#arg + 1) do arg[#arg + 1] = $argument(#arg + 1) end

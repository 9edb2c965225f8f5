local name = os.tmpname()
local file = assert(io.open(name, "w"))
assert(file:write("one\n", 2, " ", 3.5, "\nrest") == file and file:flush() and file:close() and io.type(file) == "closed file")
file = assert(io.open(name))
local line, whole, half = file:read("l", "n", "n")
assert(line == "one" and whole == 2 and half == 3.5 and file:read(1) == "\n" and file:read("a") == "rest" and file:read("l") == nil)
assert(file:seek("set", 1) == 1 and file:read("L") == "ne\n" and file:close() and not pcall(file.read, file))
local count = 0
for _ in io.lines(name) do count = count + 1 end
assert(count == 3 and os.rename(name, name .. ".old") and os.remove(name .. ".old"))
assert(select(2, io.open(name)) == name .. ": No such file or directory" and io.output() == io.stdout)

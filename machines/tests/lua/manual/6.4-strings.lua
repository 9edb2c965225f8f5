local s = "Hello, world"
assert(s:len() == 12 and s:upper() == "HELLO, WORLD" and s:lower() == "hello, world" and ("abc"):reverse() == "cba")
assert(s:sub(-5) == "world" and s:sub(2, 3) == "el" and s:sub(20) == "" and ("ab"):rep(3, "-") == "ab-ab-ab")
assert(s:byte() == 72 and select("#", s:byte(1, 3)) == 3 and string.char(72, 105) == "Hi")
assert(s:find("wor") == 8 and s:find(".", 1, true) == nil and select(3, s:find("(%a+),")) == "Hello")
assert(("k = v"):match("^(%w+)%s*=") == "k" and ("f(a(b))"):match("%b()") == "(a(b))" and ("abc"):match("b()") == 3)
assert(("THE (quick) fox"):find("%f[%l]%l+") == 6 and ("abab"):match("(ab)%1") == "ab" and ("aaa"):match("a-$") == "aaa")
local words = {}
for word in s:gmatch("%a+") do words[#words + 1] = word end
assert(#words == 2 and s:gsub("o", "<%0>", 1) == "Hell<o>, world" and s:gsub("%a+", { world = "Lua" }) == "Hello, Lua")
assert(s:gsub("l+", string.len) == "He2o, wor1d" and ("ab"):gsub("", "-") == "-a-b-")
assert(not pcall(string.find, s, "[a") and not pcall(string.gsub, s, ".", "%2"))
assert(("%5d|%-5s|%.2f|%x|%g|%%|%c"):format(42, "ab", 1 / 3, 255, 1e20, 65) == "   42|ab   |0.33|ff|1e+20|%|A")
assert(("%q"):format('a\n"') == '"a\\\n\\""' and not pcall(string.format, "%d", 1.5))
assert(string.pack(">I2z", 258, "a") == "\1\2a\0" and string.packsize("i4d") == 12)
local number, text, after = string.unpack("<i2s1", "\254\255\2ok")
assert(number == -2 and text == "ok" and after == 6)

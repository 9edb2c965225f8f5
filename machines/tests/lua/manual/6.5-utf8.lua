local text = utf8.char(72, 228, 8364)
assert(text == "Hä€" and utf8.len(text) == 3 and utf8.offset(text, 3) == 4 and utf8.codepoint(text, 4) == 8364)
assert(select(2, utf8.len("a\xff")) == 2 and text:match(utf8.charpattern, 2) == "ä")
local last
for position, code in utf8.codes(text) do last = position .. ":" .. code end
assert(last == "4:8364")

#!/usr/bin/env lua
assert("\65\x42\u{43}\z
        D" == "ABCD" and '\'\"\\' == [['"\]] and "\u{20AC}" == "\xE2\x82\xAC")
assert([==[
]]x]==] == "]]x") --[[ a long
comment ]] assert("a\
b" == "a\nb")
assert(0xff == 255 and 1e2 == 100 and .5 == 0.5 and 0x.8p1 == 1 and 3. == 3)
assert(0xffffffffffffffff == -1 and math.type(9223372036854775808) == "float")

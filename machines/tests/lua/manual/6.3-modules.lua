local loads = 0
package.preload.counted = function (name) loads = loads + 1 return { name = name } end
assert(require("counted").name == "counted" and require("counted") == package.loaded.counted and loads == 1)
assert(require("string") == string)
assert(select(2, pcall(require, "no.such")):find("module 'no.such' not found"))
assert(select(2, package.searchpath("a.b", "x/?.y;z/?")) == "no file 'x/a/b.y'\n\tno file 'z/a/b'")

local list = { 3, 1 }
table.insert(list, 2)
table.insert(list, 1, 4)
assert(table.concat(list, ",") == "4,3,1,2" and table.remove(list, 1) == 4 and table.remove(list) == 2 and table.remove({}) == nil)
list = { 5, 3, 4, 1, 2 }
table.sort(list)
assert(table.concat(list) == "12345")
table.sort(list, function (a, b) return a > b end)
assert(table.concat(table.move(list, 1, 3, 2)) == "55431" and select("#", table.unpack(list, 2, 7)) == 6)
assert(table.pack(1, nil).n == 2 and not pcall(table.concat, { {} }) and not pcall(table.insert, list, 9, 0))

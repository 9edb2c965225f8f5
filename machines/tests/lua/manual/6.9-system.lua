assert(os.date("!%Y-%m-%d %H:%M", 86400 * 365) == "1971-01-01 00:00" and os.date("!*t", 0).wday == 5)
assert(os.time({ year = 2000, month = 1, day = 32 }) - os.time({ year = 2000, month = 1, day = 31 }) == 86400)
assert(os.difftime(5, 3) == 2 and os.clock() >= 0 and os.time() > 0 and os.getenv("NO SUCH VARIABLE") == nil)
assert(debug.traceback("why"):find("^why\nstack traceback:"))

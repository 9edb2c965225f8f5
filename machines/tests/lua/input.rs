//! Programs as files: their syntax errors, encodings, modules and arguments.

use crate::support::aam;
use aam_machines::Lua;

#[test]
fn bad_programs_are_refused_at_their_positions() {
    for (text, expected) in [
        ("x = = 1", "1:5: expected"),
        ("goto away", "1:1: no visible label 'away'"),
        ("if x then break end", "1:11: break outside a loop"),
        ("local x <const> = 1\nx = 2", "2:1: attempt to assign to const variable 'x'"),
        ("local x <other> = 1", "1:9: unknown attribute 'other'"),
        ("function f() return ... end", "1:21: cannot use '...'"),
        ("goto l local a ::l:: print(a)", "1:1: <goto l> jumps into the scope of local 'a'"),
        ("return 1 print(2)", "1:15: 'end' expected"),
        ("x = $pcall", "1:5:"),
    ] {
        let error = Lua::parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn a_missing_end_names_the_line_that_opened_the_block() {
    let error = Lua::parse("print(1)\nwhile true do\n  if x then\n  end\nprint(2)\n").unwrap_err();
    assert!(error.help.as_ref().unwrap().contains(" at 2:"), "{error:?}");
}

#[test]
fn latin_1_and_crlf_read_as_lua_reads_them() {
    let ran = aam("run -m lua - first -- -second", b"-- caf\xe9\r\nprint(#'\xe9', #[[a\r\nb]], arg[1], ...)\r\n");
    assert_eq!(ran.stdout, "1\t3\tfirst\tfirst\t-second\n", "{}", ran.stderr);
}

#[test]
fn a_literal_require_is_followed() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("lua-modules");
    std::fs::create_dir_all(folder.join("shapes")).unwrap();
    std::fs::write(folder.join("shapes/init.lua"), "return { area = function (side) return side * side end }").unwrap();
    std::fs::write(folder.join("main.lua"), "local shapes = require 'shapes'\nprint(shapes.area(3))\nshapes.area()")
        .unwrap();
    let main = folder.join("main.lua");
    let ran = aam(&format!("run {}", main.display()), "");
    assert_eq!((ran.stdout.as_str(), ran.status), ("9\n", 1));
    let report = aam(&format!("analyze --format json {}", main.display()), "").json();
    assert!(report["findings"][0]["at"].as_str().unwrap().ends_with("init.lua:1:45"), "{}", report["findings"]);
    assert_eq!(report["notes"].as_array().unwrap().len(), 0);
}

#[test]
fn a_module_is_sought_on_the_search_path() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("lua-search-path");
    std::fs::create_dir_all(folder.join("vendor")).unwrap();
    std::fs::write(folder.join("vendor/answer.lua"), "return 42").unwrap();
    std::fs::write(folder.join("main.lua"), "print((require 'answer'))").unwrap();
    let (main, vendor) = (folder.join("main.lua"), folder.join("vendor"));
    assert_eq!(aam(&format!("run {}", main.display()), "").status, 1);
    let ran = aam(&format!("run --path {} {}", vendor.display(), main.display()), "");
    assert_eq!((ran.stdout.as_str(), ran.status), ("42\n", 0));
}

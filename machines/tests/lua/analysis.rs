//! What the analysis understands, and what it says.

use crate::support::aam;
use aam_machines::Lua;
use aam_runtime::{Analysis, Certainty, Context, Finding};

fn analyze(text: &str) -> Analysis {
    Lua::analyze(&Lua::parse(text).unwrap(), Context::Auto)
}

/// `input` is a string or nil.
fn findings(text: &str) -> Vec<Finding> {
    let mut all = analyze(&format!("local input = os.getenv('X') {text}")).findings();
    all.retain(|finding| finding.rule != "raised");
    all
}

#[test]
fn each_idiom_has_no_finding_and_its_broken_twin_has_one() {
    for (template, right, wrong) in [
        ("input = input @ 'x' return #input", "or", "and"),
        ("if @ input then return input:upper() end", "", "not"),
        ("if type(input) @ 'string' then return #input end", "==", "~="),
        ("@(input) return #input", "assert", "print"),
        (
            "local function f() if input then return input end return nil, 'no' end
          local ok, err = f() if @ ok then return #err end",
            "not",
            "",
        ),
        ("local M = {} function M.f() return 1 end return M.@() + 1", "f", "g"),
        (
            "local A = {} A.__index = A function A:get() return self.n end
          local B = setmetatable({}, A) B.__index = B
          local function new() local self = setmetatable({}, B) self.@ = 1 return self end
          return new():get() + new():get()",
            "n",
            "m",
        ),
        ("local sum = 0 for _, n in ipairs({ 1, @ }) do sum = sum + n end", "2", "{}"),
        ("for key, n in pairs({ a = 1, b = @ }) do print(key .. n) end", "2", "true"),
        (
            "local function rows(t) for i = 2, #t do for _ in pairs(t[i] @) do end end end rows({ {}, {}, {} })",
            "or {}",
            "",
        ),
    ] {
        assert_eq!(findings(&template.replace('@', right)), [], "{template}");
        assert_ne!(findings(&template.replace('@', wrong)), [], "{template}");
    }
}

#[test]
fn a_library_call_that_may_return_early_is_not_definite() {
    let found = findings("local t = { {}, {} } for i = 1, #t do pairs(t[i]) end");
    assert_eq!((found.len(), found[0].certainty), (1, Certainty::Possible));
}

#[test]
fn messages_name_what_the_program_wrote() {
    for (text, expected) in [
        (
            "prnt(1)",
            "attempt to call a nil value (global 'prnt'); nothing writes the key `prnt`, did you mean `print`?",
        ),
        ("local t = { size = 1 } return t.size + t", "attempt to perform arithmetic on a table value (local 't')"),
        ("local t t.x = 1", "attempt to index a nil value (local 't')"),
        ("table.insert(nil, 1)", "bad argument #1 to 'insert' (table expected, got nil)"),
        ("return 1 < 'a'", "attempt to compare number with string"),
    ] {
        let found = findings(text);
        assert_eq!((found[0].message.as_str(), found[0].certainty), (expected, Certainty::Definite));
    }
}

#[test]
fn what_the_library_calls_back_is_a_callee() {
    let calls = analyze("table.sort({ 2, 1 }, function () end)\nprint(1)").calls();
    let callees = |site: usize| calls[site].found.iter().map(ToString::to_string).collect::<Vec<_>>();
    assert_eq!([callees(0), callees(1)], [&["closure at 1:22", "sort"][..], &["print"]]);
}

#[test]
fn code_that_is_not_followed_is_a_named_assumption() {
    for text in ["return load('return 1')", "return require(os.getenv('X') or 'x')", "return require 'missing'"] {
        assert!(analyze(text).notes().iter().any(|note| note.to_string().starts_with("assumed at 1:")), "{text}");
    }
}

#[test]
fn a_module_is_analyzed_with_what_it_returns_as_entries() {
    let lines = |flags: &str, text: &str| {
        let report = aam(&format!("analyze -m lua --format json {flags} -"), text).json();
        let at = |finding: &serde_json::Value| finding["at"].as_str().unwrap().split(':').next().unwrap().to_owned();
        let mut lines: Vec<String> = report["findings"].as_array().unwrap().iter().map(at).collect();
        lines.dedup();
        lines
    };
    let module = "local M = {}\nfunction M.size(list) return #list end\nfunction M.one() return 1 end\nreturn M";
    assert!(lines("", module).is_empty());
    assert_eq!(lines("--entry return", module), ["2"]);
    assert_eq!(lines("", "host.log('a')"), ["1"]);
    assert!(lines("--extern host", "host.log('a')").is_empty());
}

//! Lua. `lua5.4` runs each program in `manual` without an error, and gives the messages that are expected here.

#![cfg(feature = "lua")]

mod analysis;
mod input;
#[path = "../support/mod.rs"]
mod support;

use aam_machines::Lua;
use aam_runtime::{Analyzer, Context, Finished, Limit, Limits, Outcome, Random, Verdict};

fn run(text: &str) -> Finished {
    Lua::run(&Lua::parse(text).unwrap())
}

fn within(limits: Limits, text: &str) -> Outcome {
    let program = Lua::parse(text).unwrap();
    let mut run = aam_runtime::Run::new(&program, aam_runtime::Stage::Written).limits(limits);
    run.finish().outcome
}

/// The run ends in a value, and its analysis covers it.
fn holds(name: &str, text: &str) {
    match Analyzer::new(Context::Auto).check(&Lua::parse(text).unwrap()) {
        Verdict::Covered(run) | Verdict::Assumed { run, .. } => {
            assert!(run.value().is_some(), "{name}: {:?}", run.outcome)
        }
        other => panic!("{name}: {other:?}"),
    }
}

#[test]
fn each_section_of_the_manual_holds() {
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lua/manual")).unwrap().collect();
    assert_eq!(files.len(), 17);
    for path in files.into_iter().map(|file| file.unwrap().path()) {
        holds(&path.to_string_lossy(), &std::fs::read_to_string(&path).unwrap());
    }
}

/// The analysis takes each argument for any of these values. So it must cover each way through each function, and no
/// call may come to a case that the table calls impossible.
#[test]
fn every_function_of_the_library_is_covered_on_every_kind_of_argument() {
    let calls = r#"
        local values = { 0, 3, -1.5, "", "a%d", "2", true, { 2, 1 }, function () return 1 end, coroutine.create(type) }
        local count = 0
        for _, own in ipairs(functions) do
          for first = 1, 11 do
            pcall(own, values[first])
            pcall(own, values[first], values[first * 3 % 11], values[first * 5 % 11])
            count = count + 1
          end
        end
        assert(count >= 55)"#;
    let all = |library| {
        format!("local functions = {{}} for _, own in pairs({library}) do functions[#functions + 1] = own end")
    };
    let listed = |names| format!("local functions = {{ {names} }}");
    let libraries = ["string", "table", "math", "utf8", "coroutine"].map(all);
    let others = [
        "assert, error, getmetatable, ipairs, next, pairs, pcall, rawequal, rawget, rawlen, rawset, select, setmetatable, xpcall",
        "tonumber, tostring, type, os.date, os.difftime, os.getenv, os.time, io.type, io.close, io.stdout.seek, debug.traceback",
    ];
    for functions in libraries.into_iter().chain(others.map(listed)) {
        holds(&functions, &format!("{functions}{calls}"));
    }
}

#[test]
fn random_programs_are_covered() {
    let tally = Random::<Lua>::new(6).soundness_of(&Analyzer::new(Context::Auto)).unwrap();
    assert_eq!((tally.analyses, tally.incomplete), (6, 0));
}

#[test]
fn the_samples_print_their_answers() {
    assert_eq!(run(include_str!("../../samples/lua/account.lua")).output, "200\n");
    assert_eq!(run(include_str!("../../samples/lua/words.lua")).output, "2\n");
    assert_eq!(run("print(1.0, nil, 2^53) io.write(1.0, ' ', 2)").output, "1.0\tnil\t9.007199254741e+15\n1 2");
}

#[test]
fn runaway_recursion_can_be_caught() {
    let text = "local function f() return 1 + f() end return select(2, pcall(f))";
    assert!(run(text).value().unwrap().to_string().contains("stack overflow"));
}

#[test]
fn huge_work_stops_at_the_limits() {
    let limits = Limits::default().memory(32 << 20).time(std::time::Duration::from_secs(1));
    assert_eq!(within(limits, "return ('x'):rep(1 << 30)"), Outcome::Limit(Limit::Memory));
    assert_eq!(within(limits, "return ('a'):rep(60):find(('a*'):rep(30) .. 'b')"), Outcome::Limit(Limit::Time));
}

#[test]
fn garbage_is_collected() {
    let text = "local filler = ('x'):rep(4000)
                for i = 1, 8000 do coroutine.wrap(function () coroutine.yield({ filler .. i }) end)() end";
    assert_eq!(within(Limits::default().memory(24 << 20), text).name(), "value");
}

#[test]
fn what_is_left_out_says_so() {
    for call in
        ["debug.getinfo(1)", "string.dump(print)", "os.execute('ls')", "io.popen('ls')", "package.loadlib('a', 'b')"]
    {
        let Outcome::Error(error) = run(call).outcome else { panic!("{call} works") };
        assert!(error.message.ends_with("is not supported"), "{}", error.message);
    }
}

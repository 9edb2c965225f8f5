//! The command that a user's own table gets, here that of `src/bin/pairs.rs`.

use std::io::Write;
use std::process::{Command, Stdio};

/// All that the command prints.
fn pairs(arguments: &str, program: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pairs"));
    command.args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that only prints its help never reads its input.
    let _ = child.stdin.take().unwrap().write_all(program.as_bytes());
    let output = child.wait_with_output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[track_caller]
fn assert_says(arguments: &str, program: &str, pieces: &[&str]) {
    let said = pairs(arguments, program);
    assert!(pieces.iter().all(|piece| said.contains(piece)), "{program}:\n{said}");
}

#[test]
fn a_list_is_the_form_that_its_items_fit() {
    for (program, value) in [
        ("((fn (x) x) 1)", "1"),
        ("(fst (pair 1 2))", "1"),
        ("(let f (fn (x) (+ x x)) (f (snd (pair 1 2))))", "4"),
        ("(let box (fn (x) 5) (box 1))", "5"),
        ("(let let (fn (x) 5) (let 1))", "5"),
        // No form of three items starts with a variable.
        ("(let pair 1 (fst (pair pair 2)))", "1"),
    ] {
        assert_eq!(pairs("run -", program), format!("{value}\n"), "{program}");
    }
}

#[test]
fn a_list_that_fits_no_form_is_explained() {
    for (program, pieces) in [
        ("(fst 1 2)", ["malformed `fst`", "expected (un e)"]),
        ("(+ 1 2 3)", ["malformed `+`", "expected (bin e0 e1)"]),
        ("(+ 1)", ["malformed `+`", "expected (bin e0 e1)"]),
        ("(first 1)", ["unbound variable `first`", ":1:2"]),
        ("(fst y)", ["unbound variable `y`", ":1:6"]),
        ("(fst true)", ["unbound variable `true`", "write `#t`"]),
        ("(+ 1.5 2)", ["unbound variable `1.5`", "looks like a number"]),
        ("1 2", ["a second starts here", "it was read as `pairs`; pick a machine with `-m`"]),
    ] {
        assert_says("run -", program, &pieces);
    }
}

#[test]
fn data_is_printed_alike_at_every_stage() {
    for stage in ["written", "store", "pointer", "timed"] {
        let run = |program| pairs(&format!("run --stage {stage} -"), program);
        assert_eq!(run("(pair 1 (box (pair #t (fn (x) x))))"), "pair(1, box(&pair(#t, closure at 1:23)))\n");
        let cycle = run("(let b (box 0) (set-box! b b))");
        assert!(cycle.starts_with("box(&box(&box(") && cycle.contains('…'), "{cycle}");
    }
}

#[test]
fn a_value_is_made_where_it_is_written_or_computed() {
    // The rule for `pair` stands beside one that computes with numbers.
    let stored = "(let id (fn (x) x) (fst (snd (pair (id #t) (id 1)))))";
    assert_says("why --at 1:20 -", stored, &["(wrong) on 1\n  1:48  made", "1:14  bound     x  <- merges"]);
    assert_says(
        "why --at 1:12 -",
        "(let one 1 (fst (+ 0 one)))",
        &["on 1\n  1:17  made", "at 1:17 is computed from 1\n    1:10  made"],
    );
    assert_says("why --at 1:27 -", "(let y 1 (let one (+ 0 y) (fst one)))", &["(wrong) on 1\n  1:19  made"]);
}

#[test]
fn the_nearest_rule_has_the_same_operator() {
    assert_says("run -", "(unbox 3)", &["the nearest rule is `unbox`", "needs `box(a)` where the state has `3`"]);
    assert_says("run -", "(+ 7 (pair 1 2))", &["the nearest rule is `add`"]);
    assert_says("run -", "(+ #t 7)", &["the nearest rule is `add`", "has `#t`"]);
}

#[test]
fn an_error_on_the_empty_stack_lies_at_the_whole_program() {
    for command in ["run", "run --stage timed", "analyze"] {
        assert_says(&format!("{command} -"), "\n(fst (+ 1 (throw 2)))", &["2 is not caught", "<stdin>:2:1\n"]);
    }
}

#[test]
fn a_context_without_calls_is_noted() {
    let note = "no rule is marked `#[call]`";
    assert_says("analyze -m Unmarked --context kcfa:1 -", "1", &[note]);
    assert!(!pairs("analyze --context kcfa:1 -", "1").contains(note));
}

#[test]
fn help_names_this_command_and_its_machine() {
    assert_says("--help", "", &["  pairs run program.pairs\n", "  pairs show pairs"]);
    assert_says("show", "", &["(fn (x) e) binds x in e"]);
}

//! The command keeps its limits even for the table of `src/bin/stubborn.rs`, which ignores them.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

const STUBBORN: &str = env!("CARGO_BIN_EXE_stubborn");

fn file(program: &str) -> PathBuf {
    let test = std::thread::current().name().unwrap().replace(':', "-");
    let name: String = program.chars().filter(char::is_ascii_alphanumeric).take(20).collect();
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{name}"));
    // Another command of the test may be reading it.
    if std::fs::read_to_string(&path).ok().as_deref() != Some(program) {
        std::fs::write(&path, program).unwrap();
    }
    path
}

fn piped(mut command: Command) -> Command {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn stubborn(arguments: &str, program: &str) -> Command {
    let mut command = piped(Command::new(STUBBORN));
    command.args(arguments.split_whitespace()).arg(if program == "-" { "-".into() } else { file(program) });
    command
}

/// The status, the output and the errors. Standard input stays open and idle.
fn ending(mut child: Child) -> (Option<i32>, String, String) {
    let _idle = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Runs the commands side by side. Each must end with status 3, and name the flag.
fn stopped<const N: usize>(flag: &str, value: &str, cases: [(&str, &str); N]) -> [String; N] {
    let start = |(arguments, program)| stubborn(&format!("{arguments} {flag} {value}"), program).spawn().unwrap();
    cases.map(|case| (case, start(case))).map(|(case, child)| {
        let (status, output, errors) = ending(child);
        assert!(status == Some(3) && errors.contains(flag), "{case:?}: {status:?}\n{output}{errors}");
        output
    })
}

fn parsed(output: &str) -> Value {
    serde_json::from_str(output).unwrap()
}

#[test]
fn the_timeout_ends_a_rust_function_and_a_blocked_read() {
    let commands = ["run", "run --stage timed", "run --format html", "analyze", "analyze --format html", "check"];
    stopped("--timeout", "0.1", commands.map(|command| (command, "(wait)")));
    stopped("--timeout", "0.1", [("run", "(read)"), ("check", "(read)"), ("run", "-"), ("why --at 1:1", "-")]);
}

#[test]
fn a_script_gets_its_format_from_work_that_was_stopped() {
    let commands = ["run", "analyze", "why --at 1:1", "check"].map(|command| format!("{command} --format json"));
    let commands = [&commands[0], &commands[1], &commands[2], &commands[3], "analyze --format sarif"];
    let [run, analysis, why, check, sarif] =
        stopped("--timeout", "2", commands.map(|command| (command, "(then (say) (wait))"))).map(|own| parsed(&own));
    assert_eq!([&run["outcome"], &run["limit"], &run["output"]], ["limit", "time", "hello\n"]);
    for report in [&analysis, &why] {
        assert_eq!([&report["complete"], &report["limit"]], [&json!(false), &json!("time")]);
    }
    assert_eq!(check["verdict"], "limit");
    assert_eq!(sarif["runs"][0]["invocations"][0]["executionSuccessful"], false);
    for (command, stopped) in commands.into_iter().zip([&run, &analysis, &why]) {
        let whole = parsed(&ending(stubborn(command, "1").spawn().unwrap()).1);
        let missing = whole.as_object().unwrap().keys().filter(|key| *key != "value" && stopped.get(key).is_none());
        assert_eq!(missing.collect::<Vec<_>>(), [""; 0], "{command}");
    }
}

#[test]
fn the_limit_on_memory_ends_a_rust_function() {
    let [run, _] = stopped("--max-memory", "20", [("run --format json", "(hoard)"), ("analyze", "(hoard)")]);
    assert_eq!(parsed(&run)["limit"], "memory");
}

#[test]
fn a_limit_that_is_reached_while_reading_spares_the_other_files() {
    let long = "(then 1 ".repeat(100_000) + "1" + &")".repeat(100_000);
    let child = stubborn("analyze --format json --max-memory 1", &long).arg(file("7")).spawn().unwrap();
    let (status, output, errors) = ending(child);
    assert!(status == Some(3) && errors.contains("not read to its end"), "{errors}");
    let reports: Vec<Value> = output.lines().map(parsed).collect();
    assert_eq!((&reports[0]["limit"], &reports[0]["file"]), (&json!("memory"), &json!(file(&long))));
    assert_eq!(reports[1]["results"][0]["text"], "7");
}

#[test]
fn the_timeout_ends_a_write_that_nobody_reads() {
    let commands = ["run --timeout 3", "run --trace --timeout 3"];
    for mut child in commands.map(|command| stubborn(command, "(chatter)").spawn().unwrap()) {
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_is_an_error_and_ends_a_loop() {
    for (arguments, program) in [
        ("run", "(chatter)"),
        ("run --trace", "(chatter)"),
        ("run", "(say)"),
        ("run", "(then (say) (wait))"),
        ("run --format json", "1"),
        ("run --format html", "1"),
        ("analyze", "1"),
        ("analyze --format html", "1"),
        ("analyze --format sarif", "1"),
        ("analyze --format dot", "1"),
        ("why --at 1:1", "1"),
        ("check", "1"),
        ("--help", "1"),
    ] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let (status, _, errors) = ending(stubborn(arguments, program).stdout(full).spawn().unwrap());
        assert!(status == Some(2) && errors.contains("cannot write the output"), "{arguments} {program}: {errors}");
    }
}

/// Sends Ctrl-C once the command is inside `(wait)`.
#[cfg(unix)]
fn interrupted(command: &mut Command) -> (Option<i32>, String) {
    let mut child = command.spawn().unwrap();
    let (mut errors, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    errors.read_line(&mut said).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    errors.read_to_string(&mut said).unwrap();
    (child.wait().unwrap().code(), said)
}

#[cfg(unix)]
#[test]
fn the_first_interrupt_ends_a_rust_function() {
    // A shell starts a background job with the signal ignored.
    let mut in_background = piped(Command::new("sh"));
    in_background.args(["-c", "trap '' INT; exec \"$0\" analyze \"$1\"", STUBBORN]).arg(file("(wait)"));
    for mut command in [stubborn("run", "(wait)"), in_background] {
        let (status, said) = interrupted(&mut command);
        assert!(status == Some(3) && said.contains("interrupted"), "{said}");
    }
}

#[cfg(unix)]
#[test]
fn the_handler_of_the_host_stays() {
    assert_eq!(interrupted(stubborn("run", "(wait)").env("OWN_HANDLER", "1")).0, Some(42));
}

//! Ports on real files and pipes: waiting, readiness, and writes that fail.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use aam_machines::Scheme;
use aam_runtime::{Analyzer, Context, Limit, Limits, Outcome, Run, Stage, Verdict};

use crate::limits::{brief, outcome, small};
use crate::loading::folder;
use crate::{parse, result};

fn path(name: &str) -> String {
    folder("streams", &[]).join(name).to_str().unwrap().to_owned()
}

/// A new named pipe, and both its ends in one file, so that opening it does not wait.
fn pipe(name: &str) -> (String, File) {
    let path = path(name);
    drop(fs::remove_file(&path));
    assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
    let ends = File::options().read(true).write(true).open(&path).unwrap();
    (format!("{path:?}"), ends)
}

#[test]
fn waiting_for_a_pipe_ends_at_the_time_limit() {
    let (name, ends) = pipe("idle");
    let is_late = |program: String| assert_eq!(outcome(&program, brief()), Outcome::Limit(Limit::Time), "{program}");
    for reader in ["read-line", "read-char", "peek-char", "read", "read-string 1"] {
        is_late(format!("({reader} (open-input-file {name}))"));
    }
    let loading = || brief().within(|| Scheme::parse(&format!("(load {name})")).is_ok());
    assert_eq!(loading(), Err(Limit::Time));
    // These fill the pipe, and what then waits is the flush at the end.
    let unclosed = format!("(write-string (make-string 8000) (open-output-file {name}))");
    assert!((0..1000).any(|_| outcome(&unclosed, brief()) == Outcome::Limit(Limit::Time)));
    is_late(format!("(write-string (make-string 20000) (open-output-file {name}))"));
    drop(ends);
    is_late(format!("(open-input-file {name})"));
}

#[test]
fn an_endless_line_ends_at_the_memory_limit() {
    assert_eq!(outcome("(read-line (open-input-file \"/dev/zero\"))", small()), Outcome::Limit(Limit::Memory));
    assert_eq!(small().within(|| Scheme::parse("(load \"/dev/zero\")").is_ok()), Err(Limit::Memory));
}

#[test]
fn a_large_file_is_read_in_little_room() {
    // Characters of three bytes lie across the ends of chunks.
    let path = path("large");
    fs::write(&path, format!("{}\r\n", "値".repeat(999)).repeat(1000)).unwrap();
    let program = format!(
        "(define p (open-input-file {path:?})) (define line (make-string 999 #\\値))
         (do ((n 0 (+ n 1))) ((not (equal? (read-line p) line)) n) (make-vector 1000))"
    );
    assert!(
        matches!(outcome(&program, Limits::default().memory(4 << 20)), Outcome::Value(n) if n.to_string() == "1000")
    );
    fs::write(&path, format!("({}) end", "#\\space \"\\x41;\" 12345 ".repeat(9000))).unwrap();
    let program = format!("(let* ((p (open-input-file {path:?})) (all (read p))) (list (length all) (read p)))");
    assert_eq!(result(&program), "(27000 end)");
}

#[test]
fn a_character_is_ready_when_it_has_come() {
    let (name, mut ends) = pipe("ready");
    let asking = format!(
        "(define p (open-input-file {name})) (let* ((a (char-ready? p)) (c (and a (read-char p)))) (list a c (char-ready? p)))"
    );
    assert_eq!(result(&asking), "(#f #f #f)");
    ends.write_all("λ".as_bytes()).unwrap();
    assert_eq!(result(&asking), "(#t #\\λ #f)");
    ends.write_all(&"λ".as_bytes()[..1]).unwrap();
    assert_eq!(result(&asking), "(#f #f #f)");
    for size in [0, 1, 100_000] {
        let path = path("sized");
        fs::write(&path, "a".repeat(size)).unwrap();
        assert_eq!(result(&format!("(char-ready? (open-input-file {path:?}))")), "#t");
    }
}

#[test]
fn standard_input_is_ready_when_it_has_text_or_has_ended() {
    let folder = folder("streams", &[("ready.scm", "(char-ready?)")]);
    for (text, has_ended, expected) in [("", false, "#f\n"), ("a", false, "#t\n"), ("", true, "#t\n")] {
        let (input, mut writer) = std::io::pipe().unwrap();
        writer.write_all(text.as_bytes()).unwrap();
        let _kept = (!has_ended).then_some(writer);
        let mut command = Command::new(env!("CARGO_BIN_EXE_aam"));
        let output = command.arg("run").arg(folder.join("ready.scm")).stdin(input).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    }
}

#[test]
fn a_file_that_is_never_closed_is_whole_when_the_run_ends() {
    for ending in ["'done", "(car 0)", "(do () (#f))"] {
        let path = path("unclosed");
        let program = parse(&format!("(define p (open-output-file {path:?})) (display 'all p) {ending} p"));
        let mut run = Run::new(&program, Stage::Written).limits(Limits::default().steps(1000));
        run.finish();
        assert_eq!(fs::read_to_string(path).unwrap(), "all", "{ending}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_is_an_error() {
    let full = |rest| format!("(define p (open-output-file \"/dev/full\")) (display 1 p) {rest}");
    for (rest, rule) in [
        ("'done", "unwritten"),
        (
            "(set! p #f) (do ((i 0 (+ i 1))) ((= i 100)) (make-vector 9000) (open-output-file \"/dev/null\"))",
            "unwritten",
        ),
        ("(close-port p)", "bad_argument"),
        ("(flush-output-port p)", "bad_argument"),
        ("(do () (#f) (display \"0123456789012345678901234567890123456789\" p))", "bad_argument"),
    ] {
        let Outcome::Error(error) = outcome(&full(rest), Limits::default()) else { panic!("{rest} has no error") };
        assert!(error.rule == rule && error.message.contains("cannot write \"/dev/full\""), "{rest}: {error:?}");
        let verdict = Analyzer::new(Context::Zero).check(&parse(&full(rest)));
        // An analysis assumes that the host can write. Output that is lost at the end is no step of the run.
        let ((Verdict::Covered(run), "unwritten") | (Verdict::Assumed { run, .. }, "bad_argument")) = (&verdict, rule)
        else {
            panic!("{rest}: {verdict:?}")
        };
        assert_eq!(run.outcome, Outcome::Error(error), "{rest}");
    }
    assert_eq!(result(&full("(guard (e (#t (output-port-open? p))) (close-port p))")), "#f");
}

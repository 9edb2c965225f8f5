use crate::{aam, command, file};
use std::io::Read;
use std::process::Stdio;

const CHATTY: &str = "(let loop () (display \"line\") (newline) (loop))";

#[test]
fn a_closed_pipe_ends_the_work_quietly() {
    for arguments in ["run", "run --trace"] {
        let program = file("pipe", "chatty.scm", CHATTY);
        let mut child = command(arguments).arg(program).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_gives_the_partial_result() {
    let program = file("interrupt", "chatty.scm", CHATTY);
    let mut child = command("run").arg(program).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    let signal = std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(signal.unwrap().success());
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(3) && message.contains("stopped after") && message.contains("interrupted"));
}

#[test]
fn a_limit_names_its_flag_and_a_cheaper_setting() {
    for (arguments, pieces) in [
        ("analyze --context kcfa:2 --max-states 1", ["--max-states", "try --context mcfa:2"]),
        ("analyze --context mcfa:1 --timeout 0", ["--timeout", "try --context 0cfa"]),
        ("analyze --gc --max-memory 0", ["--max-memory", "try --engine fast"]),
        ("why --at 1:1 --max-states 1", ["--max-states", "already the cheapest"]),
        ("run --max-steps 9", ["--max-steps", "try `aam analyze`"]),
    ] {
        let output = aam(&format!("{arguments} -m cek -"), "((lambda (x) (x x)) (lambda (y) (y y)))");
        let said = output.stdout + &output.stderr;
        assert!(output.status == 3 && pieces.iter().all(|piece| said.contains(piece)), "{said}");
    }
}

#[test]
fn the_suggested_why_asks_about_the_same_analysis() {
    let program = "(define (first! x) (car x))\n".to_owned() + &"(first! '(1))\n".repeat(50);
    let path = file("suggestion", "a b.txt", program);
    let mut analyze = command("analyze -m scheme --context kcfa:0 --entry first!");
    let report = analyze.arg("a b.txt").current_dir(path.parent().unwrap()).output().unwrap().stdout;
    let suggestion = "aam why -m scheme --context kcfa:0 --entry 'first!' --at 1:20 'a b.txt'\n";
    assert!(report.ends_with(suggestion.as_bytes()), "{}", String::from_utf8_lossy(&report));
}

#[test]
fn help_has_examples() {
    for command in ["", "run", "analyze", "why", "check", "show"] {
        assert!(aam(&format!("{command} --help"), "").stdout.contains("Examples:\n  aam "), "{command}");
    }
}

//! Several files on one command line.

use super::{command, file};
use std::path::PathBuf;

/// The status, the output without its times, and the complaints.
fn answer(flags: &str, files: &[PathBuf]) -> (Option<i32>, String, String) {
    let output = command(&format!("analyze {flags}")).args(files).output().unwrap();
    let reports = String::from_utf8(output.stdout).unwrap();
    let timeless: Vec<&str> = reports.lines().map(|line| line.split(",\"seconds\":").next().unwrap()).collect();
    (output.status.code(), timeless.join("\n"), String::from_utf8(output.stderr).unwrap())
}

/// It takes far longer than the others, and each of its `count` procedures may get any other.
fn dense(count: usize) -> PathBuf {
    let calls: String = (0..count).map(|n| format!("((id (lambda (x{n}) x{n})) id)\n")).collect();
    file("several", "dense.scm", format!("(define (id x) x)\n{calls}"))
}

#[test]
fn the_output_is_the_same_however_many_are_analyzed_at_once() {
    let files = [
        dense(40),
        file("several", "wrong.scm", "(car 1)"),
        file("several", "unread.scm", "(car"),
        file("several", "wrong.lua", "return 1 + {}"),
        PathBuf::from("missing.scm"),
        file("several", "fine.cek", "(lambda (x) x)"),
        file("several", "wrong.scm", "(car 1)"),
    ];
    for format in ["text", "short", "json", "sarif", "baseline", "dot --graph calls"] {
        let alone = answer(&format!("--format {format} --jobs 1"), &files);
        assert_eq!(answer(&format!("--format {format} --jobs 4"), &files), alone, "{format}");
        assert_eq!((alone.0, alone.2.matches("error:").count()), (Some(2), 2), "{format}: {}", alone.2);
    }
    let lines = answer("--format short --jobs 4", &files).1;
    let extensions: Vec<&str> = lines.lines().map(|line| &line[line.find("wrong.").unwrap()..][6..9]).collect();
    assert_eq!(extensions, ["scm", "lua", "scm"]);
}

#[test]
fn each_file_has_its_own_time() {
    let endless = format!(
        "{}(lambda (z) z){}",
        "((lambda (f) ((lambda (_) (f f)) (f (lambda (y) y)))) (lambda (x) ".repeat(40),
        "))".repeat(40)
    );
    let (slow, quick) = (file("own_time", "slow.cek", endless), file("own_time", "quick.cek", "(lambda (x) x)"));
    let flags = "--engine per-state --context kcfa:3 --timeout 0.5 --format json --jobs 2";
    let (status, reports, _) = answer(flags, &[slow.clone(), slow, quick]);
    let complete: Vec<bool> = reports.lines().map(|report| report.contains("\"complete\":true")).collect();
    assert_eq!((status, complete), (Some(3), vec![false, false, true]));
}

#[test]
fn files_that_do_not_fit_in_memory_together_are_done_one_by_one() {
    // Reading one takes a few times its size.
    let files = vec![file("crowded", "padded.cek", format!("(lambda (x) x) ;{}", "-".repeat(45 << 20))); 3];
    let flags = "--engine fast --format json --max-memory 200";
    let alone = answer(&format!("{flags} --jobs 1"), &files);
    assert_eq!(alone.0, Some(0), "{}", alone.2);
    assert_eq!(answer(&format!("{flags} --jobs 2"), &files), alone);
}

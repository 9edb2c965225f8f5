//! Libraries in files: where they are found, what is said if they are not, and their analysis.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use aam_runtime::query::Note;
use aam_runtime::{Analyzer, Context, Engine, Limits, Verdict};
use serde_json::Value;

fn project(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("libraries").join(name);
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    folder
}

fn aam(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_aam")).current_dir(folder).args(arguments).output().unwrap()
}

fn printed(folder: &Path, arguments: &[&str]) -> String {
    let Output { stdout, stderr, .. } = aam(folder, arguments);
    String::from_utf8([stdout, stderr].concat()).unwrap().replace('\\', "/")
}

/// The place and the rule of each finding.
fn findings(folder: &Path, arguments: &[&str]) -> Vec<String> {
    let text = printed(folder, &[&["analyze", "--format", "json"], arguments].concat());
    let report: Value = serde_json::from_str(&text.replace("/\"", "'")).expect(&text);
    assert_eq!(report["complete"], true);
    let each = report["findings"].as_array().unwrap().iter();
    each.map(|found| format!("{} {}", found["at"].as_str().unwrap(), found["rule"].as_str().unwrap())).collect()
}

#[test]
fn every_kind_of_declaration() {
    let library = r#"(define-library (shapes area)
        (include-library-declarations "exports.scm")
        (cond-expand ((library (shapes absent)) (import (shapes absent))) (else (import (scheme base) (shapes unit))))
        (include-ci "parts/loud.scm"))"#;
    let unit = "(define-library (shapes unit) (export unit) (import (scheme base) (scheme write))
        (begin (display 'once) (define unit 10)))";
    let files = [
        ("main.scm", "(import (scheme base) (shapes area) (only (shapes unit) unit)) (list (area 2) unit)"),
        ("shapes/area.sld", library),
        ("shapes/exports.scm", "(export (rename square-area area))"),
        ("shapes/parts/loud.scm", "(DEFINE (Square-Area N) (include \"product.scm\"))"),
        ("shapes/parts/product.scm", "(* n n unit)"),
        ("vendor/shapes/unit.sld", unit),
    ];
    let folder = project("kinds", &files);
    assert_eq!(printed(&folder, &["run", "-I", "vendor", "main.scm"]), "once\n(40 10)\n");
    assert!(aam(&folder, &["check", "--path", "vendor", "main.scm"]).status.success());
    let missing = printed(&folder, &["run", "-I", "other", "main.scm"]);
    for words in
        ["cannot find the library `(shapes unit)`", "area.sld:3:", "`shapes/unit.sld`, `other/shapes/unit.sld`"]
    {
        assert!(missing.contains(words), "{missing}");
    }
}

#[test]
fn a_library_is_available_only_if_its_imports_are() {
    let files = [
        ("main.scm", "(list (cond-expand ((library (a)) 1) (else 2)) (cond-expand ((library (b)) 1) (else 2)))"),
        ("a.sld", "(define-library (a) (import (only (absent) x)))"),
        ("b.sls", "#!r6rs\n(library (b (1)) (export) (import (rnrs (6))))"),
    ];
    assert_eq!(printed(&project("available", &files), &["run", "main.scm"]), "(2 1)\n");
}

#[test]
fn the_exports_are_the_entries() {
    let library = "(define-library (deep stack) (export top peek missing) (import (scheme base) (deep base)) (begin
(define (top s) (car s))
(define (private s) (cdr s))
(define (behind-macro s) (cadr s))
(define level 0)
(define (deeper) (+ level 1))
(define-syntax peek (syntax-rules () ((_ s) (begin (set! level s) (deeper) (behind-macro s)))))))";
    let files = [("deep/stack.sld", library), ("deep/base.sld", "(define-library (deep base))")];
    let folder = project("entries", &files);
    let all = ["1:47 unbound", "2:17 wrong_type", "4:26 wrong_type", "6:18 wrong_type"];
    assert_eq!(findings(&folder, &["deep/stack.sld"]), all);
    assert_eq!(findings(&folder.join("deep"), &["stack.sld"]), all);
    assert_eq!(findings(&folder, &["--entry", "private", "deep/stack.sld"]), ["3:21 wrong_type"]);
    assert!(aam(&folder, &["run", "deep/stack.sld"]).status.success());
}

#[test]
fn unknown_code_may_change_a_table_or_a_bytevector_that_it_is_given() {
    let library = "(define-library (t) (export table bytes a b) (import (scheme base) (srfi 69)) (begin
(define table (make-hash-table))
(define bytes (bytevector 1))
(define (a) (+ 1 (hash-table-ref/default table 'n 0)))
(define (b) (vector-ref '#(0 1) (bytevector-u8-ref bytes 0)))))";
    assert_eq!(findings(&project("changes", &[("t.sld", library)]), &["t.sld"]), ["4:13 wrong_type", "5:13 bad_index"]);
}

#[test]
fn a_library_may_be_assumed() {
    let program =
        "(import (scheme base) (rename (only (net http) get port) (get fetch)))\n(car (fetch))\n(+ port 1)\nother";
    let folder = project("assumed", &[("main.scm", program)]);
    for name in ["(net http)", "(net ...)", "(...)"] {
        assert_eq!(
            findings(&folder, &["--extern", name, "main.scm"]),
            ["2:1 wrong_type", "3:1 wrong_type", "4:1 unbound"]
        );
    }
    assert_eq!(aam(&folder, &["analyze", "--extern", "(web ...)", "main.scm"]).status.code(), Some(2));
}

#[test]
fn load_anywhere() {
    let files = [
        ("app/main.scm", "(define (use name) (load (string-append \"parts/\" name)))\n(use \"a.scm\") (twice (later))"),
        ("app/parts/a.scm", "\u{feff}(define (twice x) (list x x))\r\n(when #t (load \"b.scm\"))"),
        ("app/parts/b.scm", "(define-syntax one (syntax-rules () ((_) 1))) (define (later) (one))"),
        ("absent.scm", "(guard (e ((file-error? e) 'absent)) (load \"nothing.scm\"))"),
        ("broken.scm", "(when #t (load \"app/bad.scm\"))"),
        ("app/bad.scm", "1\n  (if)"),
    ];
    let folder = project("load", &files);
    assert_eq!(printed(&folder, &["run", "app/main.scm"]), "(1 1)\n");
    assert_eq!(printed(&folder, &["run", "absent.scm"]), "absent\n");
    assert!(printed(&folder, &["run", "broken.scm"]).contains("bad.scm:2:3: expected `(if"));
    assert!(aam(&folder, &["check", "app/main.scm"]).status.success());
}

#[test]
fn files_and_the_process() {
    let program = r#"(call-with-port (open-binary-output-file "data") (lambda (p) (write-bytevector #u8(0 13 10 255) p)))
        (write (read-bytevector 9 (open-binary-input-file "data")))
        (delete-file "kept")
        (write (list (file-exists? "kept") (guard (e (#t (list (file-error? e) (read-error? e)))) (delete-file "kept"))))
        (write (list (command-line) (get-environment-variable "no such") (pair? (assoc "PATH" (get-environment-variables)))))
        (dynamic-wind void (lambda () (guard (e (#t 'caught)) (exit (string->number (cadr (command-line)))))) newline)
        (display "after")"#;
    let folder = project("system", &[("main.scm", program), ("kept", "")]);
    assert!(aam(&folder, &["analyze", "main.scm"]).status.success() && folder.join("kept").exists());
    let output = printed(&folder, &["run", "main.scm", "0"]);
    assert_eq!(output, "#u8(0 13 10 255)(#f (#t #f))((\"main.scm\" \"0\") #f #t)\n");
    fs::write(folder.join("kept"), "").unwrap();
    assert!(printed(&folder, &["run", "main.scm", "3"]).contains("exits with the status 3"));
}

/// Each `guard` has a handler and two continuations, and each of those may run under every other's.
#[test]
fn many_handlers_do_not_multiply_the_states() {
    let tests: String =
        (0..60).map(|index| format!("(guard (e (#t {index})) (run (lambda () (car (read)))))")).collect();
    let text = format!("(define p (make-parameter 1)) (define (run test) (parameterize ((p 2)) (test))) {tests}");
    let analyzer = Analyzer::new(Context::Zero).engine(Engine::Fast);
    let analysis = analyzer.limits(Limits::default().states(150_000)).analyze(&crate::parse(&text));
    assert!(analysis.is_complete() && analysis.findings().is_empty());
    assert!(analysis.notes().contains(&Note::SharedLibrary));
}

/// The values follow from R7RS 5.2 and 5.6.
#[test]
fn each_library_has_its_own_names() {
    for (program, expected) in [
        ("(define-library (cases counter)
               (export next! (rename swap! exchange!))
               (import (scheme base))
               (begin (define count 0)
                      (define (note) (set! count (+ count 10)))
                      (define (next!) (set! count (+ count 1)) count)
                      (define-syntax swap! (syntax-rules () ((_ a b) (let ((old a)) (note) (set! a b) (set! b old)))))))
             (import (prefix (cases counter) c:))
             (define (note) 'mine)
             (define count 'mine)
             (let ((old 1) (new 2)) (c:exchange! old new) (list old new (c:next!) count (note)))", "(2 1 11 mine mine)"),
        ("(define-library (cases hidden) (export) (import (scheme base)) (begin (define secret 1)))
             (import (cases hidden))
             secret", "error"),
        ("(define-library (cases strict) (export f) (import (only (scheme base) define)) (begin (define (f x) (car x))))
             (import (cases strict))
             (f '(1))", "error"),
        ("(import (rename (only (scheme base) if car else) (if when-else) (car head)))
             (list (when-else #f 1 2) (head '(3))
                   (cond-expand ((and r7rs (not no-such-feature) (or (library (no such)) (library (scheme base)))) 'yes) (else 'no)))", "(2 3 yes)"),
    ] {
        assert_eq!(crate::result(program), expected, "{program}");
        let verdict = Analyzer::new(Context::Auto).check(&crate::parse(program));
        assert!(matches!(verdict, Verdict::Covered(_)), "{program}: {verdict:?}");
    }
}

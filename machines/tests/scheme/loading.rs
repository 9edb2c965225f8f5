//! Programs of several files, and text that stands for several expressions.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use aam_machines::Scheme;
use aam_runtime::syntax::Source;
use aam_runtime::{Analyzer, Certainty, Context, Outcome, Program, Verdict};

use crate::parse;

pub fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(folder.join("lib")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    folder
}

pub fn read(folder: PathBuf, text: &str) -> Result<Program<Scheme>, aam_runtime::SyntaxError> {
    Program::read(&mut Source::new(folder.join("main.scm").to_str().unwrap(), text))
}

#[test]
fn a_program_may_span_files() {
    let files = [("lib/a.scm", "(include \"b.scm\")\n(define (first x) (car x))"), ("lib/b.scm", "(define one 1)")];
    let program = read(folder("span", &files), "(load \"lib/a.scm\") (first one)").unwrap();
    let Outcome::Error(error) = Scheme::run(&program).outcome else { panic!("1 has no car") };
    assert!(error.at.to_string().replace('\\', "/").ends_with("/span/lib/a.scm:2:19"), "{}", error.at);
    assert_eq!(Scheme::analyze(&program, Context::Zero).findings()[0].at, error.at);
}

#[test]
fn a_file_that_is_missing_or_loads_itself_is_refused() {
    let folder = folder("cycle", &[("again.scm", "(load \"again.scm\")")]);
    assert!(read(folder.clone(), "(load \"again.scm\")").unwrap_err().message.contains("inside itself"));
    assert!(read(folder, "(load \"absent.scm\")").unwrap_err().message.contains("cannot load"));
}

/// The first reading of the file fails at `car` and never reaches `'yes`; the second does the opposite.
#[test]
fn a_file_that_is_read_twice_is_reported_once() {
    let files = [
        ("part.scm", "(let ((y x)) (if (pair? y) 'yes (list)) (car y))"),
        ("lib/via.scm", "(include \"../part.scm\")"),
    ];
    let folder = folder("twice", &files);
    for second in ["part.scm", "./part.scm", "lib/../part.scm", "lib/via.scm"] {
        let text = format!("(define (f x) (include \"part.scm\")) (define (g x) (include {second:?})) (g '(1)) (f 0)");
        let program = read(folder.clone(), &text).unwrap();
        let analysis = Scheme::analyze(&program, Context::Zero);
        let certainties: Vec<_> = analysis.findings().iter().map(|found| found.certainty).collect();
        assert_eq!((certainties, analysis.unreached()), (vec![Certainty::Possible], vec![]), "{second}");
        let mut bindings = analysis.bindings();
        bindings.retain(|binding| &*binding.name == "y");
        assert_eq!(bindings.iter().map(|binding| binding.values.len()).collect::<Vec<_>>(), [2]);
        assert!(matches!(Analyzer::new(Context::Zero).check(&program), Verdict::Covered(_)));
    }
}

#[test]
fn an_operand_that_a_macro_also_puts_in_dead_code_is_reached() {
    for live in ["(cons x x)", "(list x)", "((lambda (y) y) x)", "(set! v x)"] {
        for operand in ["u", "1", "car", "(lambda () (u))"] {
            let text = format!(
                "(define-syntax m (syntax-rules () ((_ x) (if #t {live} x))))\n(define u 0) (define v 0) (m {operand})"
            );
            let start = text.rfind(operand).unwrap() as u32;
            let unreached = Scheme::analyze(&parse(&text), Context::Zero).unreached();
            assert!(unreached.iter().all(|dead| dead.start != start), "{text}");
        }
    }
}

#[test]
fn paths_lead_from_the_working_directory() {
    let files = [
        ("lib/main.scm", "(load \"./near.scm\") (load \"../far.scm\")"),
        ("lib/near.scm", "(if (read) (car 1))"),
        ("far.scm", "(car 2)"),
    ];
    let [report, sarif] = ["json", "sarif"].map(|format| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aam"));
        command.current_dir(folder("paths", &files)).args(["analyze", "--format", format, "lib/main.scm"]);
        serde_json::from_slice::<serde_json::Value>(&command.output().unwrap().stdout).unwrap()
    });
    let results = sarif["runs"][0]["results"].as_array().unwrap().iter();
    let uris = results.map(|result| &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]);
    assert_eq!(uris.collect::<Vec<_>>(), ["lib/near.scm", "lib/near.scm", "far.scm"]);
    let places =
        report["findings"].as_array().unwrap().iter().map(|found| found["at"].as_str().unwrap().replace('\\', "/"));
    assert_eq!(places.collect::<Vec<_>>(), ["lib/near.scm:1:5", "lib/near.scm:1:12", "far.scm:1:1"]);
}

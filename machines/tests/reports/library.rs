//! Reports that are written from Rust: they are the command's, and they keep to the limits.

use crate::aam;
use aam_machines::{Cek, Scheme};
use aam_runtime::report::{AnalysisReport, ExplanationReport, RandomReport, RunReport, Sarif};
use aam_runtime::report::{TableReport, VerdictReport};
use aam_runtime::syntax::Source;
use aam_runtime::{Alarm, Analysis, Analyzer, Context, Limit, Limits, Program, Random, Run, Stage};
use serde_json::{Value, json};
use std::io::{self, Write};

const PROGRAM: &str = "(define (f x) (if (pair? x) (car x) (cdr x))) (display (f '(1))) (f (lambda () 2))";

type Report = Box<dyn Fn(&mut dyn Write) -> io::Result<()>>;

fn program(text: &str) -> Program<Scheme> {
    Program::read(&mut Source::new("<stdin>", text)).unwrap()
}

fn analysis() -> Analysis {
    Scheme::analyze(&program(PROGRAM), Context::Zero)
}

fn of_analysis(write: fn(&AnalysisReport, &mut dyn Write) -> io::Result<()>) -> Report {
    Box::new(move |out| write(&AnalysisReport::new(&analysis()), out))
}

fn of_why(write: fn(ExplanationReport, &mut dyn Write) -> io::Result<()>) -> Report {
    Box::new(move |out| {
        let analysis = analysis();
        let explanation = analysis.why(analysis.expression_at("1:37").unwrap()).unwrap().try_finer_contexts();
        write(ExplanationReport::new(&explanation), out)
    })
}

fn of_run(write: fn(RunReport, &mut dyn Write) -> io::Result<aam_runtime::Finished>) -> Report {
    Box::new(move |out| write(RunReport::new(&mut Run::new(&program(PROGRAM), Stage::Written)), out).map(drop))
}

fn sarif(report: &AnalysisReport, out: &mut dyn Write) -> io::Result<()> {
    let mut log = Sarif::new();
    log.add(report);
    log.write(out)
}

/// Each report, with the command that writes it.
fn reports() -> Vec<(String, Report)> {
    let verdict = || Analyzer::new(Context::Zero).check(&program(PROGRAM));
    let (random, table) = (|| Random::<Cek>::new(3).soundness(), || TableReport::new::<Cek>(Stage::Written));
    let analyses: [(&str, Report); 10] = [
        ("analyze", of_analysis(|report, out| report.text(out))),
        ("analyze --format json", of_analysis(|report, out| report.json(out))),
        ("analyze --format html", of_analysis(|report, out| report.html(out))),
        ("analyze --format dot --graph calls", of_analysis(|report, out| report.dot_of_calls(out).map(drop))),
        ("analyze --format dot --graph states", of_analysis(|report, out| report.dot_of_states(out).map(drop))),
        ("analyze --format sarif", of_analysis(sarif)),
        ("why --at 1:37", of_why(|report, out| report.text(out))),
        ("why --at 1:37 --format json", of_why(|report, out| report.json(out))),
        ("check", Box::new(move |out| VerdictReport::new(&verdict()).text(out))),
        ("check --format json", Box::new(move |out| VerdictReport::new(&verdict()).json(out))),
    ];
    let others: [(&str, Report); 9] = [
        ("run -m scheme -", of_run(|report, out| report.text(out))),
        ("run --format json -m scheme -", of_run(|report, out| report.json(out))),
        ("run --format html -m scheme -", of_run(|report, out| report.html(out))),
        ("check -m cek --random 3", Box::new(move |out| RandomReport::new(&random()).text(out))),
        ("check -m cek --random 3 --format json", Box::new(move |out| RandomReport::new(&random()).json(out))),
        ("show cek", Box::new(move |out| table().text(out))),
        ("show cek --stage abstract", Box::new(|out| TableReport::abstracted::<Cek>().text(out))),
        ("show cek --format json", Box::new(move |out| table().json(out))),
        ("show cek --format latex", Box::new(move |out| table().latex(out))),
    ];
    let analyses = analyses.map(|(command, report)| (format!("{command} --context 0cfa -m scheme -"), report));
    analyses.into_iter().chain(others.map(|(command, report)| (command.to_owned(), report))).collect()
}

fn written(report: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    report(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// What does not depend on the clock, or on the command's own flags.
fn settled(report: &str) -> Vec<&str> {
    let lines = report.split("\"seconds\":").next().unwrap().lines();
    lines.filter(|line| !line.is_empty() && !line.contains("aam why") && !line.starts_with("more ")).collect()
}

#[test]
fn every_report_is_that_of_the_command() {
    for (command, report) in reports() {
        let output = aam(&command, PROGRAM);
        assert!(output.status < 2 && !output.stdout.is_empty(), "{command}: {}", output.stderr);
        let (own, theirs) = (written(report), output.stdout + &output.stderr);
        if command.starts_with("analyze --format html") {
            // For a page the command keeps every state from the start, and so counts more of them.
            let data = |page: &str| page.split_once("\"settings\"").unwrap().0.to_owned();
            assert!(data(&own) == data(&theirs), "{command}");
        } else {
            assert_eq!(settled(&own), settled(&theirs), "{command}");
        }
    }
}

#[test]
fn a_writer_that_fails_makes_every_report_fail() {
    for (command, report) in reports() {
        let length = written(&report).len();
        // The count of digits in `seconds` varies.
        for room in [0, length / 2, length - if command.starts_with("analyze --format json") { 30 } else { 1 }] {
            let error = report(&mut vec![0; room].as_mut_slice()).expect_err(&command);
            assert_eq!(error.kind(), io::ErrorKind::WriteZero, "{command}");
        }
    }
}

#[test]
fn a_text_has_colour_only_on_request() {
    let (analysis, program) = (analysis(), program("(car 1)"));
    let explanation = analysis.why(analysis.expression_at("1:37").unwrap()).unwrap();
    let (report, why) = (|| AnalysisReport::new(&analysis), || ExplanationReport::new(&explanation));
    let run = || Run::new(&program, Stage::Written);
    let texts = [
        [written(|out| report().text(out)), written(|out| report().coloured().text(out))],
        [written(|out| why().text(out)), written(|out| why().coloured().text(out))],
        [
            written(|out| RunReport::new(&mut run()).text(out).map(drop)),
            written(|out| RunReport::new(&mut run()).coloured().text(out).map(drop)),
        ],
    ];
    assert_eq!(texts.map(|both| both.map(|text| text.contains('\x1b'))), [[false, true]; 3]);
}

#[test]
fn a_report_has_the_findings_that_are_not_allowed() {
    let analysis = Scheme::analyze(&program("(define (unused) (cdr 2))\n(car 1)"), Context::Auto);
    let kinds = |report: AnalysisReport| report.findings().iter().map(|own| own.kind().to_string()).collect::<Vec<_>>();
    assert_eq!(kinds(AnalysisReport::new(&analysis)), ["dormant", "definite"]);
    assert_eq!(kinds(AnalysisReport::new(&analysis).allowing("wrong_type")), [""; 0]);
    assert_eq!(json!(analysis.findings())[0]["kind"], "definite");
}

#[test]
fn results_serialize_as_the_command_has_them() {
    let (analysis, program) = (analysis(), program(PROGRAM));
    let command = |arguments: &str| aam(&format!("{arguments} --format json -m scheme -"), PROGRAM).json();
    let whole = command("analyze --context 0cfa");
    assert_eq!(json!(analysis.findings()), whole["findings"]);
    assert_eq!(json!(analysis)["bindings"], whole["bindings"]);
    assert_eq!(json!(Scheme::run(&program)), command("run"));
    assert_eq!(json!(Analyzer::new(Context::Zero).check(&program)), command("check --context 0cfa"));

    let flows = analysis.flows().unwrap();
    let values = flows.values(analysis.expression_at("1:12").unwrap()).unwrap();
    assert_eq!(json!(values), json!([{ "kind": "closure", "at": "1:69" }, { "kind": "pair" }]));
    assert_eq!(json!(values[1].fields())[0]["values"], json!([{ "kind": "number", "text": "1" }]));
    assert_eq!(json!(analysis.call_graph())["edges"], json!([{ "from": 0, "to": 1, "name": "1:56 +1" }]));
}

#[test]
fn a_report_that_meets_a_limit_says_so_and_is_well_formed() {
    static ALARM: Alarm = Alarm::new();
    let analysis = Analyzer::new(Context::Zero).limits(Limits::default().alarm(&ALARM)).analyze(&program(PROGRAM));
    let interrupted = |write: fn(&AnalysisReport, &mut dyn Write) -> io::Result<()>| {
        ALARM.reset();
        let report = AnalysisReport::new(&analysis);
        ALARM.ring(Limit::Interrupt);
        let text = written(|out| write(&report, out));
        assert_eq!(report.limit(), Some(Limit::Interrupt), "{text}");
        text
    };
    let parsed = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    assert_eq!(parsed(interrupted(|report, out| report.json(out)))["truncated"], "interrupt");
    assert_eq!(parsed(interrupted(sarif))["runs"][0]["invocations"][0]["executionSuccessful"], false);
    for (text, end) in [
        (interrupted(|report, out| report.text(out)), "interrupted\n"),
        (interrupted(|report, out| report.html(out)), "</html>\n"),
        (interrupted(|report, out| report.dot_of_calls(out).map(drop)), "}\n"),
        (interrupted(|report, out| report.dot_of_states(out).map(drop)), "}\n"),
    ] {
        assert!(text.contains("the report leaves things out") && text.ends_with(end), "{text}");
    }
}

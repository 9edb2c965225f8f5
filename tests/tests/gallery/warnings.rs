//! Findings that do not end the run, and values that Rust functions have computed.

use super::*;
use aam_machines::Taint;
use aam_runtime::Certainty;

#[test]
fn a_run_goes_on_after_a_warning_and_counts_it() {
    let program = Taint::parse("var i = 0;\nwhile (i < 3) { sink(source(\"a\")); i = i + 1; }\nreturn i;").unwrap();
    let run = Taint::run(&program);
    assert_eq!(answer(&run.outcome), "3");
    let [warning] = &run.warnings[..] else { panic!("{:?}", run.warnings) };
    assert_eq!((warning.rule, warning.at.to_string().as_str(), warning.count), ("leak", "2:21", 3));
    assert_eq!(warning.message, "untrusted \"a\" reaches a sink");
}

#[test]
fn each_leak_is_found_and_none_after_sanitizing() {
    let analysis = analyze::<Taint>(&sample("taint", "leaks"));
    assert_eq!((errors(&analysis), analysis.outcomes()), (texts(&["5:5 leak", "7:5 leak"]), vec!["value"]));
    assert!(analysis.findings().iter().all(|leak| leak.is_warning && leak.certainty == Certainty::Definite));
    assert_eq!(errors(&analyze::<Taint>(&sample("taint", "clean"))), [""; 0]);
    let sometimes = analyze::<Taint>("function f(x) { sink(x); } f(\"a\"); f(source(\"b\"));");
    assert_eq!(sometimes.findings()[0].certainty, Certainty::Possible);
}

#[test]
fn why_follows_a_leak_back_to_its_source() {
    let analysis = analyze::<Taint>(&sample("taint", "leaks"));
    let why = analysis.why(analysis.expression_at("5:5").unwrap()).unwrap();
    let leak = why.reasons.iter().find(|reason| reason.value.kind == "untrusted").unwrap();
    let made =
        leak.operands.iter().map(|operand| (operand.at.to_string(), analysis.source().slice(operand.path[0].span)));
    let expected = [("3:64", "\"select * where name = '\" + name"), ("3:57", "source(\"Robert\")")];
    assert_eq!(made.collect::<Vec<_>>(), expected.map(|(at, text)| (at.to_owned(), text)));
}

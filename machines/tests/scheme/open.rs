//! The model of unknown code: close a random open program with random callers, and the analysis of
//! the open one covers the run.

use std::collections::BTreeSet;

use aam_machines::Scheme;
use aam_runtime::syntax::{Interface, Source};
use aam_runtime::{Analysis, Analyzer, Certainty, Context, Limits, Outcome, Program, Run, Stage, Value};

use crate::{Random, parse};

const MOST_STATES: usize = 500_000;

fn analyze(text: &str, entries: &[&str], externs: &[&str], context: Context) -> Analysis {
    let (mut source, mut interface) = (Source::new("", text), Interface::default());
    interface.entries.extend(entries.iter().map(|name| name.to_string()));
    interface.externs.extend(externs.iter().map(|name| name.to_string()));
    source.set_interface(interface);
    let program = Program::<Scheme>::read(&mut source).unwrap_or_else(|error| panic!("{error}\nin {text}"));
    Analyzer::new(context).limits(Limits::default().states(MOST_STATES)).analyze(&program)
}

/// In a template, `E` is an expression, `X` a variable in scope and `G` a global. `x` is bound for `B`.
const LIBRARY_LEAVES: &[&str] = &["X", "X", "X", "X", "X", "G", "G", "0", "'a", "'()", "(list 1)", "(string #\\a)"];
const LIBRARY_FORMS: &[&str] = &[
    "(ext E)",
    "(ext)",
    "(X E)",
    "(let ((x X)) (if (procedure? x) (x B) B))",
    "(let ((x X)) (if (procedure? x) (x) B))",
    "(let ((x X)) (if (pair? x) (car x) B))",
    "(let ((x X)) (if (pair? x) (set-car! x B) B))",
    "(let ((x X)) (if (vector? x) (vector-ref x 0) B))",
    "(let ((x X)) (if (error-object? x) (error-object-message x) B))",
    "(let ((x X)) (if (error-object? x) (error-object-irritants x) B))",
    "(let ((x X)) (if (promise? x) (force x) B))",
    "(let ((x X)) (if (point? x) (point-x x) B))",
    "(let ((x X)) (if (equal? x \"a\") E B))",
    "(let () (define x E) (if (pair? x) (set! G (lambda () (car x)))) B)",
    "(let () (define x (ext)) (if (pair? x) (set! G (lambda () (car x)))) (ext) (if (procedure? G) (G) B))",
    "(begin (set! G E) E)",
    "(begin E E)",
    "(begin (display \"\") E)",
    "(lambda (x) B)",
    "(cons E E)",
    "(vector E)",
    "(make-point E)",
    "(delay E)",
    "(raise E)",
    "(raise-continuable E)",
    "(error \"no\" E)",
    "(guard (x ((error-object? x) B) ((symbol? x) B)) E)",
    "(with-exception-handler (lambda (x) B) (lambda () E))",
    "(dynamic-wind (lambda () E) (lambda () E) (lambda () E))",
    "(call/cc (lambda (x) B))",
    "(call-with-values (lambda () E) (case-lambda ((x) B) ((x y) B) (x B)))",
    "(parameterize ((setting E)) E (setting))",
    "setting",
];

/// Here `E` is a value or a deed of the callers, and `N` a small number.
const CALLER_LEAVES: &[&str] = &[
    "(kept N)",
    "(kept N)",
    "(kept N)",
    "7",
    "#f",
    "'b",
    "'(1)",
    "#\\c",
    "(string #\\a)",
    "cadr",
    "point",
    "(call/cc keep)",
    "(begin (call/cc keep) '(1))",
    "(guard (x (#t x)) (car 0))",
    "(open-input-string \"\")",
];
const CALLER_FORMS: &[&str] = &[
    "(use (kept N) E)",
    "(use (kept N) E)",
    "(use (kept N) E)",
    "(begin E E)",
    "(lambda all (for-each keep all) E)",
    "(lambda (x) (keep x) E)",
    "(cons E E)",
    "(vector E)",
    "(make-point E)",
    "(make-other)",
    "(values E E)",
    "(delay E)",
    "(make-promise E)",
    "(make-parameter E)",
    "(guard (x (#t x)) (error E E))",
    "(raise E)",
    "(raise-continuable E)",
];

/// Here `C` calls an entry.
const CALLS: &[&str] = &[
    "C",
    "(guard (x (#t (keep x))) C)",
    "(guard (x (#t (keep x))) C E)",
    "(guard (x (#t (keep x))) E)",
    "(guard (x (#t (keep x))) (dynamic-wind (lambda () E) (lambda () C) (lambda () E)))",
    "(guard (x (#t (keep x))) (with-exception-handler (lambda (x) (keep x) E) (lambda () C)))",
    "(call/cc (lambda (k) (with-exception-handler (lambda (x) (k (keep x))) (lambda () C))))",
    "(with-exception-handler (lambda (x) E) (lambda () C))",
    "(parameterize ((current-output-port (let ((port (open-output-string))) (close-port port) port))) C)",
    "(keep f0)",
];

/// What the callers share, on one line. `seen` prints a number, with the kind and the text of a value.
const PRELUDE: &str = "(define out (current-output-port)) (define pool '()) \
    (define-record-type other (make-other) other?) \
    (define (keep x) (set! pool (cons x pool)) x) \
    (define (kept n) (if (< n (length pool)) (list-ref pool n) 0)) \
    (define (use x y) (keep (cond ((procedure? x) (x y)) ((promise? x) (force x)) \
      ((pair? x) (keep (car x)) (set-car! x y) (cdr x)) ((string? x) (string-fill! x #\\b)) \
      ((and (vector? x) (> (vector-length x) 0)) (keep (vector-ref x 0)) (vector-set! x 0 y)) \
      ((point? x) (keep (point-x x)) (set-point-x! x y)) \
      ((error-object? x) (error-object-irritants x)) (else y)))) \
    (define (kind x) (cond ((procedure? x) 'procedure) ((error-object? x) 'error-object) ((pair? x) 'pair) \
      ((vector? x) 'vector) ((null? x) 'null) ((number? x) 'number) ((symbol? x) 'symbol) ((string? x) 'string) \
      ((char? x) 'char) ((boolean? x) 'boolean) ((port? x) 'port) ((eq? x (if #f #f)) 'unspecified) \
      ((or (promise? x) (point? x) (other? x)) 'record) ((eq? x point) 'record-type) (else 'values))) \
    (define (seen n x) (write n out) (display \" \" out) (write (kind x) out) (display \" \" out) \
      (if (memq (kind x) '(number symbol string char boolean)) (write x out)) (newline out) x)";

struct Writer {
    random: Random,
    /// How many expressions of the library are watched so far.
    watched: usize,
}

impl Writer {
    fn fill(&mut self, template: &str, mut hole: impl FnMut(&mut Self, char) -> String) -> String {
        template.chars().map(|c| if c.is_ascii_uppercase() { hole(self, c) } else { c.into() }).collect()
    }

    /// An expression whose value is bound to a variable of its own, and shown to `seen`.
    fn library(&mut self, depth: usize, scope: &[&str]) -> String {
        let template = *self.random.pick(if depth == 0 { LIBRARY_LEAVES } else { LIBRARY_FORMS });
        let global = *self.random.pick(&["g0", "g1"]);
        let form = self.fill(template, |this, hole| {
            let inner = this.random.below(depth.max(1));
            match hole {
                'X' => this.random.pick(scope).to_string(),
                'G' => global.into(),
                'B' => this.library(inner, &[scope, &["x", "x"]].concat()),
                _ => this.library(inner, scope),
            }
        });
        self.watched += 1;
        format!("(let ((v{0} {form})) (seen {0} v{0}) v{0})", self.watched)
    }

    fn caller(&mut self, template: &str, depth: usize) -> String {
        self.fill(template, |this, hole| match hole {
            'N' => this.random.below(4).to_string(),
            'C' => format!("(keep (seen 0 (f{} {})))", this.random.below(2), this.caller("E", depth)),
            _ => {
                let inner = this.random.below(depth.max(1));
                let template = *this.random.pick(if inner == 0 { CALLER_LEAVES } else { CALLER_FORMS });
                this.caller(template, inner)
            }
        })
    }
}

fn has(values: &[Value], kind: &str, text: &str) -> bool {
    let is_procedure = |value: &Value| ["closure", "primitive", "continuation"].contains(&value.kind);
    values.iter().any(|value| match kind {
        "procedure" => is_procedure(value),
        _ => value.kind == kind && (text.is_empty() || value.text.as_deref().is_none_or(|own| own == text)),
    })
}

/// What the analysis of the library misses of a run. The library has the same lines in both programs.
fn miss(library: &str, analysis: &Analysis, output: &str, outcome: &Outcome) -> Option<String> {
    let (bindings, findings, results) = (analysis.bindings(), analysis.findings(), analysis.results());
    for line in output.lines().collect::<BTreeSet<_>>() {
        let [number, kind, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { continue };
        let binding = bindings.iter().find(|binding| binding.name.strip_prefix('v') == Some(number));
        let values = if number == "0" { &results } else { binding.map_or(&[][..], |binding| &binding.values) };
        // The watched form follows its variable, after a space.
        let mut definite = findings.iter().filter(|finding| finding.certainty == Certainty::Definite);
        if !has(values, kind, text) {
            return Some(format!("the value {line}"));
        } else if binding.is_some_and(|binding| definite.any(|finding| finding.span.start == binding.span.end + 1)) {
            return Some(format!("that {number} returns"));
        }
    }
    let Outcome::Error(error) = outcome else { return None };
    // A built-in that the callers hand over is theirs, and so is the way in which it fails.
    let is_theirs = error.message.contains("`cadr`");
    let is_found = findings.iter().any(|finding| finding.at == error.at && (finding.rule == error.rule || is_theirs));
    let is_inside = (2..2 + library.lines().count()).contains(&(error.at.line as usize));
    (is_inside && !is_found).then(|| format!("the error at {}: {}", error.at, error.message))
}

#[test]
fn the_open_analysis_covers_runs_with_random_callers() {
    const CLOSINGS: usize = 8;
    /// A context takes as long as many rounds without one.
    const ROUNDS_PER_CONTEXT: u64 = 25;
    let rounds = crate::rounds::rounds(100) as u64;
    let (mut writer, mut kinds, mut rules) =
        (Writer { random: Random::new(rounds), watched: 0 }, BTreeSet::new(), BTreeSet::new());
    let mut incomplete = 0;
    for round in 1..=rounds {
        // Some libraries call unknown code as they are loaded.
        let loading = writer.random.below(3).saturating_sub(1) * 2;
        let [first, second] = [(); 2].map(|()| writer.library(loading, &["setting"]));
        let [f0, f1] = [(); 2].map(|()| writer.library(3, &["a", "a", "a", "t0", "t1"]));
        let library = format!(
            "(define-record-type point (make-point x) point? (x point-x set-point-x!))
             (define g0 0) (define g1 '(0)) (define setting (make-parameter 0))
             (define t0 {first})\n(define t1 {second})\n(define (f0 a) {f0})\n(define (f1 a) {f1})"
        );
        let open = format!("(define-syntax seen (syntax-rules () ((_ n x) #f)))\n{library}");
        let context = if round % ROUNDS_PER_CONTEXT == 0 { Context::Mcfa(1) } else { Context::Zero };
        let analysis = analyze(&open, &["f0", "f1"], &["ext"], context);
        if !analysis.is_complete() {
            assert_ne!(context, Context::Zero, "{open}");
            incomplete += 1;
            continue;
        }
        for _ in 0..CLOSINGS {
            let deeds = writer.caller("((0) E) ((1) E) ((2) E) (else E)", 3);
            let calls = (0..6).map(|_| {
                let template = *writer.random.pick(CALLS);
                writer.caller(template, 3)
            });
            let closed = format!(
                "{PRELUDE} (define turn -1) (define (ext . all) (for-each keep all) (set! turn (+ turn 1)) \
                 (case (modulo turn 4) {deeds}))\n{library}\n{}",
                calls.collect::<Vec<_>>().join("\n")
            );
            let run = Run::new(&parse(&closed), Stage::Written).limits(Limits::default().steps(30_000)).finish();
            if let Some(missed) = miss(&library, &analysis, &run.output, &run.outcome) {
                panic!("under {context:?}, the analysis misses {missed}\n{closed}");
            }
            kinds.extend(run.output.lines().filter_map(|line| line.split(' ').nth(1).map(str::to_owned)));
            rules.extend(if let Outcome::Error(error) = run.outcome { Some(error.rule) } else { None });
        }
    }
    assert!(incomplete * 2 <= rounds / ROUNDS_PER_CONTEXT, "{incomplete} analyses with a context are incomplete");
    assert!(kinds.len() >= 13 && rules.len() >= 4, "the runs met only {kinds:?} and {rules:?}");
}

fn findings(text: &str, entries: &[&str], externs: &[&str]) -> Vec<String> {
    let analysis = analyze(text, entries, externs, Context::Zero);
    assert!(analysis.is_complete(), "{text}");
    analysis.findings().iter().map(|found| format!("{} {} {}", found.at, found.rule, found.certainty)).collect()
}

#[test]
fn a_context_does_not_multiply_the_states_of_unknown_code() {
    let [plain, stack, calls] = [Context::Zero, Context::Mcfa(1), Context::Kcfa(1)]
        .map(|context| analyze("(define (f x) (car x))", &["f"], &[], context).states());
    assert!(stack.max(calls) < MOST_STATES.min(10 * plain), "{plain} states grow to {stack} and {calls}");
}

/// Real callers can make each program fail at the start of its second line.
#[test]
fn unknown_code_does_what_real_code_can() {
    for (body, rule) in [
        ("(if (error-object? x)\n(car 0))", "wrong_type"),
        ("(if (promise? x) (if (symbol? (force x))\n(car 0)))", "wrong_type"),
        ("(guard (e ((error-object? e)\n(car 0))) (ext))", "wrong_type"),
        ("(raise-continuable 1)\n(car 0)", "wrong_type"),
        ("(guard (e ((string? e)\n(car 0))) (ext (lambda () (raise 'symbol))))", "wrong_type"),
        ("(dynamic-wind (lambda () 0) (lambda () (car 1)) (lambda ()\n(car 0)))", "wrong_type"),
        ("(call-with-values ext (case-lambda ((a b)\n(car 0)) (all 0)))", "wrong_type"),
        ("(define y (ext)) (if (pair? y) (begin (ext)\n(car y)))", "wrong_type"),
        ("(define y (x)) (if (pair? y) (begin (x)\n(car y)))", "wrong_type"),
        ("(if (eq? x f)\n(car 0))", "wrong_type"),
        ("(if (procedure? x)\n(x 1))", "wrong_count"),
        ("\n(with-exception-handler (lambda (e) 0) ext)", "raised"),
        ("\n(display 1)", "bad_argument"),
    ] {
        let found = findings(&format!("(define (f x) {body})"), &["f"], &["ext"]);
        assert!(found.iter().any(|found| found.starts_with(&format!("2:1 {rule}"))), "{body}: {found:?}");
    }
    let abandoned = findings("(define a (ext)) (define b (ext))\nb", &[], &["ext"]);
    assert_eq!(abandoned, ["2:1 unbound possible"]);
}

#[test]
fn unknown_code_keeps_all_that_it_has_been_given() {
    // It may pair what two calls gave it, or call in a later call what an earlier one gave it.
    for (program, at) in [
        ("(define (f p) (if (and (pair? p) (number? (car p)) (symbol? (cdr p)))\n(car 0)))", "2:1"),
        ("(define armed #f) (define (f) 0) (ext (lambda () (if armed\n(car 0)))) (set! armed #t) (ext 1)", "2:1"),
    ] {
        for context in [Context::Zero, Context::Auto] {
            let found = analyze(program, &["f"], &["ext"], context).findings();
            assert!(found.iter().any(|finding| finding.at.to_string() == at), "{program}");
        }
    }
}

#[test]
fn what_unknown_code_cannot_change_stays_certain() {
    let entered = |text| findings(text, &["f"], &["ext"]);
    assert_eq!(entered("(define (f e)\n(error-object-message e))"), ["2:1 wrong_type possible"]);
    assert_eq!(entered("(define (f)\n(car 0))"), ["2:1 wrong_type definite"]);
    assert_eq!(entered("(define (f)\n(error \"no\"))"), ["2:1 raised definite"]);
    for program in [
        "(define (f) (let ((x (ext))) (if (pair? x) (car x))))",
        "(define (f x) (call/cc (lambda (k) (dynamic-wind ext (lambda () (k x)) ext))))",
        "(define (f) (ext) (car b)) (define (g) (list 1)) (define a (g)) (define b (g))",
        "(ext) (define a '(3)) (define (f) (car a))",
        "(define (f) (set! ext list) (ext))",
    ] {
        assert_eq!(entered(program), [""; 0], "{program}");
    }
}

//! What the analysis is precise enough to tell.

use aam_machines::Scheme;
use aam_runtime::{Analysis, Analyzer, Certainty, Context, Engine, Outcome, Value, Verdict};

use crate::{parse, result};

fn analyze(text: &str) -> Analysis {
    let program = parse(text);
    assert!(matches!(Analyzer::new(Context::Zero).check(&program), Verdict::Covered(_)), "{text}");
    Scheme::analyze(&program, Context::Zero)
}

fn shown(values: &[Value]) -> String {
    values.iter().map(Value::to_string).collect::<Vec<_>>().join(" ")
}

fn results(text: &str) -> String {
    shown(&analyze(text).results())
}

/// Each finding's position, rule and certainty.
fn findings(text: &str) -> Vec<String> {
    analyze(text).findings().iter().map(|found| format!("{} {} {}", found.at, found.rule, found.certainty)).collect()
}

#[test]
fn literals_are_exact_and_decide_branches() {
    assert_eq!(results("(if (eq? 'a 'b) 1 \"no\")"), "\"no\"");
    assert_eq!(results("(case (car '(2 x)) ((1) 'one) ((2) 'two) (else 'other))"), "two");
    assert_eq!(results("(if (pair? 1) (car 1) #\\a)"), "#\\a");
    assert_eq!(results("(+ 20 22)"), "42");
}

#[test]
fn a_string_that_may_change_is_not_exact() {
    assert_eq!(results("(define s \"abc\") (string-set! s 0 #\\x) s"), "string in lengths [3, 3]");
}

#[test]
fn library_procedures_keep_their_call_sites_apart() {
    for call in [
        "(car (map (lambda (x) x) L))",
        "(car (append L L))",
        "(apply (lambda (x) x) L)",
        "(car (reverse L))",
        "(cdr (assoc 0 (list (cons 0 (car L)))))",
        "(vector-ref (list->vector L) 0)",
    ] {
        let program = format!("{} {}", call.replace('L', "'(a)"), call.replace('L', "'(b)"));
        assert_eq!(results(&program), "b", "{call}");
    }
}

#[test]
fn a_program_has_each_procedure_of_the_library_once() {
    let count = |text: &str, code| parse(text).to_string().matches(code).count();
    let calls = "(reverse '()) (reverse '()) (map reverse '())";
    assert_eq!((count(calls, "(lambda reverse "), count(calls, "(lambda append ")), (1, 0));
    assert_eq!(count("(append '() '()) (apply append '())", "(declare (copy)"), 1);
    assert_eq!(count("(define-record-type t #f t?) (t? 1) (t? 2)", "(lambda t? "), 1);
}

#[test]
fn an_error_in_the_library_lies_at_the_call_that_entered_it() {
    for text in [
        "(define (use f)\n(f 1)) (use length)",
        "(define-record-type t #f #f (x t-x)) (define (use f)\n(f 1)) (use t-x)",
        "(display\n(map caddr '(1)))",
        "(map (lambda (x)\n(length x)) '(1))",
    ] {
        let Outcome::Error(error) = Scheme::run(&parse(text)).outcome else { panic!("{text} does not fail") };
        assert_eq!(error.at.to_string(), "2:1", "{text}");
        assert_eq!(findings(text), ["2:1 wrong_type definite"], "{text}");
    }
}

#[test]
fn a_second_name_for_a_library_procedure_is_as_good_as_the_first() {
    assert_eq!(results("(define flip reverse) (car (flip '(a))) (car (flip '(b)))"), "b");
    assert_eq!(findings("(define size length)\n(size 1)"), ["2:1 wrong_type definite"]);
    assert_eq!(findings("(define size length) (define (length x) 0)\n(size 1)"), ["2:1 wrong_type definite"]);
    assert_eq!(findings("(let ((size length))\n(size 1))"), ["2:1 wrong_type definite"]);
    assert_eq!(result("(define (f) (size '())) (f) (define size length)"), "error");
    assert_eq!(result("(define f length) (set! f reverse) (f '(1 2))"), "(2 1)");
    assert_eq!(result("(set! length reverse) (define f length) (f '(1 2))"), "(2 1)");
}

#[test]
fn a_rest_list_shares_nothing_with_its_elements() {
    assert_eq!(results("((lambda all (car (car all))) (cons 'a 'b))"), "a");
}

#[test]
fn reports_show_only_what_the_program_wrote() {
    let analysis = analyze("(map (lambda (x) (+ x 1 2)) (list 1))");
    let calls: Vec<_> = analysis.calls().iter().map(|site| format!("{} {}", site.at, shown(&site.found))).collect();
    assert_eq!(calls, ["1:1 map", "1:18 +", "1:29 list"]);
    let bindings: Vec<_> =
        analysis.bindings().iter().map(|x| format!("{}@{} {}", x.name, x.at, shown(&x.values))).collect();
    assert_eq!(bindings, ["x@1:15 1"]);
}

#[test]
fn a_programs_own_definition_is_the_one_called() {
    let analysis = analyze("(define (f x) (length x))\n(define (length x) 'mine)\n(f 1)");
    assert_eq!(shown(&analysis.calls()[0].found), "closure at 2:1");
    assert_eq!((shown(&analysis.results()), analysis.outcomes()), ("mine".into(), vec!["value"]));
}

#[test]
fn a_programs_own_eval_is_an_ordinary_procedure() {
    assert_eq!(results("(define (eval x) x) (define a (eval \"a\")) a"), "\"a\"");
}

#[test]
fn tests_narrow_unassigned_variables() {
    for body in [
        "(if (pair? x) (car x) 0)",
        "(if (not (pair? x)) 0 (car x))",
        "(and (pair? x) (car x))",
        "(or (not (number? x)) (+ x 1))",
        "(cond ((null? x) 0) ((not x) 1) ((number? x) 2) (else (car x)))",
        "(if (or (number? x) (boolean? x) (eq? x '())) 0 (cdr x))",
        "(begin (unless (pair? x) (raise x)) (car x))",
        "(begin (if (not (number? x)) (error \"no\" x)) (display x) (+ x 1))",
        "(begin (assert (pair? x)) (car x))",
        "(case x ((1 2) (+ x 1)) (else 0))",
        "(when (and x (not (null? x)) (not (number? x))) ((lambda () (car x))))",
    ] {
        let found = findings(&format!("(define (f x) {body})\n(f (car (list-tail (list 1 '() #f '(1)) (random 4))))"));
        assert!(found.iter().all(|found| !found.starts_with("1:") || found.contains("raised")), "{body}: {found:?}");
    }
    assert_eq!(findings("(define (f x) (if (real? x) (< x 1) (real-part x))) (f 1) (f +i)"), [""; 0]);
    let records = "(define-record-type a (make-a v) a? (v a-v)) (define-record-type b (make-b v) b? (v b-v))";
    assert_eq!(
        findings(&format!("{records} (define (f x) (if (a? x) (a-v x) (b-v x))) (f (make-a 1)) (f (make-b 2))")),
        [""; 0]
    );
}

#[test]
fn a_test_narrows_nothing_after_a_branch_that_may_return() {
    for exit in ["(display x)", "(if (= 0 (random 1)) 0 (raise x))"] {
        let found = findings(&format!("(define (f x) (unless (pair? x) {exit})\n(car x)) (f 1)"));
        assert!(found.contains(&"2:1 wrong_type definite".into()), "{exit}: {found:?}");
    }
}

#[test]
fn right_programs_raise_no_alarm() {
    for program in [
        "(apply + (up 5))",
        "(apply max 0 (up 5))",
        "(apply + 1 2 3 4 (up 5))",
        "(apply append (map list (up 5)))",
        "(apply vector (up 5))",
        "(apply (lambda (a b) (+ a (string-length b))) (list 1 \"b\"))",
        "(for-each (lambda (a b c) (string-length b)) '(1) '(\"b\") '(2))",
        "(vector-ref (vector 1 2 3 4 5 6 7 8) 7)",
        "(apply string-append (map number->string (up 5)))",
        "(apply map list (up 2) (map up (up 2)))",
        "(vector-map + (vector 1) (vector 2))",
        "(call-with-values (lambda () (values 1 2 3 4 5)) (lambda (a b c d e) a))",
        "(/ (length (up 5)) 2)",
        "(string->list (number->string (length (up 5))))",
    ] {
        let program = format!("(define (up n) (if (= n 0) '() (cons n (up (- n 1))))) {program}");
        assert_eq!(findings(&program), [""; 0], "{program}");
    }
}

#[test]
fn a_finding_quotes_the_programs_own_message() {
    let message = |text| analyze(text).findings().remove(0).message;
    assert_eq!(message("(error \"too big\")"), "too big");
    assert_eq!(message("(error \"too big:\" 5)"), "too big: …");
}

#[test]
fn an_assignment_undoes_a_test() {
    assert_eq!(
        findings("(define (f x) (if (pair? x) (begin (set! x 1) (car x)) 0)) (f '(1))"),
        ["1:47 wrong_type definite"]
    );
}

#[test]
fn recursion_over_a_proper_list_has_no_finding() {
    assert_eq!(findings("(define (sum l) (if (null? l) 0 (+ (car l) (sum (cdr l))))) (< (sum '(1 2 3)) 10)"), [""; 0]);
}

#[test]
fn each_kind_of_error_is_found_at_its_application() {
    for (program, rule) in [
        ("(car 1)", "wrong_type"),
        ("(length 1)", "wrong_type"),
        ("((lambda (x) x))", "wrong_count"),
        ("(1 2)", "not_a_procedure"),
        ("(vector-ref (vector 1) 1)", "bad_index"),
        ("(/ 1 0)", "bad_argument"),
        ("(make-vector -1)", "bad_argument"),
        ("nowhere", "unbound"),
        ("(error \"stop\")", "raised"),
        ("(raise 1)", "raised"),
    ] {
        assert_eq!(findings(program), [format!("1:1 {rule} definite")], "{program}");
    }
    assert_eq!(findings("(define add +)\n(add 1 'a)"), ["2:1 wrong_type definite"]);
}

#[test]
fn an_error_on_some_calls_is_only_possible() {
    let analysis = analyze("(define (f x) (length x)) (f '()) (f 1)");
    assert_eq!(analysis.findings().iter().map(|found| found.certainty).collect::<Vec<_>>(), [Certainty::Possible]);
}

#[test]
fn a_handled_error_is_no_outcome() {
    for body in ["(raise 'up)", "(car 1)"] {
        let analysis = analyze(&format!("(guard (e (else 'caught)) {body})"));
        assert_eq!((shown(&analysis.results()), analysis.outcomes()), ("caught".into(), vec!["value"]));
    }
}

#[test]
fn an_error_that_every_guard_declines_lies_where_it_arose() {
    for (body, rule, certainty) in [("(car 1)", "wrong_type", "possible"), ("(raise 'up)", "raised", "definite")] {
        let program = format!("(guard (e ((string? e) 0)) (guard (e ((char? e) 1))\n{body}))");
        assert_eq!(findings(&program), [format!("2:1 {rule} {certainty}")]);
        let Outcome::Error(error) = Scheme::run(&parse(&program)).outcome else { panic!("{body} does not fail") };
        assert_eq!((error.rule, error.at.to_string().as_str()), (rule, "2:1"));
    }
}

#[test]
fn a_refusal_names_the_primitive_and_its_operands() {
    let program = "(define (share n) (quotient 10 n)) (share 0)";
    let Outcome::Error(error) = Scheme::run(&parse(program)).outcome else { panic!("no error") };
    assert_eq!(error.message, "division by zero: `quotient` is given 10, 0");
    let finding = analyze(program).findings().remove(0);
    assert_eq!(finding.message, "bad argument: `quotient` is given 10, 0");
    assert_eq!(shown(&finding.values), "0 10 quotient");
}

#[test]
fn a_repeated_string_stays_exact() {
    assert_eq!(results("(display \"a\") \"a\""), "\"a\"");
}

#[test]
fn input_may_be_any_datum() {
    let kinds = |text| {
        Scheme::analyze(&parse(text), Context::Zero).results().iter().map(|value| value.kind).collect::<Vec<_>>()
    };
    let data = ["boolean", "boolean", "bytevector", "char", "null", "number", "pair", "string", "symbol", "vector"];
    assert_eq!(kinds("(cadr (read))"), data);
    assert!(kinds("(read)").contains(&"eof"));
}

#[test]
fn eval_is_an_assumption() {
    let program = parse("(eval '(+ 1 2) (scheme-report-environment 5))");
    let verdict = Analyzer::new(Context::Zero).check(&program);
    assert!(matches!(&verdict, Verdict::Assumed { at, .. } if at.to_string() == "1:1"), "{verdict:?}");
    let analysis = Scheme::analyze(&program, Context::Zero);
    assert_eq!(analysis.assumptions().iter().map(|site| site.at.to_string()).collect::<Vec<_>>(), ["1:1"]);
    assert!(analysis.results().iter().any(|value| value.kind == "number" && value.text.is_none()));
    assert!(analyze("(+ 1 2)").assumptions().is_empty());
}

#[test]
fn a_continuation_that_only_escapes_costs_no_precision() {
    let program =
        "(define (find l) (call/cc (lambda (k) (for-each (lambda (x) (k x)) l) 0))) (define a (find '(1))) 'end";
    assert_eq!(findings(program), [""; 0]);
    assert_eq!(shown(&Scheme::analyze(&parse(program), Context::Auto).results()), "end");
}

#[test]
fn every_engine_covers_a_run() {
    let program = parse("(define (f x . more) (if (pair? x) (f (cdr x) x) (call/cc (lambda (k) (k more))))) (f '(1))");
    for engine in [Engine::Fast, Engine::Widened, Engine::PerState, Engine::Collecting] {
        let verdict = Analyzer::new(Context::Zero).engine(engine).check(&program);
        assert!(matches!(verdict, Verdict::Covered(_)), "{engine:?}: {verdict:?}");
    }
}

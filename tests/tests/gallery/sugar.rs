use super::*;
use aam_machines::{CeskExt, Iswim};
use aam_runtime::machine;

machine! {
    machine Sweet extends CeskExt;
    sugar (fun x e)      => (lambda (x) e);
    sugar (or e0 e1)     => ((fun x (if x x e1)) e0);
    sugar (escape x e)   => (callcc (fun x e));
    sugar (forever e)    => (if #f #f (forever e));
    sugar (widen e ...)  => (widen #f e ...);
}

#[test]
fn let_is_an_application_at_the_same_position() {
    let text = "(let ((f (lambda (y) y))\n      (n 1))\n  (n f))";
    assert_eq!(Iswim::parse(text).unwrap().to_string(), "((lambda (f n) (n f)) (lambda (y) y) 1)");
    let analysis = analyze::<Iswim>(text);
    assert_eq!(errors(&analysis), ["3:3 not_a_function"]);
    assert_eq!(at(&analysis.calls(), "1:1"), ["closure at 1:1"]);
    let bindings = analysis.bindings().into_iter().map(|each| format!("{}@{} {}", each.name, each.at, each.values[0]));
    assert_eq!(bindings.collect::<Vec<_>>(), ["f@1:8 closure at 1:10", "n@2:8 1"]);
}

#[test]
fn neither_the_template_nor_the_program_captures_the_other() {
    assert_eq!(run::<Sweet>("((fun x (or #f x)) callcc)"), "callcc");
    assert_eq!(run::<Sweet>("((fun callcc (escape k (k callcc))) #f)"), "#f");
    assert_eq!(analyze::<Sweet>("(or #f #f)").bindings().len(), 0);
}

#[test]
fn sugar_stands_wherever_its_template_may() {
    // The parameter list is no expression, so it is not sugar.
    assert_eq!(run::<Iswim>("((lambda (begin x) x) 1 2)"), "2");
    assert_eq!(Iswim::parse("(letrec ((f (begin 1))) f)").unwrap_err().at.to_string(), "1:13");
    // A class is a function, so `letrec` may bind one.
    assert_eq!(
        run::<aam_machines::Objects>(
            "(letrec ((C (class (n) (next (self) (new C 2)) (get (self) n))))
                                               (send (send (new C 1) next) get))"
        ),
        "2"
    );
}

#[test]
fn malformed_sugar_is_explained() {
    let error = Iswim::parse("(+ 1 (let (x 1) x))").unwrap_err();
    assert_eq!(error.to_string(), "1:6: malformed `let`");
    assert_eq!(error.help.unwrap(), "expected (let ((x e1) ...) e)");
    assert_eq!(Iswim::parse("(let ((x 1) (x 2)) x)").unwrap_err().to_string(), "1:14: `x` is bound twice here");
}

#[test]
fn sugar_that_never_ends_is_refused() {
    for text in ["(forever #f)", "(widen)"] {
        assert!(Sweet::parse(text).unwrap_err().to_string().starts_with("1:1: the sugar here"));
    }
}

#[test]
fn long_and_deep_sugar_is_read() {
    let deep = format!("{}x{}", "(let ((x 1)) ".repeat(100_000), ")".repeat(100_000));
    assert_eq!(run::<Iswim>(&deep), "1");
    assert_eq!(run::<Iswim>(&format!("(begin {}2)", "1 ".repeat(3000))), "2");
}

machine! {
    machine Recursive extends Iswim;
    sugar (any)                                 => #f;
    sugar (any e0 e ...)                        => (let ((x e0)) (if x x (any e ...)));
    sugar (minus e)                             => e;
    sugar (minus e0 e1 e ...)                   => (minus (- e0 e1) e ...);
    sugar (nest e)                              => e;
    sugar (nest e ... e0 e1)                    => (nest e ... (- e0 e1));
    sugar (cond (else e))                       => e;
    sugar (cond (e0 e1) (e2 e3) ... (else e))   => (if e0 e1 (cond (e2 e3) ... (else e)));
    sugar (twice () e)                          => e;
    sugar (twice (x x1 ...) e)                  => (lambda (x x1 ...) (twice (x1 ...) e));
}

#[test]
fn sugar_that_recurses_down_a_list_keeps_every_item_in_its_place() {
    let read = |text: &str| Recursive::parse(text).unwrap().to_string();
    assert_eq!(read("(minus 1 2 3 4 5)"), "(- (- (- (- 1 2) 3) 4) 5)");
    assert_eq!(read("(nest 1 2 3 4 5)"), "(- 1 (- 2 (- 3 (- 4 5))))");
    assert_eq!(
        read("(cond (1 2) (3 4) (5 (minus 6 7 8 9)) (else 0))"),
        "(if 1 2 (if 3 4 (if 5 (- (- (- 6 7) 8) 9) 0)))"
    );
    assert_eq!(read("(twice (a b c d) a)"), "(lambda (a b c d) (lambda (b c d) (lambda (c d) (lambda (d) a))))");
    let error = Recursive::parse("(let* ((a 1) (b 2) (c 3) (d)) a)").unwrap_err();
    assert_eq!(error.to_string(), "1:1: malformed `let*`");
}

/// The limit on sugar would refuse these if reading them took quadratic time or space.
#[test]
fn sugar_that_recurses_down_a_long_list_is_read() {
    const COUNT: usize = 5000;
    let bindings: String = (0..COUNT).map(|index| format!("(x{} (+ x{index} 1)) ", index + 1)).collect();
    let text = format!("(let* ((x0 0) {bindings}) x{COUNT})");
    assert_eq!(run::<Iswim>(&text), "5000");
    assert_eq!(analyze::<Iswim>(&text).bindings().len(), COUNT + 1);
    assert_eq!(run::<Recursive>(&format!("(any {}7)", "#f ".repeat(COUNT))), "7");
    assert_eq!(run::<Recursive>(&format!("(minus 0 {})", "1 ".repeat(COUNT))), "-5000");
    assert_eq!(run::<Recursive>(&format!("(nest {}7)", "1 ".repeat(COUNT))), "7");
    assert_eq!(run::<Recursive>(&format!("(cond {}(else 7))", "(#f 1) ".repeat(COUNT))), "7");
}
